from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.parcels import parcellate

    parcellate(job)
