from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.hmm_fit import decode_recording

    decode_recording(job)
