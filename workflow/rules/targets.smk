# What can be asked for, of one river or of many. docs/outputs.md describes each.


def assessed(*parts):
    """For a target that cannot do without the fit. It fails only if that target is asked for."""

    def needed(wildcards):
        if ASSESSMENT not in plan(wildcards).fits:
            raise WorkflowError(
                f"This target needs the fit `{ASSESSMENT}`: take it back into `fits`."
            )
        return parts

    return needed


def target(*parts):
    """These files of every river. If any was refused, the run then ends with an error."""
    if RUN.refused:
        return [of_every_river(*parts), rules.refusals.output]
    return [of_every_river(*parts)]


if RUN.refused:

    rule refusals:
        """It never makes its output, so that every run ends by naming the refused rivers."""
        output:
            "<results>/.none_refused",
        log:
            "<results>/logs/refusals.log",
        priority: -1
        retries: 0
        localrule: True
        params:
            rivers=lambda _: [river for river in RUN.rivers if river["refusal"]],
        script:
            "../scripts/refusals.py"


OVERVIEW = [rules.overview.output] if RUN.rivers else []
ADVICE = [SUMMARY, assessed(rules.render_advice.output), rules.keep_config.output]
REPORT = [rules.render.output, if_fits(ASSESSMENT, rules.render_advice.output)]


rule all:
    default_target: True
    input:
        target(ADVICE if RUN.has_many else REPORT),
        OVERVIEW,


rule advice:
    input:
        target(ADVICE),
        OVERVIEW,


rule reports:
    input:
        target(REPORT),
        OVERVIEW,


rule hindcast:
    input:
        target(ADVICE, assessed(HINDCAST)),
        OVERVIEW,


if not globals().get("IS_FIRST_RELEASE"):  # Its Snakefile has these four itself.

    rule prepare:
        input:
            target(
                SUMMARY,
                PREPARED,
                series_of_every_fit,
                figures_of("data", "scales"),
                rules.keep_config.output,
            ),

    rule fits:
        input:
            target(
                SUMMARY,
                rules.diagnostics.output,
                rules.summarise.output,
                rules.verdicts.output,
                INHERITANCE_TABLES,
                SIZE_TABLES,
                JUVENILE_TABLES,
                rules.keep_config.output,
            ),

    rule scenarios:
        input:
            target(
                SUMMARY,
                SCENARIO_TABLES,
                EVOLUTION_TABLES,
                decisions,
                harvest_tables,
                rules.keep_config.output,
            ),

    rule validate:
        input:
            target(VALIDATED, HINDCAST, REPORT),
            OVERVIEW,
