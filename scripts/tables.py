from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.tables import write_tables

    write_tables(job)
