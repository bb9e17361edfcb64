from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.networks import analyse_bands

    analyse_bands(job)
