rule fig2_simulate:
    input:
        code("fig2_diffusive_failure", "simulate"),
    output:
        chain_files("fig2_diffusive_failure"),
    log:
        "logs/fig2_diffusive_failure/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig2_diffusive_failure", "simulate"),
    params:
        **step(config, "fig2_diffusive_failure", "simulate"),
    shell:
        SIMULATE


rule fig2_analyse:
    input:
        code("fig2_diffusive_failure", "analyse"),
        chains=rules.fig2_simulate.output,
    output:
        reported_tables("fig2_diffusive_failure", "series", "histogram", "density", "tails"),
    log:
        "logs/fig2_diffusive_failure/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig2_diffusive_failure", "analyse"),
    params:
        **step(config, "fig2_diffusive_failure", "analyse"),
    shell:
        ANALYSE


rule fig2_plot:
    input:
        code("fig2_diffusive_failure", "plot"),
        rules.fig2_analyse.output,
    output:
        reported_figure("fig2_diffusive_failure"),
    log:
        "logs/fig2_diffusive_failure/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig2_diffusive_failure", "plot"),
    params:
        **step(config, "fig2_diffusive_failure", "plot"),
    shell:
        PLOT


rule fig2:
    input:
        rules.fig2_analyse.input.chains,
        rules.fig2_analyse.output,
        rules.fig2_plot.output,
