from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.agreement_steps:draw_agreement")
