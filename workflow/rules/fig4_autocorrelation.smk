rule fig4_simulate:
    input:
        code("fig4_autocorrelation", "simulate"),
    output:
        chain_files("fig4_autocorrelation"),
    log:
        "logs/fig4_autocorrelation/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig4_autocorrelation", "simulate"),
    params:
        **step(config, "fig4_autocorrelation", "simulate"),
    shell:
        SIMULATE


rule fig4_analyse:
    input:
        code("fig4_autocorrelation", "analyse"),
        chains=rules.fig4_simulate.output,
    output:
        reported_tables("fig4_autocorrelation", "series", "autocorrelation", "summary"),
    log:
        "logs/fig4_autocorrelation/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig4_autocorrelation", "analyse"),
    params:
        **step(config, "fig4_autocorrelation", "analyse"),
    shell:
        ANALYSE


rule fig4_plot:
    input:
        code("fig4_autocorrelation", "plot"),
        rules.fig4_analyse.output,
    output:
        reported_figure("fig4_autocorrelation"),
    log:
        "logs/fig4_autocorrelation/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig4_autocorrelation", "plot"),
    params:
        **step(config, "fig4_autocorrelation", "plot"),
    shell:
        PLOT


rule fig4:
    input:
        rules.fig4_analyse.input.chains,
        rules.fig4_analyse.output,
        rules.fig4_plot.output,
