# What the threshold fit says of inheritance and of fishing, and the report's verdicts.


rule inherit:
    """The trend in maturation, its inherited, growth and other parts, and the gene."""
    input:
        fit="<river>/fits/threshold.nc",
    output:
        tables(
            "maturation_trends",
            "maturation_periods",
            "maturation_parts",
            "maturation_part_changes",
            "genotype_maturation",
            "allele_frequency",
            "gene",
            "genotyped",
        ),
    log:
        "<river>/logs/inherit.log",
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("inherit"),
        settings=settings(evolution={"h2"}, advice={"recent_years"}),
    script:
        "../scripts/inherit.py"


rule size_effects:
    """The reaction norm, and size-selective survival."""
    input:
        fit="<river>/fits/threshold.nc",
        sizes="<river>/tables/sizes.csv",
    output:
        tables("size_effects", "reaction_norm", "mean_sizes", "norm_fish", "entry_sizes"),
    log:
        "<river>/logs/size_effects.log",
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("size_effects"),
        settings=settings(advice={"recent_years"}),
    script:
        "../scripts/size_effects.py"


rule trend_check:
    """Where counts seem to tell of h², the fit again with a steady change at sea."""
    input:
        fit="<river>/fits/threshold.nc",
    output:
        "<river>/tables/second_look.csv",
    log:
        "<river>/logs/trend_check.log",
    priority: LONG
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code("trend_check"),
    script:
        "../scripts/trend_check.py"


rule evolve:
    """Projections under fishing and changes at sea."""
    input:
        fits=with_sensitivity_runs(THRESHOLD),
    output:
        tables(
            "evolution",
            "evolution_reported",
            "evolution_by_h2",
            "evolution_by_fecundity",
            "evolution_by_fit",
            "evolution_by_male_success",
            "evolution_basis",
        ),
    log:
        "<river>/logs/evolve.log",
    benchmark:
        "<river>/benchmarks/evolve.tsv"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("evolve"),
        settings=settings("evolution", "seed", scenarios={"exploitation"}, advice={"recent_years"}),
    script:
        "../scripts/evolve.py"


def fit_for_decisions(wildcards):
    """The threshold fit or else, without its evolution, the assessment."""
    fits = plan(wildcards).fits
    return fit_files(*[fit for fit in (THRESHOLD, ASSESSMENT) if fit in fits][:1])


rule decide:
    """What each scenario of fishing comes to."""
    input:
        fit=fit_for_decisions,
        eggs=if_runs("lengths", tables("eggs_per_female")),
    output:
        "<river>/tables/decisions.csv",
    log:
        "<river>/logs/decide.log",
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("decide"),
        settings=settings("scenarios", *LIMIT_KEYS, "seed", advice={"recent_years"}),
    script:
        "../scripts/decide.py"


rule verdicts:
    """Whether sea age is inherited and follows growth, and what rose or fell."""
    input:
        fit=if_fits(THRESHOLD, fit_files(THRESHOLD)),
        tables=together(
            tables("parameters"),
            if_fits(THRESHOLD, tables("second_look", "maturation_trends")),
            if_runs("lengths", tables("length_trends")),
            if_runs("sex_ratio", tables("sex_ratio_trends")),
        ),
        histories=["<river>/checked/life_history.json", "<river>/checked/all_years.json"],
    output:
        "<river>/tables/verdicts.csv",
    log:
        "<river>/logs/verdicts.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("verdicts"),
    script:
        "../scripts/verdicts.py"


INHERITANCE_TABLES = if_fits(THRESHOLD, rules.inherit.output, rules.trend_check.output)
SIZE_TABLES = if_fits(THRESHOLD, if_measured(rules.size_effects.output))
EVOLUTION_TABLES = if_fits(THRESHOLD, rules.evolve.output)


def decisions(wildcards):
    return tables("decisions") if fit_for_decisions(wildcards) else []
