from eigenrhythm.study import paths
from eigenrhythm.study.snakefile import open_study

study = open_study(workflow)


workdir: study.config.output


wildcard_constraints:
    recording=paths.RECORDING_PATTERN,


rule all:
    default_target: True
    input:
        paths.REPORT,


include: "workflow/rules/preprocess.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/surface.smk"
include: "workflow/rules/group.smk"
include: "workflow/rules/report.smk"


for part in study.methods + study.analyses:

    include: f"workflow/rules/{part}.smk"


if study.config.simulation:

    include: "workflow/rules/simulate.smk"


onstart:
    study.save_config()
