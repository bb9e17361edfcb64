from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.hmm_spectra import estimate_spectra

    estimate_spectra(job)
