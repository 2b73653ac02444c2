# Figures and the report.

from itertools import chain

from grilse.pipeline.code import fingerprint_of_files
from grilse.pipeline.paths import TEMPLATES


rule truth:
    """For a simulated river, the true values beside the estimates."""
    input:
        truth=str(PLAN.truth),
        tables=(
            tables("parameters", "maturation") if PLAN.runs("life_cycle") else tables("status")
        )
        + if_runs("traps", tables("trap_abundance"))
        + if_runs("scales", tables("growth_anomalies"))
        + if_runs("lengths", tables("length_trends"))
        + INHERITANCE_TABLES
        + if_runs("juveniles", tables("juveniles")),
    output:
        tables(
            "truth_parameters",
            "truth_maturation",
            "truth_growth",
            "truth_runs",
            "truth_returns",
            "truth_juveniles",
            "truth_genotypes",
            "truth_allele",
        ),
    log:
        logged("truth"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("truth"),
    script:
        "../scripts/truth.py"


# The tables behind each chapter's figures. A chapter without any is left out.
CHAPTERS = {
    "data": PREPARED,
    "scales": if_runs("scales", rules.scales.output),
    "maturation": if_runs("life_cycle", [*rules.summarise.output, *tables("series")]),
    "diagnostics": [*rules.diagnostics.output, *tables("data_fit", "series")],
    "scenarios": SCENARIO_TABLES and [*SCENARIO_TABLES, *tables("maturation")],
    "advice": list(rules.assess.output) * ASSESSES,
    "assessment": ASSESSMENT_TABLES,
    "inheritance": INHERITANCE_TABLES,
    "evolution": EVOLUTION_TABLES,
    "juveniles": JUVENILE_TABLES,
    "truth": list(rules.truth.output) if PLAN.truth else [],
}
CHAPTERS = {chapter: files for chapter, files in CHAPTERS.items() if files}
PREPARE_CHAPTERS = [chapter for chapter in ("data", "scales") if chapter in CHAPTERS]
DRAWN_FROM = CHAPTERS | {
    "workflow": tables("rule_graph", "series"),
    "hindcast": [*rules.score_hindcasts.output.tables, *tables("series_all_years")],
    "validation": list(rules.summarise_validation.output.tables),
}


rule figures:
    """One chapter's figures."""
    input:
        tables=lambda wildcards: DRAWN_FROM[wildcards.chapter],
    output:
        report(
            directory(figures("{chapter}")[0]),
            patterns=["{name}.png"],
            category="Simulated river" if PLAN.truth else "Figures",
            subcategory="{chapter}",
        ),
    log:
        logged("figures_{chapter}"),
    wildcard_constraints:
        chapter="|".join(DRAWN_FROM),
    priority: lambda wildcards: FOR_ADVICE if wildcards.chapter == "advice" else 0
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=lambda wildcards: fingerprint(
            SCRIPTS / "figures.py", f"grilse.figures.{wildcards.chapter}"
        ),
        simulated=bool(PLAN.truth),
    script:
        "../scripts/figures.py"


rule provenance:
    """Which rule feeds which."""
    output:
        tables("rule_graph"),
    log:
        logged("provenance"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("provenance"),
        edges=lambda wildcards: rule_graph(
            [*figures(*CHAPTERS), *rules.verdicts.output, *DECISIONS]
        ),
    script:
        "../scripts/provenance.py"


rule render:
    """Fill in the Quarto source, and render it as HTML, PDF and Word."""
    input:
        tables=sorted(
            {*chain(*CHAPTERS.values(), rules.summarise.output, rules.verdicts.output), *DECISIONS}
        ),
        figures=figures(*CHAPTERS, "workflow"),
        summary=SUMMARY,
        config=rules.keep_config.output,
        validation=on_request(VALIDATED, "validate"),
        hindcast=on_request(HINDCAST, "validate", "hindcast"),
        validated_fits=VALIDATED_FITS,  # These show whether the slow checks are out of date.
        hindcast_inputs=HINDCAST_INPUTS,
    output:
        qmd=f"{RESULTS}/report/report.qmd",
        html=report(f"{RESULTS}/report/report.html", category="Report"),
        pdf=report(f"{RESULTS}/report/report.pdf", category="Report"),
        docx=report(f"{RESULTS}/report/report.docx", category="Report"),
    log:
        logged("render"),
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("render"),
        templates=fingerprint_of_files(TEMPLATES),
        settings=settings(),
        validation=method_of_validation,
        hindcast=method_of_hindcasts,
        simulated=bool(PLAN.truth),
    script:
        "../scripts/render.py"


use rule render as render_advice with:
    input:
        tables=rules.assess.output,
        figures=figures("advice"),
        summary=SUMMARY,
    output:
        qmd=f"{RESULTS}/advice/advice.qmd",
        html=report(f"{RESULTS}/advice/advice.html", category="Report"),
        pdf=report(f"{RESULTS}/advice/advice.pdf", category="Report"),
        docx=report(f"{RESULTS}/advice/advice.docx", category="Report"),
    log:
        logged("render_advice"),
    priority: FOR_ADVICE
    params:
        code=code("render"),
        templates=fingerprint_of_files(TEMPLATES),
        settings=settings("name", "river", "author", "engine"),
        simulated=bool(PLAN.truth),


rule advice:
    input:
        SUMMARY,
        assessed(list(rules.render_advice.output)),
        rules.keep_config.output,


rule hindcast:
    input:
        SUMMARY,
        assessed(HINDCAST),


# Every Snakefile, that of the first release too, includes this file last.
include: "made_from.smk"
