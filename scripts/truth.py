from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.simulate import write_truth

    write_truth(job)
