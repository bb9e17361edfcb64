from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.generators:find_generators")
