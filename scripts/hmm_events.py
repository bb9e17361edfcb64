from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.hmm_events:lock_to_events")
