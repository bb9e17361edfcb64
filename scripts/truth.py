from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.simulate:write_truth")
