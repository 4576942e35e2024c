# A whole timing array for each medium and realisation, in files that a search can read.
#
# Each pulsar has jobs of its own, so that adding one to the study remakes no other's files.

from psrefract.workflow import datasets as arrays

DATASET = "results/datasets/{medium}/{realisation}"
PAIRS = {
    "par": f"{DATASET}/{{pulsar}}.par",
    "tim": f"{DATASET}/{{pulsar}}.tim",
    "twin_par": f"{DATASET}/no_ism/{{pulsar}}.par",
    "twin_tim": f"{DATASET}/no_ism/{{pulsar}}.tim",
}
TRUTH = f"{DATASET}/truth.parquet"
NOISE_DICTIONARY = f"{DATASET}/noise.json"
IDEAL_PAIR = "results/intermediate/ideal_pairs/{pulsar}@{medium}.json"
OWN_TRUTH = "results/intermediate/truths/{pulsar}@{medium}@{realisation}.parquet"
OWN_NOISE = "results/intermediate/noises/{pulsar}@{medium}@{realisation}.json"


rule make_toas_ideal:
    output:
        ideal=IDEAL_PAIR,
    log:
        "logs/make_toas_ideal/{pulsar}@{medium}.log",
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, arrays.ideal_cost),
    params:
        settings=plan.reads(*arrays.IDEAL_NEEDS),
        paths=arrays.paths(plan),
        data=arrays.digest(plan),
        code=plan.code("make_toas_ideal.py"),
    script:
        "../../scripts/make_toas_ideal.py"


rule delay_toas:
    input:
        ideal=IDEAL_PAIR,
    output:
        **PAIRS,
        truth=OWN_TRUTH,
        noise=OWN_NOISE,
    log:
        "logs/delay_toas/{pulsar}@{medium}@{realisation}.log",
    wildcard_constraints:
        realisation=any_of(arrays.realisations(plan)),
    priority: 1
    group:
        arrays.group(plan)
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, arrays.truth_cost),
    params:
        settings=plan.reads(*arrays.TRUTH_NEEDS),
        label=arrays.label,
        code=plan.code("delay_toas.py", engine=True),
    script:
        "../../scripts/delay_toas.py"


rule gather_dataset:
    input:
        truths=arrays.parts(plan, OWN_TRUTH),
        noises=arrays.parts(plan, OWN_NOISE),
    output:
        truth=TRUTH,
        noise=NOISE_DICTIONARY,
    log:
        "logs/gather_dataset/{medium}@{realisation}.log",
    wildcard_constraints:
        realisation=any_of(arrays.realisations(plan)),
    priority: 2
    group:
        arrays.group(plan)
    conda:
        ENVIRONMENT
    resources:
        **costs.request(plan, arrays.gather_cost),
    params:
        label=arrays.label,
        code=plan.code("gather_dataset.py"),
    script:
        "../../scripts/gather_dataset.py"


rule tabulate_datasets:
    input:
        truths=arrays.files(plan, TRUTH),
    output:
        table=report("results/datasets.csv", caption="../report/datasets.rst", category="Tables"),
    log:
        "logs/tabulate_datasets.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        labels=lambda wildcards: arrays.labels(plan),
        code=plan.code("tabulate_datasets.py"),
    script:
        "../../scripts/tabulate_datasets.py"


DATASETS = [
    lambda wildcards: arrays.require_a_fitting_count(plan),
    arrays.files(plan, *PAIRS.values(), TRUTH, NOISE_DICTIONARY),
    rules.tabulate_datasets.output,
]
