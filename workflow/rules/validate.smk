# Slow checks of whether this river's estimates can be trusted. They run only on request.

from grilse.validation.design import THESIS_ESTIMATES, batches

VALIDATION = PLAN.config.validation
BATCHES = batches(VALIDATION, PLAN.fits)
REFITTED = [name for name in (THRESHOLD, "baseline", *THESIS_ESTIMATES) if name in PLAN.fits]
VALIDATED_FITS = fit_files(*dict.fromkeys(PLAN.main_fits + REFITTED))


rule refit_twins:
    """Simulate a batch of rivers like this one, and refit each."""
    input:
        fits=fit_files(*REFITTED),
    output:
        f"{RESULTS}/validation/twins/{{batch}}.csv",
    log:
        logged("twins_{batch}"),
    benchmark:
        f"{RESULTS}/benchmarks/twins_{{batch}}.tsv"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        code=code("refit_twins"),
        settings=settings("seed"),
        batch=lambda wildcards: BATCHES[wildcards.batch],
        draws=VALIDATION.draws,
    script:
        "../scripts/refit_twins.py"


rule retrospective:
    """Refit the main fits without their last years."""
    input:
        fits=fit_files(*PLAN.main_fits),
    output:
        f"{RESULTS}/validation/peels/{{dropped}}.csv",
    log:
        logged("retrospective_{dropped}"),
    benchmark:
        f"{RESULTS}/benchmarks/retrospective_{{dropped}}.tsv"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code("retrospective"),
        settings=settings("seed"),
        draws=VALIDATION.draws,
    script:
        "../scripts/retrospective.py"


rule summarise_validation:
    """Estimates and verdicts against the truth, and Mohn's rho."""
    input:
        replicates=expand(rules.refit_twins.output, batch=BATCHES),
        peels=expand(rules.retrospective.output, dropped=range(1, VALIDATION.peels + 1)),
        fits=VALIDATED_FITS,
        parameters=tables("parameters")[0],
    output:
        tables=tables(
            "validation_replicates",
            "validation_recovery",
            "validation_estimates",
            "validation_verdicts",
            "validation_trends",
            "validation_peels",
            "validation_mohn",
        ),
        record=f"{RESULTS}/validation/record.json",
    log:
        logged("summarise_validation"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("summarise_validation"),
        settings=settings("validation"),
        method=method_of_validation,
    script:
        "../scripts/summarise_validation.py"


# These checks are of maturation, so a river that is only assessed has just its hindcasts.
VALIDATED = if_runs("life_cycle", [*rules.summarise_validation.output, *figures("validation")])
