from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.study.steps.generators import export_maps

    export_maps(job)
