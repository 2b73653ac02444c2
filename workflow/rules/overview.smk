# The report on all the rivers of a `rivers` table.

from grilse.pipeline.wording_files import fingerprint_of_language, fingerprint_of_templates

# What it takes from each river
FOR_OVERVIEW = [
    rules.render_advice.output.html,
    STOCK_ADVICE,
    HARVEST_RESULT,
    if_compared(rules.compare.output),
    retrospective_if_current,
    tables("assessment", "advice", "forecast", "status", "anomalies", "warnings"),
    tables("one_year", "conservation", "harvest_rules"),
    if_runs("sex_ratio", tables("sex_ratio")),
    if_runs("lengths", tables("lengths", "eggs_per_female", "length_trends")),
    if_runs("growth", tables("series_all_data")),
]

if RUN.rivers:

    rule overview:
        """Every river's status and advice, the rivers side by side, and their shared trends."""
        input:
            rivers=of_every_river(FOR_OVERVIEW),
        output:
            tables=[
                f"<results>/tables/{name}.csv"
                for name in (
                    "rivers",
                    "advice",
                    "status",
                    "forecast",
                    "one_year",
                    "conservation",
                    "harvest_rules",
                    "changes",
                    "changed_inputs",
                    "limits_met",
                    "fecundity_change",
                    "shared_trends",
                    "synchrony",
                    "trend_verdicts",
                )
            ],
            qmd="<results>/overview/overview.qmd",
            html=report("<results>/overview/overview.html", category="Report"),
            pdf=report("<results>/overview/overview.pdf", category="Report"),
            docx=report("<results>/overview/overview.docx", category="Report"),
        log:
            "<results>/logs/overview.log",
        localrule: True
        threads: 1
        resources:
            mem_mb=growing(1000),
            runtime=growing(15),
        params:
            code=code("overview"),
            templates=fingerprint_of_templates(),
            settings=lambda _: RUN.config.model_dump_json(
                include={"name", "rivers", "author", "engine", "language", "seed", "sampler"}
            ),
            words=lambda _: fingerprint_of_language(RUN.config.language),
            rivers=lambda _: RUN.rivers,
            warnings=lambda _: RUN.warnings,
            gone=lambda _: RUN.gone,
        script:
            "../scripts/overview.py"
