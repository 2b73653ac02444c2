# The thesis's fishing scenarios.


rule project:
    """The thesis's projections and selection differentials."""
    input:
        fits=lambda wildcards: fit_files(*plan(wildcards).projected_fits),
    output:
        tables(
            "scenarios",
            "projections",
            "scenario_comparison",
            "selection_surface",
            "neutral_line",
        ),
    log:
        "<river>/logs/project.log",
    benchmark:
        "<river>/benchmarks/project.tsv"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("project"),
        settings=settings("scenarios", "seed"),
    script:
        "../scripts/project.py"


def if_projected(*parts):
    return lambda wildcards: files_of(parts, wildcards) if plan(wildcards).projected_fits else []


SCENARIO_TABLES = if_projected(rules.project.output)
