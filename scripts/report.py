from eigenrhythm.study.job import running

with running(snakemake) as job:
    from eigenrhythm.report.page import write_report

    write_report(job)
