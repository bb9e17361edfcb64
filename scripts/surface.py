from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.surface:write_surface")
