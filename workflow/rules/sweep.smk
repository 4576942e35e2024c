# The ensemble at each value in a study's `sweep`. The paper's sweep of scattering is in paper.smk.
#
# A stage keeps its script, its parameters and its resources, and only its files differ.

from psrefract.study.guess import guessed_pulsars
from psrefract.workflow.sweep import SweepPlan, own

swept = SweepPlan(plan)

SWEPT_BLOCK = "{variant}/{pulsar}@{medium}@{block}"
SWEPT_CASE = "{variant}/{pulsar}@{medium}"
SWEEP_TABLE = "results/sweep.csv"
SWEEP_STEM = "results/sweep/{key}"
SWEEP = [
    SWEEP_TABLE,
    *(SWEEP_STEM.format(key=key) + end for key in plan.settings["sweep"] for end in FIGURE_FILES),
]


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


rule tabulate_sweep:
    input:
        lambda wildcards: plan.require("sweep"),
        statistics=swept.statistics(T_INF_STATISTICS),
    output:
        report(SWEEP_TABLE, caption="../report/sweep.rst", category="Sweep"),
    log:
        "logs/tabulate_sweep.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, swept.table_cost),
    params:
        points=swept.points,
        code=plan.code("tabulate_sweep.py"),
    script:
        "../../scripts/tabulate_sweep.py"


rule draw_swept_key:
    input:
        table=SWEEP_TABLE,
    output:
        multiext(SWEEP_STEM, ".pdf", ".csv"),
        report(
            f"{SWEEP_STEM}.png",
            caption="../report/figure.rst",
            category="Sweep",
            labels={"key": "{key}"},
        ),
        caption=f"{SWEEP_STEM}.txt",
    log:
        "logs/draw_swept_key/{key}.log",
    wildcard_constraints:
        key=any_of(plan.settings["sweep"]),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=needs.look(plan.settings),
        guessed=lambda wildcards: list(guessed_pulsars(plan.settings)),
        code=plan.code("draw_swept_key.py"),
    script:
        "../../scripts/draw_swept_key.py"
