from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.oscillators import summarise_oca

    summarise_oca(job)
