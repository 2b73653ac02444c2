# The life-cycle fits and their summaries.


def baseline_if_needed(wildcards):
    """A model with a midparent takes its means and standard deviations from the baseline fit."""
    return fit_files("baseline") if plan(wildcards).needs_baseline(wildcards.fit) else []


def sizes_if_needed(wildcards):
    return tables("sizes") if plan(wildcards).needs_sizes(wildcards.fit) else []


def priority_of_fit(wildcards):
    if wildcards.fit == ASSESSMENT:
        return FOR_ADVICE
    is_threshold = plan(wildcards).config.active_fits[wildcards.fit].variant == THRESHOLD
    return LONG if is_threshold or wildcards.fit == "baseline" else 0  # Others wait for that one.


def life_cycle_fits(wildcards):
    return fit_files(*plan(wildcards).fits)


def is_there_or_coming(wildcards, fit):
    """The advice alone waits for no second fit, but uses one that is there or is being made."""
    is_there = Path(*of_river(plan(wildcards), fit_files(fit))).exists()
    return is_there or RUN.asks_for_more_than_advice(asked_for())


def with_sensitivity_runs(fit):
    return lambda wildcards: fit_files(fit, *plan(wildcards).sensitivity_runs(fit))


rule fit:
    """One fit of the life cycle."""
    input:
        series=lambda wildcards: tables(plan(wildcards).series_table(wildcards.fit))[0],
        sizes=sizes_if_needed,
        baseline=baseline_if_needed,
        variant=lambda wildcards: plan(wildcards).own_variant(wildcards.fit),
        summary=ancient(SUMMARY),  # To record the raw files' hashes
    output:
        "<river>/fits/{fit}.nc",
    log:
        "<river>/logs/fit_{fit}.log",
    benchmark:
        "<river>/benchmarks/{fit}.tsv"
    wildcard_constraints:
        fit="|".join(sorted({fit for river in RUN.plans.values() for fit in river.fits}))
        or ASSESSMENT,
    priority: priority_of_fit
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code_of_fit("fit"),
        fit=lambda wildcards: plan(wildcards).config.fit_settings(wildcards.fit).model_dump_json(),
    script:
        "../scripts/fit.py"


rule diagnostics:
    """R-hat, effective sample sizes and divergences of every Bayesian fit."""
    input:
        fits=together(
            life_cycle_fits,
            if_runs("traps", fit_files("traps")),
            if_runs("juveniles", fit_files("juveniles", "juveniles_homogeneous")),
        ),
    output:
        tables("diagnostics", "mixing", "sampling"),
    log:
        "<river>/logs/diagnostics.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("diagnostics"),
    script:
        "../scripts/diagnostics.py"


rule summarise:
    """Estimates, fit to the data and prior sensitivity."""
    input:
        fits=life_cycle_fits,
    output:
        tables(
            "parameters",
            "maturation",
            "maturation_residuals",
            "maturation_by_smolt_age",
            "rates",
            "response_points",
            "response_curves",
            "explained_variance",
            "data_fit",
            "data_fit_summary",
            "fits",
            "priors",
            "prior_shift",
            "prior_posterior",
            "power_scaling",
        ),
    log:
        "<river>/logs/summarise.log",
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        code=code("summarise"),
    script:
        "../scripts/summarise.py"
