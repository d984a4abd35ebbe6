rule fig5_simulate:
    input:
        code("fig5_optimal_sigma", "simulate"),
    output:
        CHAINS / "fig5_optimal_sigma/{part}.npz",
    log:
        "logs/fig5_optimal_sigma/simulate_{part}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig5_optimal_sigma", "simulate"),
    params:
        **step(config, "fig5_optimal_sigma", "simulate"),
    shell:
        SIMULATE


rule fig5_analyse:
    input:
        code("fig5_optimal_sigma", "analyse"),
        chains=chain_files("fig5_optimal_sigma", config["fig5"]["jobs"]),
    output:
        reported_tables("fig5_optimal_sigma", "scan", "exact", "minima", "scaling", "systematics"),
    log:
        "logs/fig5_optimal_sigma/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig5_optimal_sigma", "analyse"),
    params:
        **step(config, "fig5_optimal_sigma", "analyse"),
    shell:
        ANALYSE


rule fig5_plot:
    input:
        code("fig5_optimal_sigma", "plot"),
        rules.fig5_analyse.output,
    output:
        reported_figure("fig5_optimal_sigma"),
    log:
        "logs/fig5_optimal_sigma/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("fig5_optimal_sigma", "plot"),
    params:
        **step(config, "fig5_optimal_sigma", "plot"),
    shell:
        PLOT


rule fig5:
    input:
        rules.fig5_analyse.input.chains,
        rules.fig5_analyse.output,
        rules.fig5_plot.output,
