# Raw files to checked tables.

from grilse.config.model import PUBLIC_SCORFF
from grilse.inputs.scorff_files import FILES
from grilse.survey import CHECK_KEYS

if PLAN.config.raw == PUBLIC_SCORFF:

    rule retrieve:
        """Fetch the public files. It is local, because compute nodes may have no network."""
        input:
            code=code("retrieve"),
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
            mirror=lambda wildcards, output: PLAN.config.mirror,
        script:
            "../scripts/retrieve.py"

    rule import_scorff:
        """Reshape them into the input tables."""
        input:
            files=rules.retrieve.output,
            code=code("import_scorff"),
        output:
            RAW,
        log:
            logged("import_scorff"),
        localrule: True
        threads: 1
        resources:
            mem_mb=growing(500),
            runtime=growing(5),
        script:
            "../scripts/import_scorff.py"


rule check:
    """Read the raw tables, and stop the run on any problem."""
    input:
        raw=RAW,
        code=code("check"),
    output:
        tables=checked(*PLAN.survey.tables),
        summary=SUMMARY,
        coverage=tables("coverage")[0],
    log:
        logged("check"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        settings=settings(**CHECK_KEYS),
        folder=verbatim(str(PLAN.raw)),
    script:
        "../scripts/check.py"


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
        settings=settings(),
    script:
        "../scripts/keep_config.py"
