from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.generators import find_generators

    find_generators(job)
