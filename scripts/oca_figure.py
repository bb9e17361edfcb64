from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.oca_steps:draw_recording")
