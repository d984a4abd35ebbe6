# Reproduce arXiv:2411.18218 and check it: config -> chains -> CSVs -> figures.


include: "workflow/rules/common.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/studies.smk"


report: "workflow/report/workflow.rst"


rule paper:
    input:
        [products(name) for name in EXPERIMENTS if name.startswith("fig")],


rule all:
    default_target: True
    input:
        [products(name) for name in EXPERIMENTS],
        rules.studies.input,
