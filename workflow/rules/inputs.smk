# Raw files to checked tables.

from grilse.inputs.scorff_files import FILES, TABLES
from grilse.pipeline.survey import CHECK_KEYS


rule retrieve:
    """Fetch the Scorff's files. It is local, because compute nodes may have no network."""
    output:
        [f"<river>/retrieved/{file.name}" for file in FILES],
    log:
        "<river>/logs/retrieve.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(15),
    params:
        code=code("retrieve"),
        mirror=lambda wildcards, output: plan(wildcards).config.mirror,
    script:
        "../scripts/retrieve.py"


rule import_scorff:
    """Reshape them into the input tables."""
    input:
        files=rules.retrieve.output,
    output:
        [f"<river>/imported/{table}.csv" for table in TABLES],
    log:
        "<river>/logs/import_scorff.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("import_scorff"),
    script:
        "../scripts/import_scorff.py"


rule check:
    """Store the raw tables as they were read."""
    input:
        raw=lambda wildcards: plan(wildcards).raw_files,
    output:
        tables=directory("<river>/read/tables"),
        summary=SUMMARY,
        coverage="<river>/tables/coverage.csv",
    log:
        "<river>/logs/check.log",
    priority: FOR_ADVICE
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("check"),
        settings=settings(**CHECK_KEYS),
        content=lambda wildcards: plan(wildcards).survey.content,
        shares_tables=lambda wildcards: bool(plan(wildcards).listed),
        in_list=lambda wildcards, output: plan(wildcards).in_list,
        folder=lambda wildcards, output: str(plan(wildcards).raw),
    script:
        "../scripts/check.py"


def as_read(wildcards):
    """What `check` wrote. If the plan knows this file to be as it was, its age sets nothing off."""
    folder = "<river>/read/tables"
    return ancient(folder) if plan(wildcards).is_unchanged(wildcards.file) else folder


rule copy_if_changed:
    """Pass one table to the later stages. Only a table whose content changed reruns them."""
    input:
        tables=as_read,
    output:
        "<river>/checked/{file}",
    log:
        "<river>/logs/checked_{file}.log",
    wildcard_constraints:
        file=r"\w+\.\w+",
    priority: FOR_ADVICE + 1  # It takes no time.
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(100),
        runtime=growing(5),
    shell:
        "cp {input.tables:q}/{wildcards.file} {output:q} 2>{log:q}"


rule keep_config:
    """Store the whole config beside the results, for `grilse.build_model`."""
    output:
        "<river>/config.json",
    log:
        "<river>/logs/keep_config.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("keep_config"),
        settings=settings(),
    script:
        "../scripts/keep_config.py"
