from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.variants:make_signal")
