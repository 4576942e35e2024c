# An ensemble study of interstellar delays, over pulsar x medium x block of seeds.

from snakemake.utils import min_version

min_version("9.27")

# As a module, this workflow leaves its parent's default target alone.
HAS_DEFAULT_TARGET = workflow.default_target is not None


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/mitigation.smk"
include: "workflow/rules/summary.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/strategy.smk"
include: "workflow/rules/validation.smk"


rule screens:
    input:
        STUDY,
        plan.files(SCREENS),


rule delays:
    input:
        STUDY,
        plan.files(DELAYS),


rule summary:
    input:
        STUDY,
        TABLES,


rule figures:
    input:
        STUDY,
        FIGURES,


rule paper:
    input:
        STUDY,
        PAPER,


rule validation:
    input:
        STUDY,
        rules.draw_trials.output,


rule strategy:
    input:
        STUDY,
        STRATEGY,
        hooks.if_installed("hasasia", "sensitivity", plan.files(SENSITIVITY)),


rule all:
    default_target: not HAS_DEFAULT_TARGET
    input:
        rules.summary.input,
        rules.figures.input,
        PAPER if plan.holds_the_paper else [],
