# Every engine, scored against wave optics on the same screens.

from dataclasses import asdict

from psrefract.delays.engines import ENGINES, engine_keys
from psrefract.ensemble.wave_optics.trials import trials_of
from psrefract.workflow.fingerprint import fingerprint

TRIALS = trials_of(plan.settings)
TRIAL_SCORES = "results/intermediate/validation/scores/{trial}.parquet"
TRIAL_SERIES = "results/intermediate/validation/series/{trial}.parquet"
COMPARED = ("delays", "errors")


rule run_trial:
    output:
        scores=TRIAL_SCORES,
        series=TRIAL_SERIES,
    log:
        "logs/run_trial/{trial}.log",
    wildcard_constraints:
        trial=any_of(TRIALS),
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.wave_optics),
    params:
        trial=lambda wildcards: asdict(TRIALS[wildcards.trial]),
        engine_settings={key: plan.settings["delays"][key] for key in engine_keys()},
        code=fingerprint("run_trial.py", *(engine.module for engine in ENGINES.values())),
    script:
        "../../scripts/run_trial.py"


rule summarise_trials:
    input:
        scores=expand(TRIAL_SCORES, trial=TRIALS),
        series=expand(TRIAL_SERIES, trial=TRIALS),
    output:
        summary=report(
            "results/validation/summary.csv",
            caption="../report/validation_summary.rst",
            category="Validation",
        ),
        scores="results/validation/scores.csv",
        series="results/validation/series.csv",
    log:
        "logs/summarise_trials.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=plan.code("summarise_trials.py"),
    script:
        "../../scripts/summarise_trials.py"


rule draw_trials:
    input:
        summary=rules.summarise_trials.output.summary,
        series=rules.summarise_trials.output.series,
    output:
        expand("results/validation/{name}{suffix}", name=COMPARED, suffix=[".pdf", ".csv"]),
        [
            report(
                f"results/validation/{name}.png",
                caption=f"../report/validation_{name}.rst",
                category="Validation",
            )
            for name in COMPARED
        ],
        **{name: f"results/validation/{name}.txt" for name in COMPARED},
    log:
        "logs/draw_trials.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=needs.look(plan.settings),
        code=plan.code("draw_trials.py"),
    script:
        "../../scripts/draw_trials.py"
