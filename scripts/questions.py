from eigenrhythm.study.job import run

run(snakemake, "eigenrhythm.study.steps.questions:answer_questions")
