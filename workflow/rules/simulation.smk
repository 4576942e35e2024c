# Screens, the delays through them, and the statistics of each term.
#
# Later stages have a higher priority, so that a block is finished, and its rows can be dropped,
# before many more are begun. On a cluster, the steps of a group are one submission.

from psrefract.workflow.internals.executor import use_workers

use_workers(this_run)


rule draw_screens:
    output:
        screens=rows(SCREENS),
    log:
        "logs/draw_screens/{pulsar}@{medium}@{block}.log",
    priority: plan.turn
    group:
        plan.group
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.screens),
    params:
        settings=plan.screen_settings,
        realisations=lambda wildcards: plan.blocks[wildcards.block],
        code=plan.code("draw_screens.py"),
    script:
        "../../scripts/draw_screens.py"


rule compute_delays:
    input:
        screens=SCREENS,
    output:
        delays=rows(DELAYS),
        covariances=COVARIANCES,
    log:
        "logs/compute_delays/{pulsar}@{medium}@{block}.log",
    priority: 1
    group:
        plan.group
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.delays),
    params:
        settings=plan.reads(*needs.DELAYS, *needs.NOISE),
        code=plan.code("compute_delays.py", engine=True),
    script:
        "../../scripts/compute_delays.py"


rule describe_terms:
    input:
        delays=DELAYS,
    output:
        statistics=TERM_STATISTICS,
    log:
        "logs/describe_terms/{pulsar}@{medium}@{block}.log",
    priority: 2
    group:
        plan.group
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.statistics),
    params:
        settings=plan.reads(*needs.STATISTICS, needs.PULSE),
        code=plan.code("describe_terms.py"),
    script:
        "../../scripts/describe_terms.py"
