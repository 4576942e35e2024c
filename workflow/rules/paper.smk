# The figures, the table and the claims of Shannon & Cordes (2017).

from psrefract.workflow import paper


rule draw_paper_figure:
    input:
        weights=paper.figure_weights(plan, WEIGHTS),
    output:
        multiext("results/paper/figure_{number}", ".pdf", ".csv"),
        report(
            "results/paper/figure_{number}.png",
            caption="../report/figure.rst",
            category="Paper",
            labels={"item": "Figure {number}"},
        ),
        caption="results/paper/figure_{number}.txt",
    log:
        "logs/draw_paper/{number}.log",
    wildcard_constraints:
        number="[1-8]",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, costs.figure),
    params:
        cases=paper.figure_settings(plan),
        code=plan.code("draw_paper.py", engine=True),
    script:
        "../../scripts/draw_paper.py"


rule draw_paper:
    input:
        expand(rules.draw_paper_figure.output, number=range(1, 9)),


rule judge_claims:
    input:
        terms=paper.files(plan, TERM_STATISTICS),
        fits=paper.files(plan, T_INF_STATISTICS),
    output:
        **{
            name: report(
                f"results/paper/{name}.csv", caption=f"../report/{name}.rst", category="Tables"
            )
            for name in ("claims", "checks", "table_1", "scattering_sweep")
        },
    log:
        "logs/judge_claims.log",
    priority: 1  # the longest of the last jobs
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, paper.claims_cost),
    params:
        cases=paper.settings(plan),
        realisations=plan.settings["realisations"],
        code=plan.code("judge_claims.py", engine=True),
    script:
        "../../scripts/judge_claims.py"


rule draw_sweep:
    input:
        sweep=rules.judge_claims.output.scattering_sweep,
    output:
        "results/paper/scattering_sweep.pdf",
        report(
            "results/paper/scattering_sweep.png",
            caption="../report/figure.rst",
            category="Paper",
            labels={"item": "Scattering sweep"},
        ),
        caption="results/paper/scattering_sweep.txt",
    log:
        "logs/draw_sweep.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        study=needs.look(plan.settings),
        code=plan.code("draw_sweep.py"),
    script:
        "../../scripts/draw_sweep.py"


use rule show_tables as show_paper_tables with:
    input:
        expand("results/paper/{name}.csv", name=["claims", "table_1", "checks"]),
    output:
        report(
            "results/paper/tables.html",
            caption="../report/claims.rst",
            category="Paper",
            labels={"item": "Verdicts and Table 1"},
        ),
    log:
        "logs/show_paper_tables.log",


PAPER = [
    *rules.draw_paper.input,
    *rules.judge_claims.output,
    *rules.draw_sweep.output,
    *rules.show_paper_tables.output,
]
