# A whole array: psrefract fit for each of the study's observations.

from psrefract.pulsar.fit.files import files_of_fit
from psrefract.workflow.array import COMPLETE, FOLDER, GATHERED, LOG

SHOWN = {"fit.png": "figure", "summary.txt": "summary", "models.csv": "models"}
FIT = {name: f"{FOLDER}/{name}" for name in files_of_fit(pair=True)}
for name, kind in SHOWN.items():
    FIT[name] = report(
        FIT[name],
        caption=f"../report/array_{kind}.rst",
        category="Fits",
        subcategory="{observation}",
        labels={"result": kind},
    )


rule fit_residuals:
    output:
        [FIT[name] for name in files_of_fit(pair=False)],
    log:
        LOG,
    wildcard_constraints:
        observation=any_of(plan.array.having("residuals")),
    conda:
        ENVIRONMENT
    resources:
        **costs.request_for_fit(plan),
    params:
        options=plan.array.options,
        paths=plan.array.paths,
        data=plan.array.digest,
        code=plan.code("fit_observation.py"),
    script:
        "../../scripts/fit_observation.py"


use rule fit_residuals as fit_toas with:
    output:
        [FIT[name] for name in files_of_fit(pair=True)],
    wildcard_constraints:
        observation=any_of(plan.array.having("tim")),


rule gather_fits:
    input:
        lambda wildcards: plan.array.screens(reporting=this_run.is_reporting),
    output:
        touch(COMPLETE),
        table=report(GATHERED["table"], caption="../report/array_table.rst", category="Array"),
        messages=GATHERED["messages"],
        page=report(GATHERED["page"], caption="../report/array_page.rst", category="Array"),
    log:
        "logs/gather_fits.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=plan.code("gather_fits.py"),
    script:
        "../../scripts/gather_fits.py"


onerror:
    hooks.after_failure(plan, this_run)
