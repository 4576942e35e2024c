# An ensemble study of interstellar delays, over pulsar x medium x block of seeds.

from snakemake.utils import min_version

from psrefract.workflow.internals import submitting

min_version("9.27")
submitting.prepare(workflow)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/mitigation.smk"
include: "workflow/rules/summary.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/strategy.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/datasets.smk"


rule screens:
    input:
        ENSEMBLE,
        plan.files(SCREENS),


rule delays:
    input:
        ENSEMBLE,
        plan.files(DELAYS),


rule summary:
    input:
        ENSEMBLE,
        TABLES,


rule figures:
    input:
        ENSEMBLE,
        FIGURES,


rule paper:
    input:
        ENSEMBLE,
        PAPER,


rule validation:
    input:
        ENSEMBLE,
        rules.draw_trials.output,


rule strategy:
    input:
        ENSEMBLE,
        STRATEGY,
        hooks.if_installed("hasasia", "sensitivity", plan.files(SENSITIVITY)),


rule sweep:
    input:
        ENSEMBLE,
        SWEEP,


rule fit:
    input:
        STUDY,
        lambda wildcards: plan.require("observations"),
        rules.gather_fits.output,


rule datasets:
    input:
        ENSEMBLE,
        DATASETS,


rule all:
    # As a module, this workflow leaves its parent's default target alone.
    default_target: not this_run.has_default_target
    input:
        [rules.summary.input, rules.figures.input] if plan.cases else [],
        PAPER if plan.holds_the_paper else [],
        SWEEP if plan.swept else [],
        rules.fit.input if plan.array.observations else [],
