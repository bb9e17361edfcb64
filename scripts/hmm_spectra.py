from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.hmm_spectra:estimate_spectra")
