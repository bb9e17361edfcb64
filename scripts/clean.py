from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.clean import clean_recording

    clean_recording(job)
