from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.oscillators:fit_oca")
