from eigenrhythm.study import paths, snakefile
from eigenrhythm.study.requests import Requests

study = snakefile.open_study(workflow, config)
config = snakefile.for_scripts(workflow, study)
request = Requests(study.config.output)
ENVIRONMENT = snakefile.conda_environment(workflow, study)

if not snakefile.is_module(workflow):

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
    snakefile.begin(workflow, study)
