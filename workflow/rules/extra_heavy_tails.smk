rule heavy_tails_simulate:
    input:
        code("extra_heavy_tails", "simulate"),
    output:
        CHAINS / "extra_heavy_tails/{part}.npz",
    log:
        "logs/extra_heavy_tails/simulate_{part}.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_heavy_tails", "simulate"),
    params:
        **step(config, "extra_heavy_tails", "simulate"),
    shell:
        SIMULATE


rule heavy_tails_analyse:
    input:
        code("extra_heavy_tails", "analyse"),
        chains=chain_files("extra_heavy_tails", config["heavy_tails"]["jobs"]),
    output:
        reported_tables("extra_heavy_tails", "runs", "summary", "tails", "approach"),
    log:
        "logs/extra_heavy_tails/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_heavy_tails", "analyse"),
    params:
        **step(config, "extra_heavy_tails", "analyse"),
    shell:
        ANALYSE


rule heavy_tails_plot:
    input:
        code("extra_heavy_tails", "plot"),
        rules.heavy_tails_analyse.output,
    output:
        reported_figure("extra_heavy_tails"),
    log:
        "logs/extra_heavy_tails/plot.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("extra_heavy_tails", "plot"),
    params:
        **step(config, "extra_heavy_tails", "plot"),
    shell:
        PLOT


rule heavy_tails:
    input:
        rules.heavy_tails_analyse.input.chains,
        rules.heavy_tails_analyse.output,
        rules.heavy_tails_plot.output,
