from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.gp_contrast import contrast_person

    contrast_person(job)
