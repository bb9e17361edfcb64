from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.report.gp_steps import draw_group

    draw_group(job)
