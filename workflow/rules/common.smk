# The study, and the files that pass between stages.

from psrefract.workflow import hooks, needs
from psrefract.workflow import resources as costs
from psrefract.workflow.internals.run import Run
from psrefract.workflow.plan import any_of

this_run = Run(workflow)
plan = hooks.set_up(this_run)

ENVIRONMENT = "../../envs/environment.yaml"
FORMATS = (".pdf", ".png")

STUDY = "results/study.yaml"
SCREENS = "results/screens/{pulsar}@{medium}@{block}.parquet"
DELAYS = "results/delays/{pulsar}@{medium}@{block}.parquet"
T_INF = "results/t_inf/{pulsar}@{medium}@{block}.parquet"
COVARIANCES = "results/covariances/{pulsar}@{medium}@{block}.parquet"
TERM_STATISTICS = "results/term_statistics/{pulsar}@{medium}@{block}.parquet"
T_INF_STATISTICS = "results/t_inf_statistics/{pulsar}@{medium}@{block}.parquet"
WEIGHTS = "results/intermediate/weights/{pulsar}@{medium}.parquet"
BOUNDS = "results/intermediate/bounds/{pulsar}@{medium}.parquet"
CROSS_SPECTRUM = "results/intermediate/training/{pulsar}@{medium}.parquet"
ASSUMED_SPECTRA = "results/intermediate/assumed_spectra/{pulsar}@{medium}.parquet"
PROCESSES = "results/intermediate/processes/{pulsar}@{medium}.parquet"

# What every target of the simulated ensemble asks for first.
ENSEMBLE = [STUDY, lambda wildcards: plan.require("pulsars")]

# Marks the large files, which a study may drop once they have been used.
rows = str if plan.settings["keep_rows"] else temp


wildcard_constraints:
    pulsar=any_of(plan.study.pulsars),
    medium=any_of(plan.study.media),
    block=any_of(plan.blocks),


# Every target asks for this. So any change to the study starts a run, which tidies results/.
rule record_study:
    output:
        STUDY,
    log:
        "logs/record_study.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=lambda wildcards: plan.settings,
    script:
        "../../scripts/record_study.py"
