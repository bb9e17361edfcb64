from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.gp_steps:draw_recording")
