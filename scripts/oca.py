from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.oscillators import fit_oca

    fit_oca(job)
