# What has changed since the results that the config names under `previous`.

from grilse.comparison.stored_results import StoredRiver

COMPARISON = "<river>/tables/comparison.json"


def if_compared(*parts):
    """These files, for a river that has earlier results."""
    return lambda wildcards: files_of(parts, wildcards) if plan(wildcards).previous else []


rule compare:
    """The inputs, the estimates and the advice, against the earlier ones."""
    input:
        advice=STOCK_ADVICE,
        tables=rules.assess.output.tables,
        inputs=rules.check.output.tables,
    output:
        comparison=COMPARISON,
        tables=tables("changes", "changed_inputs"),
    log:
        "<river>/logs/compare.log",
    priority: FOR_ADVICE
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("compare"),
        settings=settings(),
        earlier=lambda wildcards: StoredRiver(plan(wildcards).previous).fingerprint,
        folder=lambda wildcards, output: str(plan(wildcards).previous),
    script:
        "../scripts/compare.py"
