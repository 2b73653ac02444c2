# What the threshold fit says of inheritance and of fishing, and the report's verdicts.


rule inherit:
    """The inherited, growth and other parts of maturation, and the gene."""
    input:
        fit=fit_files(THRESHOLD)[0],
    output:
        tables(
            "maturation_parts",
            "maturation_part_changes",
            "genotype_maturation",
            "allele_frequency",
            "gene",
            "genotyped",
        ),
    log:
        logged("inherit"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("inherit"),
        settings=settings(advice={"recent_years"}),
    script:
        "../scripts/inherit.py"


rule second_look:
    """Where counts seem to tell of h², the fit again with a steady change at sea."""
    input:
        fit=fit_files(THRESHOLD)[0],
    output:
        tables("second_look"),
    log:
        logged("second_look"),
    priority: LONG
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code("second_look"),
    script:
        "../scripts/second_look.py"


rule evolve:
    """Projections under fishing and changes at sea."""
    input:
        fits=fit_files(THRESHOLD, *PLAN.sensitivity_runs(THRESHOLD)),
    output:
        tables(
            "evolution",
            "evolution_by_h2",
            "evolution_by_fecundity",
            "evolution_by_fit",
            "evolution_basis",
        ),
    log:
        logged("evolve"),
    benchmark:
        f"{RESULTS}/benchmarks/evolve.tsv"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("evolve"),
        settings=settings("evolution", "seed", scenarios={"exploitation"}, advice={"recent_years"}),
    script:
        "../scripts/evolve.py"


rule decide:
    """The decision table. Without the threshold fit, it has no evolution."""
    input:
        fit=fit_files(THRESHOLD if HAS_THRESHOLD else ASSESSMENT)[0],
        facts=tables("assessment") * ASSESSES,
    output:
        tables("decisions"),
    log:
        logged("decide"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("decide"),
        settings=settings("scenarios", "conservation_limit", "seed", advice={"recent_years"}),
    script:
        "../scripts/decide.py"


rule verdicts:
    """Whether sea age is inherited, and what rose or fell."""
    input:
        fit=fit_files(THRESHOLD) * HAS_THRESHOLD,
        tables=tables("parameters")
        + tables("second_look") * HAS_THRESHOLD
        + if_runs("lengths", tables("length_trends"))
        + if_runs("sex_ratio", tables("sex_ratio_trends")),
        histories=[life_history(), life_history("all_years")],
    output:
        tables("verdicts"),
    log:
        logged("verdicts"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("verdicts"),
    script:
        "../scripts/verdicts.py"


INHERITANCE_TABLES = [*rules.inherit.output, *rules.second_look.output] * HAS_THRESHOLD
EVOLUTION_TABLES = list(rules.evolve.output) * HAS_THRESHOLD
DECISIONS = list(rules.decide.output) * (HAS_THRESHOLD or ASSESSES)
