from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.gp_fit:decompose")
