rule fig3_simulate:
    input:
        code("fig3_approaches", "simulate"),
    output:
        chain_files("fig3_approaches"),
    log:
        "logs/fig3_approaches/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig3_approaches", "simulate"),
    params:
        **step(config, "fig3_approaches", "simulate"),
    shell:
        SIMULATE


rule fig3_analyse:
    input:
        code("fig3_approaches", "analyse"),
        chains=rules.fig3_simulate.output,
    output:
        reported_tables("fig3_approaches", "series", "exact"),
    log:
        "logs/fig3_approaches/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig3_approaches", "analyse"),
    params:
        **step(config, "fig3_approaches", "analyse"),
    shell:
        ANALYSE


rule fig3_plot:
    input:
        code("fig3_approaches", "plot"),
        rules.fig3_analyse.output,
    output:
        reported_figure("fig3_approaches"),
    log:
        "logs/fig3_approaches/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig3_approaches", "plot"),
    params:
        **step(config, "fig3_approaches", "plot"),
    shell:
        PLOT


rule fig3:
    input:
        rules.fig3_analyse.input.chains,
        rules.fig3_analyse.output,
        rules.fig3_plot.output,
