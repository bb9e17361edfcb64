from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.gp_fit import decompose

    decompose(job)
