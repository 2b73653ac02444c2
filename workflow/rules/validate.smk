# Slow checks of whether this river's estimates can be trusted. They run only on request.

from grilse.validation.design import THESIS_ESTIMATES, batches


def batches_of_replicates(wildcards):
    river = plan(wildcards)
    return batches(river.config.validation, river.fits)


def refitted(wildcards):
    names = (THRESHOLD, "baseline", *THESIS_ESTIMATES)
    return fit_files(*(name for name in names if name in plan(wildcards).fits))


def main_fits(wildcards):
    return fit_files(*plan(wildcards).main_fits)


def validated_fits(wildcards):
    return list(dict.fromkeys(main_fits(wildcards) + refitted(wildcards)))


def draws_of_refits(wildcards):
    return plan(wildcards).config.validation.draws


def replicates(wildcards):
    return [
        f"<river>/validation/replicates/{batch}.csv" for batch in batches_of_replicates(wildcards)
    ]


def peels(wildcards):
    most = plan(wildcards).config.validation.peels
    return [f"<river>/validation/peels/{dropped}.csv" for dropped in range(1, most + 1)]


def method_of_validation(wildcards):
    """All that it was made with but the fits, for a report to tell if it still holds."""
    scripts = ("refit_replicates", "retrospective", "summarise_validation")
    return {
        "code": "".join(code(script)(wildcards) for script in scripts),
        "settings": plan(wildcards).settings("validation", "seed"),
    }


rule refit_replicates:
    """Simulate a batch of rivers like this one, and refit each."""
    input:
        fits=refitted,
    output:
        "<river>/validation/replicates/{batch}.csv",
    log:
        "<river>/logs/replicates_{batch}.log",
    benchmark:
        "<river>/benchmarks/replicates_{batch}.tsv"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    params:
        code=code("refit_replicates"),
        settings=settings("seed"),
        batch=lambda wildcards: batches_of_replicates(wildcards)[wildcards.batch],
        draws=draws_of_refits,
    script:
        "../scripts/refit_replicates.py"


rule retrospective:
    """Refit the main fits without their last years."""
    input:
        fits=main_fits,
    output:
        "<river>/validation/peels/{dropped}.csv",
    log:
        "<river>/logs/retrospective_{dropped}.log",
    benchmark:
        "<river>/benchmarks/retrospective_{dropped}.tsv"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        code=code("retrospective"),
        settings=settings("seed"),
        draws=draws_of_refits,
    script:
        "../scripts/retrospective.py"


rule summarise_validation:
    """Estimates and verdicts against the truth, and Mohn's rho."""
    input:
        replicates=replicates,
        peels=peels,
        fits=validated_fits,
        parameters="<river>/tables/parameters.csv",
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
        record="<river>/validation/record.json",
    log:
        "<river>/logs/summarise_validation.log",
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
VALIDATED = if_runs("life_cycle", rules.summarise_validation.output, figures("validation"))
