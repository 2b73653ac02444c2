# The life-cycle fits and their summaries.


rule fit:
    """One fit. Those with a midparent take its means and spreads from the baseline fit."""
    input:
        series=lambda wildcards: tables(PLAN.series_table(wildcards.fit))[0],
        baseline=lambda wildcards: fit_files("baseline") * PLAN.needs_baseline(wildcards.fit),
        variant=lambda wildcards: PLAN.own_variant(wildcards.fit),
        summary=ancient(SUMMARY),  # To record the raw files' hashes
    output:
        fit_files("{fit}"),
    log:
        logged("fit_{fit}"),
    benchmark:
        f"{RESULTS}/benchmarks/{{fit}}.tsv"
    wildcard_constraints:
        fit="|".join(PLAN.fits),
    priority: priority_of_fit
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code_of_fit("fit"),
        fit=lambda wildcards: PLAN.config.fit_settings(wildcards.fit).model_dump_json(),
    script:
        "../scripts/fit.py"


rule diagnostics:
    """R-hat, effective sample sizes and divergences of every Bayesian fit."""
    input:
        fits=fit_files(*PLAN.fits)
        + if_runs("traps", fit_files("traps"))
        + if_runs("juveniles", fit_files("juveniles", "juveniles_homogeneous")),
    output:
        tables("diagnostics", "mixing", "sampling"),
    log:
        logged("diagnostics"),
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
        fits=fit_files(*PLAN.fits),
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
        logged("summarise"),
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        code=code("summarise"),
    script:
        "../scripts/summarise.py"
