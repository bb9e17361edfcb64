from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.variants:fit_variant")
