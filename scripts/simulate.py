from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.simulate:simulate_recording")
