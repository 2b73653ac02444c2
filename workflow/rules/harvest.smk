# Harvest rules, followed for decades.

HARVEST_RESULT = "<river>/tables/harvest_rules.json"


def has_threshold_fit(wildcards):
    river = plan(wildcards)
    if THRESHOLD not in river.fits:
        return False
    return is_there_or_coming(wildcards, THRESHOLD) or ASSESSMENT not in river.fits


def if_threshold_fit(*parts):
    return lambda wildcards: files_of(parts, wildcards) if has_threshold_fit(wildcards) else []


rule try_harvest_rules:
    """Each harvest rule in a closed loop, with and without evolution."""
    input:
        fits=together(
            if_threshold_fit(fit_files(THRESHOLD)), if_fits(ASSESSMENT, fit_files(ASSESSMENT))
        ),
        tables=together(
            if_runs("lengths", tables("eggs_per_female")), if_threshold_fit(tables("second_look"))
        ),
    output:
        result=HARVEST_RESULT,
        tables=tables("harvest_rules", "harvest_sensitivity"),
    log:
        "<river>/logs/try_harvest_rules.log",
    priority: FOR_ADVICE
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("try_harvest_rules"),
        settings=settings(
            "harvest_rules",
            *LIMIT_KEYS,
            "seed",
            advice={"probability", "recent_years", "highest_rate", "selectivity"},
            evolution={"h2"},
        ),
    script:
        "../scripts/try_harvest_rules.py"


def harvest_tables(wildcards):
    return rules.try_harvest_rules.output if fit_for_decisions(wildcards) else []
