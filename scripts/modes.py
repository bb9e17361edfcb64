from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.eigenmodes import find_modes

    find_modes(job)
