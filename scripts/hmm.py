from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.hmm_fit:fit_hmm")
