from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.surface import write_surface

    write_surface(job)
