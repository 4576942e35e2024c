# Tables over the ensemble.

from psrefract.study.notes import notes_on

# The report's front page can read nothing else. It is a copy, since a parent workflow shares it.
config = config | {"psrefract_notes": notes_on(plan.settings)}

SUMMARY = "results/summary.csv"
TERM_SUMMARY = "results/terms.csv"
WEIGHT_TABLE = "results/weights.csv"
BOUND_TABLE = "results/bounds.csv"
PROCESS_TABLE = "results/processes.csv"
# Naming the rows makes Snakemake rebuild any that a user has deleted.
KEPT_ROWS = plan.files([SCREENS, DELAYS, T_INF]) if plan.settings["keep_rows"] else []
TABLES = [SUMMARY, TERM_SUMMARY, WEIGHT_TABLE, BOUND_TABLE, PROCESS_TABLE, *KEPT_ROWS]


rule summarise_fits:
    input:
        statistics=plan.files(T_INF_STATISTICS),
        weights=plan.files(WEIGHTS),
        bounds=plan.files(BOUNDS),
        processes=plan.files(PROCESSES) if plan.settings["joint"]["enabled"] else [],
    output:
        summary=report(SUMMARY, caption="../report/summary.rst", category="Tables"),
        weights=report(WEIGHT_TABLE, caption="../report/weights.rst", category="Tables"),
        bounds=report(BOUND_TABLE, caption="../report/bounds.rst", category="Tables"),
        processes=report(PROCESS_TABLE, caption="../report/processes.rst", category="Tables"),
    log:
        "logs/summarise_fits.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.summary),
    params:
        code=plan.code("summarise_fits.py"),
    script:
        "../../scripts/summarise_fits.py"


rule summarise_terms:
    input:
        statistics=plan.files(TERM_STATISTICS),
    output:
        summary=report(TERM_SUMMARY, caption="../report/terms.rst", category="Tables"),
    log:
        "logs/summarise_terms.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.summary),
    params:
        code=plan.code("summarise_terms.py"),
    script:
        "../../scripts/summarise_terms.py"
