from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.sensors_to_sources import beamform

    beamform(job)
