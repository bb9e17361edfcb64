from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.eigenmodes:fit_mvar")
