from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.report.sse_steps:draw_recording")
