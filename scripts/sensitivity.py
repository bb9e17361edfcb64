from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.sensitivity:compare_variants")
