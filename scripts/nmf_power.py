from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.nmf_power:write_power")
