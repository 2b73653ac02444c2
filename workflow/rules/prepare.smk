# Checked tables to annual series.

from grilse.pipeline.series_inputs import series_inputs


rule traps:
    """Abundance from mark-recapture counts."""
    input:
        tables=checked("trap"),
    output:
        fit="<river>/fits/traps.nc",
        tables=tables("trap_abundance", "trap_efficiency"),
    log:
        "<river>/logs/traps.log",
    benchmark:
        "<river>/benchmarks/traps.tsv"
    priority: FOR_ADVICE
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(15),
    params:
        code=code("traps"),
        settings=settings("traps", "sampler", "seed"),
    script:
        "../scripts/traps.py"


rule scales:
    """Back-calculated lengths and growth anomalies."""
    input:
        tables=checked("fish", "scale_marks"),
    output:
        tables(
            "scale_fish",
            "unusable_scales",
            "scale_regressions",
            "back_calculated",
            "back_calculated_example",
            "scale_recaptures",
            "scale_validation",
            "smolt_lengths",
            "growth_anomalies",
            "scale_sizes",
        ),
    log:
        "<river>/logs/scales.log",
    priority: LONG
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=code("scales"),
        settings=settings("scales", "seed"),
    script:
        "../scripts/scales.py"


def given_or_from_scales(wildcards):
    return checked("sizes")(wildcards) or tables("scale_sizes")


def if_measured(*parts):
    """These files, for a river with enough sizes of single fish for either of their analyses."""

    def needed(wildcards):
        river = plan(wildcards)
        is_measured = river.runs("reaction_norm") or river.runs("size_selection")
        return files_of(parts, wildcards) if is_measured else []

    return needed


rule sizes:
    """The sizes of single fish. A `sizes` table comes before the scales."""
    input:
        tables=given_or_from_scales,
    output:
        "<river>/tables/sizes.csv",
    log:
        "<river>/logs/sizes.log",
    priority: LONG
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("sizes"),
    script:
        "../scripts/sizes.py"


rule sex_ratio:
    """Trends in the share of males."""
    input:
        tables=checked("sexing"),
    output:
        tables=tables("sex_ratio_models", "sex_ratio", "sex_ratio_trends"),
        draws="<river>/draws/female_share_draws.parquet",
    log:
        "<river>/logs/sex_ratio.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("sex_ratio"),
        settings=settings("seed"),
    script:
        "../scripts/sex_ratio.py"


rule fecundity:
    """Trends in length, and eggs per female."""
    input:
        tables=checked("fish", "fecundity"),
    output:
        tables=tables(
            "length_models",
            "lengths",
            "fecundity_records",
            "fecundity_curves",
            "eggs_per_female",
            "fecundity_change",
            "length_trends",
        ),
        draws="<river>/draws/egg_draws.parquet",
    log:
        "<river>/logs/fecundity.log",
    priority: FOR_ADVICE
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("fecundity"),
        settings=settings("fecundity", "seed"),
    script:
        "../scripts/fecundity.py"


def observed(for_threshold=False):
    """The checked tables that the kinds of observation name."""
    return lambda wildcards: checked(*series_inputs(for_threshold))(wildcards)


FROM_FIELD_DATA = [
    if_runs("traps", tables("trap_abundance")),
    if_runs("lengths", tables("eggs_per_female")),
]
GROWTH = [checked("growth"), if_runs("scales", tables("growth_anomalies"))]


rule series:
    """The series that the life-cycle fits read, and what had to be assumed."""
    input:
        tables=together(observed(), FROM_FIELD_DATA, GROWTH),
        history="<river>/checked/life_history.json",
    output:
        tables("runs", "series", "assumptions", "trap_comparison"),
    log:
        "<river>/logs/series.log",
    priority: LONG
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("series"),
        settings=settings("abundance_from", "fallback", rates={"release_mortality"}),
    script:
        "../scripts/series.py"


def tables_of_span(wildcards):
    if wildcards.span == "all_data":
        return together(observed(for_threshold=True), FROM_FIELD_DATA, GROWTH)
    return together(observed(), FROM_FIELD_DATA)


rule series_all_years:
    """The same for the fits of every year, with growth and genotypes only if they are used."""
    input:
        tables=tables_of_span,
        history="<river>/checked/all_years.json",
    output:
        series="<river>/tables/series_{span}.csv",
        assumptions="<river>/tables/assumptions_{span}.csv",
    log:
        "<river>/logs/series_{span}.log",
    wildcard_constraints:
        span="all_years|all_data",
    priority: lambda wildcards: FOR_ADVICE if wildcards.span == "all_years" else LONG
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("series_all_years"),
        settings=settings("abundance_from", "fallback"),
    script:
        "../scripts/series_all_years.py"


rule egg_deposition:
    """Eggs laid each year, against the conservation limit."""
    input:
        tables=together(
            checked("catches", "eggs"),
            tables("runs"),
            if_runs("sex_ratio", rules.sex_ratio.output.draws),
            if_runs("lengths", rules.fecundity.output.draws),
        ),
        history="<river>/checked/life_history.json",
    output:
        tables("egg_deposition", "egg_constants"),
    log:
        "<river>/logs/egg_deposition.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("egg_deposition"),
        settings=settings("fallback", *LIMIT_KEYS, "seed", rates={"release_mortality"}),
    script:
        "../scripts/egg_deposition.py"


PREPARED = together(
    tables("coverage"),
    if_runs("traps", rules.traps.output.tables),
    if_runs("scales", rules.scales.output),
    if_measured(rules.sizes.output),
    if_runs("sex_ratio", rules.sex_ratio.output.tables),
    if_runs("lengths", rules.fecundity.output.tables),
    rules.series.output,
    rules.egg_deposition.output,
)


def series_of_every_fit(wildcards):
    river = plan(wildcards)
    return tables(*sorted({river.series_table(fit) for fit in river.fits}))
