from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.gp_contrast:contrast_person")
