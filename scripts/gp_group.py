from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.gp_group:combine_contrasts")
