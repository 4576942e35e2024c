# The figures that any study gets. Beside each PDF stand a PNG, its numbers and its caption.

from psrefract.ensemble.figures.catalogue import CASE_FIGURES, MOST_REALISATIONS

CASE_STEMS = {name: f"results/figures/{{pulsar}}@{{medium}}@{name}" for name in CASE_FIGURES}
FIGURE_FILES = (*FORMATS, ".csv", ".txt")
FIGURES = [
    *multiext("results/figures/rms", *FIGURE_FILES),
    *plan.files(stem + suffix for stem in CASE_STEMS.values() for suffix in FIGURE_FILES),
    "results/figures/tables.html",
]


rule draw_rms:
    input:
        summary=SUMMARY,
        bounds=BOUND_TABLE,
    output:
        multiext("results/figures/rms", ".pdf", ".csv"),
        report("results/figures/rms.png", caption="../report/figure.rst", category="Ensemble"),
        caption="results/figures/rms.txt",
    log:
        "logs/draw_rms.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=needs.look(plan.settings),
        code=plan.code("draw_rms.py"),
    script:
        "../../scripts/draw_rms.py"


rule draw_case:
    input:
        weights=WEIGHTS,
        terms=lambda wildcards: plan.first_files(TERM_STATISTICS, wildcards, MOST_REALISATIONS),
        fits=lambda wildcards: plan.first_files(T_INF_STATISTICS, wildcards, MOST_REALISATIONS),
        covariances=lambda wildcards: plan.first_files(COVARIANCES, wildcards, MOST_REALISATIONS),
    output:
        [stem + suffix for stem in CASE_STEMS.values() for suffix in (".pdf", ".csv")],
        [
            report(
                f"{CASE_STEMS[name]}.png",
                caption=f"../report/{name}.rst",
                category="Cases",
                subcategory="{pulsar}, {medium}",
                labels={"figure": title},
            )
            for name, title in CASE_FIGURES.items()
        ],
        **{name: f"{stem}.txt" for name, stem in CASE_STEMS.items()},
    log:
        "logs/draw_case/{pulsar}@{medium}.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.figure),
    params:
        settings=plan.reads(*needs.REALISATION),
        code=plan.code("draw_case.py", engine=True),
    script:
        "../../scripts/draw_case.py"


rule show_tables:
    input:
        SUMMARY,
        BOUND_TABLE,
        WEIGHT_TABLE,
    output:
        report("results/figures/tables.html", caption="../report/tables.rst", category="Ensemble"),
    log:
        "logs/show_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=plan.code("show_tables.py"),
    script:
        "../../scripts/show_tables.py"
