rule barriers_simulate:
    input:
        code("extra_barriers", "simulate"),
    output:
        CHAINS / "extra_barriers/{part}.npz",
    log:
        "logs/extra_barriers/simulate_{part}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_barriers", "simulate"),
    params:
        **step(config, "extra_barriers", "simulate"),
    shell:
        SIMULATE


rule barriers_analyse:
    input:
        code("extra_barriers", "analyse"),
        chains=chain_files("extra_barriers", config["barriers"]["jobs"]),
    output:
        reported_tables("extra_barriers", "summary", "samples", "density", "scan", "optimum"),
    log:
        "logs/extra_barriers/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_barriers", "analyse"),
    params:
        **step(config, "extra_barriers", "analyse"),
    shell:
        ANALYSE


rule barriers_plot:
    input:
        code("extra_barriers", "plot"),
        rules.barriers_analyse.output,
    output:
        reported_figure("extra_barriers"),
    log:
        "logs/extra_barriers/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_barriers", "plot"),
    params:
        **step(config, "extra_barriers", "plot"),
    shell:
        PLOT


rule barriers:
    input:
        rules.barriers_analyse.input.chains,
        rules.barriers_analyse.output,
        rules.barriers_plot.output,
