from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.page:write_report")
