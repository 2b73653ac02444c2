# Figures and the report.

from grilse.pipeline.wording_files import fingerprint_of_language, fingerprint_of_templates


def estimates_with_a_truth(wildcards):
    return together(
        (
            tables("parameters", "maturation")
            if plan(wildcards).runs("life_cycle")
            else tables("status")
        ),
        if_runs("traps", tables("trap_abundance")),
        if_runs("scales", tables("growth_anomalies")),
        if_runs("lengths", tables("length_trends")),
        INHERITANCE_TABLES,
        SIZE_TABLES,
        if_runs("juveniles", tables("juveniles")),
    )


rule truth:
    """For a simulated river, the true values beside the estimates."""
    input:
        truth=lambda wildcards: str(plan(wildcards).truth),
        tables=estimates_with_a_truth,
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
            "truth_sizes",
        ),
    log:
        "<river>/logs/truth.log",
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
    "maturation": if_runs("life_cycle", rules.summarise.output, tables("series")),
    "diagnostics": [rules.diagnostics.output, tables("data_fit", "series")],
    "scenarios": if_projected(rules.project.output, tables("maturation")),
    "advice": if_fits(ASSESSMENT, rules.assess.output, if_compared(rules.compare.output)),
    "assessment": [ASSESSMENT_TABLES, if_fits(ASSESSMENT, if_compared(tables("changes")))],
    "sea_age": if_fits(THRESHOLD, tables("maturation", "maturation_trends")),
    "sizes": SIZE_TABLES,
    "inheritance": INHERITANCE_TABLES,
    "evolution": EVOLUTION_TABLES,
    "harvest": [harvest_tables, if_fits(ASSESSMENT, tables("assessment"))],
    "juveniles": JUVENILE_TABLES,
    "truth": lambda wildcards: rules.truth.output if plan(wildcards).truth else [],
}
DRAWN_FROM = CHAPTERS | {
    "workflow": tables("rule_graph", "series"),
    "hindcast": [rules.score_hindcasts.output.tables, tables("series_all_years")],
    "validation": rules.summarise_validation.output.tables,
}


def figures_of(*chapters):
    """Those of these chapters that the river has."""
    return lambda wildcards: figures(*(c for c in chapters if files_of(CHAPTERS[c], wildcards)))


def language_of_figures(wildcards):
    return plan(wildcards).config.language if wildcards.chapter == "advice" else "en"


rule figures:
    """One chapter's figures."""
    input:
        tables=lambda wildcards: files_of(DRAWN_FROM[wildcards.chapter], wildcards),
    output:
        report(
            directory("<river>/figures/{chapter}"),
            patterns=["{name}.png"],
            category=lambda wildcards: "Simulated river" if is_simulated(wildcards) else "Figures",
            subcategory="{chapter}",
        ),
    log:
        "<river>/logs/figures_{chapter}.log",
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
            SCRIPTS / "figures.py", f"grilse.figures.{wildcards.chapter}_figures"
        ),
        simulated=is_simulated,
        language=language_of_figures,
        words=lambda wildcards: fingerprint_of_language(language_of_figures(wildcards)),
    script:
        "../scripts/figures.py"


def rule_graph(wildcards):
    """Pairs of rules, the first of which feeds the second, behind the river's report."""
    files = of_river(plan(wildcards), figures_of(*CHAPTERS), rules.verdicts.output, decisions)
    return SNAKEMAKE.edges_behind(files, "render")


rule provenance:
    """Which rule feeds which."""
    output:
        "<river>/tables/rule_graph.csv",
    log:
        "<river>/logs/provenance.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        code=code("provenance"),
        edges=rule_graph,
    script:
        "../scripts/provenance.py"


def tables_of_report(wildcards):
    parts = (CHAPTERS.values(), rules.summarise.output, rules.verdicts.output, decisions)
    return sorted(set(of_river(plan(wildcards), parts, series_of_every_fit)))


def on_request(files, *targets):
    """The report waits for a slow check only when that is asked for.

    Otherwise it names the results by a detour, so that a new fit cannot set off hours of checks.
    """

    def needed(wildcards):
        river = plan(wildcards)
        own = of_river(river, files)
        if set(targets) & set(asked_for()):
            return own
        found = list(map(by_detour, own))
        return found if all(Path(file).exists() for file in found) else []

    return needed


rule render:
    """Fill in the Quarto source, and render it as HTML, PDF and Word."""
    input:
        tables=tables_of_report,
        figures=together(figures_of(*CHAPTERS), figures("workflow")),
        summary=SUMMARY,
        config=rules.keep_config.output,
        validation=on_request(VALIDATED, "validate"),
        hindcast=on_request(HINDCAST, "validate", "hindcast"),
        validated_fits=validated_fits,  # These show whether the slow checks are out of date.
        hindcast_inputs=HINDCAST_INPUTS,
    output:
        qmd="<river>/report/report.qmd",
        html=report("<river>/report/report.html", category="Report"),
        pdf=report("<river>/report/report.pdf", category="Report"),
        docx=report("<river>/report/report.docx", category="Report"),
    log:
        "<river>/logs/render.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("render"),
        templates=fingerprint_of_templates(),
        settings=settings(),
        validation=method_of_validation,
        hindcast=method_of_hindcasts,
        simulated=is_simulated,
    script:
        "../scripts/render.py"


rule render_advice:
    """The page of advice alone."""
    input:
        advice=STOCK_ADVICE,
        harvest=HARVEST_RESULT,
        comparison=if_compared(COMPARISON),
        retrospective=retrospective_if_current,
        figures=figures("advice"),
    output:
        qmd="<river>/advice/advice.qmd",
        html=report("<river>/advice/advice.html", category="Report"),
        pdf=report("<river>/advice/advice.pdf", category="Report"),
        docx=report("<river>/advice/advice.docx", category="Report"),
    log:
        "<river>/logs/render_advice.log",
    priority: FOR_ADVICE
    localrule: True
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=code("render_advice"),
        templates=fingerprint_of_templates(),
        settings=settings("name", "river", "author", "engine", "language"),
        words=lambda wildcards: fingerprint_of_language(plan(wildcards).config.language),
        simulated=is_simulated,
    script:
        "../scripts/render_advice.py"
