from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.agreement:match_rhythms")
