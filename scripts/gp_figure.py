from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.report.gp_steps import draw_recording

    draw_recording(job)
