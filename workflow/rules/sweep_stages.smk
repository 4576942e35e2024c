# The ensemble's stages, at a value of the sweep.
#
# A stage keeps its script, its parameters and its resources, and only its files differ.

from psrefract.workflow.sweep import own

SWEPT_BLOCK = "{variant}/{pulsar}@{medium}@{block}"
SWEPT_CASE = "{variant}/{pulsar}@{medium}"


wildcard_constraints:
    variant=any_of(swept.names),


use rule draw_screens as sweep_screens with:
    output:
        screens=rows(own(SCREENS)),
    log:
        f"logs/sweep_screens/{SWEPT_BLOCK}.log",


use rule compute_delays as sweep_delays with:
    input:
        screens=swept.screens(SCREENS),
    output:
        delays=rows(own(DELAYS)),
        covariances=own(COVARIANCES),
    log:
        f"logs/sweep_delays/{SWEPT_BLOCK}.log",
    wildcard_constraints:
        variant=any_of(swept.of_delays),


rule sweep_noise:
    input:
        source=DELAYS,
    output:
        delays=own(DELAYS),
        covariances=own(COVARIANCES),
    log:
        f"logs/sweep_noise/{SWEPT_BLOCK}.log",
    wildcard_constraints:
        variant=any_of(swept.of_noise),
    priority: 1
    group:
        plan.group
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.statistics),
    params:
        settings=plan.reads(*needs.DELAYS, *needs.NOISE),
        code=plan.code("replace_noise.py"),
    script:
        "../../scripts/replace_noise.py"


use rule tune_weights as sweep_weights with:
    input:
        covariances=lambda wildcards: plan.first_files(
            own(COVARIANCES), wildcards, plan.tuning_count(wildcards)
        ),
    output:
        weights=own(WEIGHTS),
        bounds=own(BOUNDS),
    log:
        f"logs/sweep_weights/{SWEPT_CASE}.log",


use rule train_joint as sweep_training with:
    output:
        cross_spectrum=own(CROSS_SPECTRUM),
    log:
        f"logs/sweep_training/{SWEPT_CASE}.log",


use rule fit_processes as sweep_processes with:
    input:
        training=swept.training(CROSS_SPECTRUM),
    output:
        spectra=own(ASSUMED_SPECTRA),
        processes=own(PROCESSES),
    log:
        f"logs/sweep_processes/{SWEPT_CASE}.log",


use rule mitigate as sweep_mitigation with:
    input:
        delays=own(DELAYS),
        weights=own(WEIGHTS),
        cross_spectra=[own(ASSUMED_SPECTRA)] if plan.settings["joint"]["enabled"] else [],
    output:
        t_inf=rows(own(T_INF)),
        statistics=own(T_INF_STATISTICS),
    log:
        f"logs/sweep_mitigation/{SWEPT_BLOCK}.log",
