# Weights, and t_inf under every model.


rule tune_weights:
    input:
        covariances=lambda wildcards: plan.first_files(
            COVARIANCES, wildcards, plan.tuning_count(wildcards)
        ),
    output:
        weights=WEIGHTS,
        bounds=BOUNDS,
    log:
        "logs/tune_weights/{pulsar}@{medium}.log",
    priority: 2
    group:
        plan.group_of_fits
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.tuning),
    params:
        settings=plan.reads(*needs.NOISE, *needs.EPOCHS, "models"),
        realisations=plan.tuning_count,
        code=plan.code("tune_weights.py"),
    script:
        "../../scripts/tune_weights.py"


rule train_joint:
    output:
        cross_spectrum=CROSS_SPECTRUM,
    log:
        "logs/train_joint/{pulsar}@{medium}.log",
    priority: 2
    group:
        "training"
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.training),
    params:
        settings=plan.reads(*needs.TRAINING),
        code=plan.code("train_joint.py", engine=True),
    script:
        "../../scripts/train_joint.py"


rule fit_processes:
    input:
        training=CROSS_SPECTRUM,
    output:
        spectra=ASSUMED_SPECTRA,
        processes=PROCESSES,
    log:
        "logs/fit_processes/{pulsar}@{medium}.log",
    priority: 2
    group:
        "training"
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.processes),
    params:
        settings=plan.reads(*needs.ASSUMPTIONS),
        code=plan.code("fit_processes.py"),
    script:
        "../../scripts/fit_processes.py"


rule mitigate:
    input:
        delays=DELAYS,
        weights=WEIGHTS,
        cross_spectra=[ASSUMED_SPECTRA] if plan.settings["joint"]["enabled"] else [],
    output:
        t_inf=rows(T_INF),
        statistics=T_INF_STATISTICS,
    log:
        "logs/mitigate/{pulsar}@{medium}@{block}.log",
    priority: 2
    group:
        plan.group_of_fits
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.mitigation),
    params:
        settings=plan.reads(*needs.FITS, *needs.SIGHT_LINE, *needs.STATISTICS, *needs.WIND),
        code=plan.code("mitigate.py"),
    script:
        "../../scripts/mitigate.py"
