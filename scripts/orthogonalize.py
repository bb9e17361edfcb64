from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.parcels:remove_leakage")
