# Fishing scenarios. The first release's Snakefile knows nothing of the two files included here.


include: "assessment.smk"
include: "inheritance.smk"


rule project:
    """The thesis's projections and selection differentials."""
    input:
        fits=fit_files(*PLAN.projected_fits),
    output:
        tables(
            "scenarios",
            "projections",
            "scenario_comparison",
            "selection_surface",
            "neutral_line",
        ),
    log:
        logged("project"),
    benchmark:
        f"{RESULTS}/benchmarks/project.tsv"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("project"),
        settings=settings("scenarios", "seed"),
    script:
        "../scripts/project.py"


SCENARIO_TABLES = list(rules.project.output) if PLAN.projected_fits else []
