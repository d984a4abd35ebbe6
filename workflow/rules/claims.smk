rule claims_simulate:
    input:
        code("claims", "simulate"),
    output:
        chain_files("claims"),
    log:
        "logs/claims/simulate.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("claims", "simulate"),
    params:
        **step(config, "claims", "simulate"),
    shell:
        SIMULATE


rule claims_analyse:
    input:
        code("claims", "analyse"),
        chains=rules.claims_simulate.output,
    output:
        reported_tables("claims", "drift", "passage", "gap", "powers", "optimum"),
        reported_tables("claims", "corollary", "tails", "double_drift"),
    log:
        "logs/claims/analyse.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("claims", "analyse"),
    params:
        **step(config, "claims", "analyse"),
    shell:
        ANALYSE


# The analyses whose CSVs the verdicts rest on.
JUDGED = [
    rules.fig1_analyse,
    rules.fig2_analyse,
    rules.fig5_analyse,
    rules.proposals_analyse,
    rules.heavy_tails_analyse,
    rules.barriers_analyse,
    rules.claims_analyse,
]


rule claims_judge:
    input:
        code("claims", "judge"),
        [analysis.output for analysis in JUDGED],
    output:
        reported(RESULTS / "claims.csv", "claims", caption="claims"),
        reported(RESULTS / "claims.html", "claims", caption="claims"),
    log:
        "logs/claims/judge.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("claims", "judge"),
    params:
        **step(config, "claims", "judge"),
    shell:
        JUDGE


rule claims:
    input:
        [analysis.input.chains for analysis in JUDGED],
        rules.claims_judge.output,
