from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.hmm_events import lock_to_events

    lock_to_events(job)
