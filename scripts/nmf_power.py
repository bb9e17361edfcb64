from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.nmf_power import write_power

    write_power(job)
