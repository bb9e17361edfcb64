from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.surface import write_gain

    write_gain(job)
