from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.nmf_steps:draw_group")
