from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.regression:regress_scores")
