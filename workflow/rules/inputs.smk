# Raw files to checked tables.

from grilse.config.model import PUBLIC_SCORFF
from grilse.inputs.scorff_files import FILES
from grilse.pipeline.survey import CHECK_KEYS

if PLAN.config.raw == PUBLIC_SCORFF:

    rule retrieve:
        """Fetch the public files. It is local, because compute nodes may have no network."""
        output:
            [f"{RESULTS}/retrieved/{file.name}" for file in FILES],
        log:
            logged("retrieve"),
        localrule: True
        threads: 1
        resources:
            mem_mb=growing(500),
            runtime=growing(15),
        params:
            code=code("retrieve"),
            mirror=lambda wildcards, output: PLAN.config.mirror,
        script:
            "../scripts/retrieve.py"

    rule import_scorff:
        """Reshape them into the input tables."""
        input:
            files=rules.retrieve.output,
        output:
            RAW,
        log:
            logged("import_scorff"),
        localrule: True
        threads: 1
        resources:
            mem_mb=growing(500),
            runtime=growing(5),
        params:
            code=code("import_scorff"),
        script:
            "../scripts/import_scorff.py"


CHECKED = [*(f"{t}.parquet" for t in PLAN.survey.tables), "life_history.json", "all_years.json"]


rule check:
    """Read the raw tables, and stop the run on any problem."""
    input:
        raw=RAW,
    output:
        files=[f"{RESULTS}/read/{file}" for file in CHECKED],
        summary=SUMMARY,
        coverage=tables("coverage")[0],
    log:
        logged("check"),
    priority: FOR_ADVICE
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("check"),
        settings=settings(**CHECK_KEYS),
        content=verbatim(PLAN.content),
        folder=lambda wildcards, output: str(PLAN.raw),
    script:
        "../scripts/check.py"


rule hand_on:
    """Pass one table to the later stages. Only a table whose content changed reruns them."""
    input:
        table=as_read,
    output:
        f"{RESULTS}/checked/{{file}}",
    log:
        logged("checked/{file}"),
    wildcard_constraints:
        file="|".join(CHECKED),
    priority: FOR_ADVICE + 1  # It takes no time.
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(100),
        runtime=growing(5),
    shell:
        "cp {input.table:q} {output:q} 2>{log:q}"


rule keep_config:
    """Store the whole config beside the results, for `grilse.build_model`."""
    output:
        f"{RESULTS}/config.json",
    log:
        logged("keep_config"),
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
