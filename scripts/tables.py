from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.tables:write_tables")
