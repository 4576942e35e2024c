# Which band or split of time, and which correction, serves each pulsar best.

SCORES = "results/intermediate/strategy_scores/{pulsar}@{medium}.parquet"
PICKS = "results/intermediate/strategy_picks/{pulsar}@{medium}.parquet"
STRATEGY_STEM = "results/strategy/{pulsar}@{medium}@strategy"
SENSITIVITY_STEM = "results/strategy/{pulsar}@{medium}@sensitivity"
SENSITIVITY = [SENSITIVITY_STEM + suffix for suffix in FIGURE_FILES]
STRATEGY = [
    "results/strategy.csv",
    "results/strategy/noise.csv",
    *plan.files(STRATEGY_STEM + suffix for suffix in FIGURE_FILES),
]


rule score_strategies:
    input:
        # Asking for rows that have been dropped would rerun the whole ensemble.
        delays=lambda wildcards: plan.first_files(
            DELAYS, wildcards, plan.strategy_count(wildcards) if plan.settings["keep_rows"] else 0
        ),
        cross_spectra=[CROSS_SPECTRUM] if plan.settings["joint"]["enabled"] else [],
    output:
        scores=SCORES,
        picks=PICKS,
    log:
        "logs/score_strategies/{pulsar}@{medium}.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.strategy),
    params:
        settings=plan.reads(*needs.DELAYS, *needs.FITS, "receivers", "strategy"),
        realisations=plan.strategy_count,
        code=plan.code("score_strategies.py", engine=True),
    script:
        "../../scripts/score_strategies.py"


rule tabulate_strategies:
    input:
        picks=plan.files(PICKS),
        scores=plan.files(SCORES),
    output:
        strategy=report(
            "results/strategy.csv", caption="../report/strategies.rst", category="Strategy"
        ),
        advice=report(
            "results/strategy/advice.txt", caption="../report/advice.rst", category="Strategy"
        ),
        choices="results/strategy/choices.csv",
        models=report(
            "results/strategy/noise.csv", caption="../report/noise.rst", category="Strategy"
        ),
        spectra="results/strategy/noise_spectra.csv",
    log:
        "logs/tabulate_strategies.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=plan.code("tabulate_strategies.py"),
    script:
        "../../scripts/tabulate_strategies.py"


rule draw_strategy:
    input:
        scores=SCORES,
        picks=PICKS,
    output:
        multiext(STRATEGY_STEM, ".pdf", ".csv"),
        report(f"{STRATEGY_STEM}.png", caption="../report/figure.rst", category="Strategy"),
        caption=f"{STRATEGY_STEM}.txt",
    log:
        "logs/draw_strategy/{pulsar}@{medium}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=needs.look(plan.settings),
        code=plan.code("draw_strategy.py"),
    script:
        "../../scripts/draw_strategy.py"


rule compute_sensitivity:
    input:
        picks=PICKS,
    output:
        table=f"{SENSITIVITY_STEM}.csv",
    log:
        "logs/compute_sensitivity/{pulsar}@{medium}.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.figure),
    params:
        code=plan.code("compute_sensitivity.py"),
    script:
        "../../scripts/compute_sensitivity.py"


rule draw_sensitivity:
    input:
        table=rules.compute_sensitivity.output.table,
        picks=PICKS,
    output:
        f"{SENSITIVITY_STEM}.pdf",
        report(f"{SENSITIVITY_STEM}.png", caption="../report/figure.rst", category="Strategy"),
        caption=f"{SENSITIVITY_STEM}.txt",
    log:
        "logs/draw_sensitivity/{pulsar}@{medium}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=needs.look(plan.settings),
        code=plan.code("draw_sensitivity.py"),
    script:
        "../../scripts/draw_sensitivity.py"
