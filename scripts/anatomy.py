from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.sensors_to_sources:build_anatomy")
