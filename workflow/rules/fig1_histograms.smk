rule fig1_simulate:
    input:
        code("fig1_histograms", "simulate"),
    output:
        chain_files("fig1_histograms"),
    log:
        "logs/fig1_histograms/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig1_histograms", "simulate"),
    params:
        **step(config, "fig1_histograms", "simulate"),
    shell:
        SIMULATE


rule fig1_analyse:
    input:
        code("fig1_histograms", "analyse"),
        chains=rules.fig1_simulate.output,
    output:
        reported_tables("fig1_histograms", "summary", "histogram", "density", "tails"),
    log:
        "logs/fig1_histograms/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig1_histograms", "analyse"),
    params:
        **step(config, "fig1_histograms", "analyse"),
    shell:
        ANALYSE


rule fig1_plot:
    input:
        code("fig1_histograms", "plot"),
        rules.fig1_analyse.output,
    output:
        reported_figure("fig1_histograms"),
    log:
        "logs/fig1_histograms/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig1_histograms", "plot"),
    params:
        **step(config, "fig1_histograms", "plot"),
    shell:
        PLOT


rule fig1:
    input:
        rules.fig1_analyse.input.chains,
        rules.fig1_analyse.output,
        rules.fig1_plot.output,
