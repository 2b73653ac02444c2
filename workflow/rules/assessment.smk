# Stock status, forecasts and catch advice, and the test of those forecasts on past years.

HINDCAST_TABLES = checked(*SERIES_TABLES, "trap", "fecundity")
HINDCAST_INPUTS = HINDCAST_TABLES + (PLAN.own_variant(ASSESSMENT) if ASSESSES else [])


rule assess:
    """Status, forecasts, reference points and catch options."""
    input:
        fit=fit_files(ASSESSMENT)[0],
    output:
        tables(
            "assessment",
            "status",
            "status_summary",
            "forecast",
            "catch_options",
            "catch_options_1sw",
            "advice",
            "advice_by_share",
            "fishery",
            "reference_points",
            "stock_recruit",
            "stock_recruit_lines",
            "warnings",
        ),
    log:
        logged("assess"),
    priority: FOR_ADVICE
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("assess"),
        settings=settings("advice", "conservation_limit", "seed"),
    script:
        "../scripts/assess.py"


rule reference_sensitivity:
    """The reference points under other priors."""
    input:
        fits=fit_files(ASSESSMENT, *PLAN.sensitivity_runs(ASSESSMENT)),
    output:
        tables("reference_sensitivity"),
    log:
        logged("reference_sensitivity"),
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("reference_sensitivity"),
        settings=settings(advice={"recent_years"}),
    script:
        "../scripts/reference_sensitivity.py"


rule hindcast_year:
    """Prepare, fit and forecast with the data up to one past year."""
    input:
        tables=HINDCAST_TABLES,
        variant=lambda wildcards: PLAN.own_variant(ASSESSMENT),
        series=tables("series_all_years")[0],
    output:
        f"{RESULTS}/hindcast/{{back}}.csv",
    log:
        logged("hindcast_{back}"),
    benchmark:
        f"{RESULTS}/benchmarks/hindcast_{{back}}.tsv"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code_of_fit("hindcast", ASSESSMENT),
        settings=settings(**PLAN.config.hindcast_keys),
    script:
        "../scripts/hindcast.py"


rule score_hindcasts:
    """Error, CRPS and coverage, beside those of two simple forecasts."""
    input:
        years=expand(rules.hindcast_year.output, back=range(1, PLAN.config.hindcast.years + 1)),
        made_from=HINDCAST_INPUTS,
    output:
        tables=tables("hindcast", "hindcast_baselines", "hindcast_scores"),
        record=f"{RESULTS}/hindcast/record.json",
    log:
        logged("score_hindcasts"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("score_hindcasts"),
        method=method_of_hindcasts,
    script:
        "../scripts/score_hindcasts.py"


ASSESSMENT_TABLES = [
    *rules.assess.output,
    *rules.reference_sensitivity.output,
    *tables("assumptions_all_years"),
] * ASSESSES
HINDCAST = [*rules.score_hindcasts.output, *figures("hindcast")] * ASSESSES
