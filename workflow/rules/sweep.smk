# The ensemble at each value in a study's `sweep`. The paper's sweep of scattering is in paper.smk.

from psrefract.study.guess import guessed_pulsars
from psrefract.workflow.sweep import SweepPlan

swept = SweepPlan(plan)

SWEEP_TABLE = "results/sweep.csv"
SWEEP_STEM = "results/sweep/{key}"
SWEEP = [
    SWEEP_TABLE,
    *(SWEEP_STEM.format(key=key) + end for key in plan.settings["sweep"] for end in FIGURE_FILES),
]


# These inherit from the stages, which a parent workflow that sweeps nothing is free to exclude.
if plan.swept:

    include: "sweep_stages.smk"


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
