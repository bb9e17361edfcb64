from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.statistics_steps:draw_statistics")
