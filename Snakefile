from snakemake.utils import min_version

from grilse.project import RULES

min_version("9.0")


configfile: "config/config.yaml"


include: RULES / "common.smk"
include: RULES / "inputs.smk"
include: RULES / "prepare.smk"
include: RULES / "fits.smk"
include: RULES / "juveniles.smk"
include: RULES / "scenarios.smk"
include: RULES / "assessment.smk"
include: RULES / "inheritance.smk"
include: RULES / "validate.smk"
include: RULES / "report.smk"


rule report:
    default_target: True
    input:
        rules.render.output,
        list(rules.render_advice.output) * ASSESSES,


rule advice:
    input:
        assessed(list(rules.render_advice.output)),
        rules.keep_config.output,


rule hindcast:
    input:
        assessed(HINDCAST),


rule prepare:
    input:
        PREPARED,
        SERIES,
        rules.keep_config.output,
        figures(*PREPARE_CHAPTERS),


rule fits:
    input:
        rules.diagnostics.output,
        rules.summarise.output,
        rules.verdicts.output,
        INHERITANCE_TABLES,
        JUVENILE_TABLES,
        rules.keep_config.output,


rule scenarios:
    input:
        SCENARIO_TABLES,
        EVOLUTION_TABLES,
        DECISIONS,
        rules.keep_config.output,


rule validate:
    input:
        VALIDATED,
        HINDCAST,
        rules.render.output,
