from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.hmm_fit import fit_hmm

    fit_hmm(job)
