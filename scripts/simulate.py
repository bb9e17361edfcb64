from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.simulate import simulate_recording

    simulate_recording(job)
