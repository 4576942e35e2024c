# The figures that any study gets.

FIGURES = multiext("results/figures/rms", *FORMATS)


rule draw_rms:
    input:
        summary=SUMMARY,
        bounds=BOUND_TABLE,
    output:
        "results/figures/rms.pdf",
        report("results/figures/rms.png", caption="../report/rms.rst", category="Ensemble"),
    log:
        "logs/draw_rms.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=plan.code("draw_rms.py"),
    script:
        "../../scripts/draw_rms.py"
