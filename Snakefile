# Reproduce arXiv:2411.18218 and check it: config -> chains -> CSVs -> figures.


include: "workflow/rules/common.smk"
include: "workflow/rules/fig1_histograms.smk"
include: "workflow/rules/fig2_diffusive_failure.smk"
include: "workflow/rules/fig3_approaches.smk"
include: "workflow/rules/fig4_autocorrelation.smk"
include: "workflow/rules/fig5_optimal_sigma.smk"
include: "workflow/rules/extra_proposals.smk"
include: "workflow/rules/extra_heavy_tails.smk"
include: "workflow/rules/extra_barriers.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/studies.smk"


report: "workflow/report/workflow.rst"


rule paper:
    input:
        rules.fig1.input,
        rules.fig2.input,
        rules.fig3.input,
        rules.fig4.input,
        rules.fig5.input,


rule all:
    default_target: True
    input:
        rules.paper.input,
        rules.proposals.input,
        rules.heavy_tails.input,
        rules.barriers.input,
        rules.claims.input,
        rules.studies.input,
