from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.regression import regress_scores

    regress_scores(job)
