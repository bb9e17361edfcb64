from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.bayes:compare_models")
