from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.sensitivity_steps:draw_sensitivity")
