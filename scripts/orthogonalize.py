from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.parcels import remove_leakage

    remove_leakage(job)
