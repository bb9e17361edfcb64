from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.eigenmodes import fit_mvar

    fit_mvar(job)
