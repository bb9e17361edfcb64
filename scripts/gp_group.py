from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.gp_group import combine_contrasts

    combine_contrasts(job)
