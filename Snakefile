from eigenrhythm.pipeline import paths
from eigenrhythm.study import snakefile
from eigenrhythm.pipeline.requests import Requests
from eigenrhythm.pipeline.rules import Rules
from eigenrhythm.study.extents import Extents
from eigenrhythm.study.tracking import Tracker

study = snakefile.open_study(workflow, config)
request = Requests(study.config, Extents(study))
ENVIRONMENT = snakefile.conda_environment(workflow, study)
COMMAND = snakefile.command(workflow)
declared = Rules()
add_rule = declared.add
tracker = Tracker(study, declared)
intermediate = snakefile.marking_intermediates(tracker)

if not snakefile.is_module(workflow):

    workdir: study.config.output


wildcard_constraints:
    recording=paths.RECORDING_PATTERN,


rule all:
    default_target: True
    input:
        paths.REPORT,


include: "workflow/rules/study.smk"


for rule_file in study.rule_files:

    include: f"workflow/rules/{rule_file}"


# The rule files give each rule's files and requests. All else is the same for every rule.
for each in snakefile.tracked(workflow, tracker, declared):

    rule:
        name:
            each.name
        input:
            *map(unpack, each.input_functions),
            **each.named_inputs,
        output:
            **each.output,
        log:
            each.log_file,
        wildcard_constraints:
            **each.constraints,
        group:
            snakefile.group_of(workflow, each.name)
        conda:
            ENVIRONMENT
        threads: each.threads
        resources:
            **each.resources,
        params:
            made_from=tracker.param(each.name),
            order=snakefile.order_of(workflow, tracker, each.name),
        shell:
            COMMAND


onstart:
    snakefile.begin(workflow, study, declared)


onsuccess:
    snakefile.end(workflow, study)
