from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.generators:export_maps")
