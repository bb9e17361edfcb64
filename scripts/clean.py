from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.clean:clean_recording")
