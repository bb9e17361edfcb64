from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.reliability:assess_repeats")
