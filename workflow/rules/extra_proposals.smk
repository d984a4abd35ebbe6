rule proposals_simulate:
    input:
        code("extra_proposals", "simulate"),
    output:
        chain_files("extra_proposals"),
    log:
        "logs/extra_proposals/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_proposals", "simulate"),
    params:
        **step(config, "extra_proposals", "simulate"),
    shell:
        SIMULATE


rule proposals_analyse:
    input:
        code("extra_proposals", "analyse"),
        chains=rules.proposals_simulate.output,
    output:
        reported_tables("extra_proposals", "scan", "exact", "minima", "lattice", "density"),
    log:
        "logs/extra_proposals/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_proposals", "analyse"),
    params:
        **step(config, "extra_proposals", "analyse"),
    shell:
        ANALYSE


rule proposals_plot:
    input:
        code("extra_proposals", "plot"),
        rules.proposals_analyse.output,
    output:
        reported_figure("extra_proposals"),
    log:
        "logs/extra_proposals/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_proposals", "plot"),
    params:
        **step(config, "extra_proposals", "plot"),
    shell:
        PLOT


rule proposals:
    input:
        rules.proposals_analyse.input.chains,
        rules.proposals_analyse.output,
        rules.proposals_plot.output,
