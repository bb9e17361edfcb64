from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.hmm_steps:draw_group")
