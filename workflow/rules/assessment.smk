# Stock status, forecasts and catch advice, and the test of those forecasts on past years.

from grilse.pipeline.slow_checks import hindcasts_hold

STOCK_ADVICE = "<river>/tables/stock_advice.json"
RETROSPECTIVE = "<river>/tables/retrospective.json"


def refits_of_assessment(wildcards):
    refits = plan(wildcards).sensitivity_runs(ASSESSMENT)
    return fit_files(*(fit for fit in refits if is_there_or_coming(wildcards, fit)))


rule assess:
    """Status, forecasts, reference points and catch options."""
    input:
        fit="<river>/fits/assessment.nc",
        refits=refits_of_assessment,
        eggs=if_runs("lengths", tables("eggs_per_female")),
        history="<river>/checked/all_years.json",
        in_season=checked("in_season"),
    output:
        advice=STOCK_ADVICE,
        tables=tables(
            "assessment",
            "status",
            "status_summary",
            "anomalies",
            "forecast",
            "catch_options",
            "catch_options_1sw",
            "advice",
            "advice_by_share",
            "season_update",
            "fishery",
            "one_year",
            "conservation",
            "reference_points",
            "reference_sensitivity",
            "replacement_by_prior",
            "stock_recruit",
            "stock_recruit_lines",
            "warnings",
        ),
    log:
        "<river>/logs/assess.log",
    priority: FOR_ADVICE
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("assess"),
        settings=settings("advice", *LIMIT_KEYS, "eggs_per_kg", "seed"),
    script:
        "../scripts/assess.py"


def own_variant_of_assessment(wildcards):
    return plan(wildcards).own_variant(ASSESSMENT)


def settings_of_hindcasts(wildcards):
    river = plan(wildcards)
    return river.settings(**river.config.hindcast_keys)


def method_of_hindcasts(wildcards):
    """All that they were made with but the tables, for a report to tell if they still hold."""
    if ASSESSMENT not in plan(wildcards).fits:
        return None
    return {
        "code": code_of_fit("hindcast", ASSESSMENT)(wildcards) + code("score_hindcasts")(wildcards),
        "settings": settings_of_hindcasts(wildcards),
    }


def of_each_hindcast(folder):
    return lambda wildcards: [
        f"<river>/{folder}/{back}.csv"
        for back in range(1, plan(wildcards).config.hindcast.years + 1)
    ]


HINDCAST_TABLES = together(observed(), checked("trap", "fecundity"))
HINDCAST_INPUTS = together(HINDCAST_TABLES, if_fits(ASSESSMENT, own_variant_of_assessment))


rule hindcast_year:
    """Prepare, fit and forecast with the data up to one past year."""
    input:
        tables=HINDCAST_TABLES,
        variant=own_variant_of_assessment,
        series="<river>/tables/series_all_years.csv",
    output:
        forecasts="<river>/hindcast/{back}.csv",
        estimates="<river>/hindcast_estimates/{back}.csv",
    log:
        "<river>/logs/hindcast_{back}.log",
    benchmark:
        "<river>/benchmarks/hindcast_{back}.tsv"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code_of_fit("hindcast", ASSESSMENT),
        settings=settings_of_hindcasts,
    script:
        "../scripts/hindcast.py"


rule score_hindcasts:
    """Error, CRPS and coverage, beside those of two simple forecasts, and Mohn's rho."""
    input:
        years=of_each_hindcast("hindcast"),
        estimates=of_each_hindcast("hindcast_estimates"),
        fit="<river>/fits/assessment.nc",
        made_from=HINDCAST_INPUTS,
    output:
        tables=tables(
            "hindcast", "hindcast_baselines", "hindcast_scores", "retrospective", "mohns_rho"
        ),
        retrospective=RETROSPECTIVE,
        record="<river>/hindcast/record.json",
    log:
        "<river>/logs/score_hindcasts.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("score_hindcasts"),
        method=method_of_hindcasts,
    script:
        "../scripts/score_hindcasts.py"


def retrospective_if_current(wildcards):
    """The advice waits for the hindcasts only when they are asked for. See `on_request`."""
    river = plan(wildcards)
    if {"hindcast", "validate"} & set(asked_for()):
        return [RETROSPECTIVE]
    (file,) = of_river(river, RETROSPECTIVE)
    if not Path(file).exists():
        return []
    holds = hindcasts_hold(river, of_river(river, HINDCAST_INPUTS), method_of_hindcasts(wildcards))
    return [by_detour(file)] if holds else []


ASSESSMENT_TABLES = if_fits(
    ASSESSMENT,
    rules.assess.output,
    tables("assumptions_all_years"),
)
HINDCAST = if_fits(ASSESSMENT, rules.score_hindcasts.output, figures("hindcast"))
