# Fishing scenarios.


rule project:
    """The thesis's projections and selection differentials."""
    input:
        fits=fit_files(*PLAN.projected_fits),
        code=code("project"),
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
        settings=settings("scenarios", "seed"),
    script:
        "../scripts/project.py"


SCENARIO_TABLES = list(rules.project.output) if PLAN.projected_fits else []
