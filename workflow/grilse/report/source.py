"""Filling the Jinja templates with one river's results."""

import operator
import re
from functools import partial
from pathlib import Path

import pandas as pd
import yaml

from grilse.biology import egg_year
from grilse.inheritance import inheritance_verdict
from grilse.projection import horizons
from grilse.report import glossary, markdown, wording
from grilse.report.advice_page import AdvicePage
from grilse.report.assessment_text import Advice
from grilse.report.checks_text import Checks, held
from grilse.report.conclusion_text import conclusion
from grilse.report.eggs_text import Eggs
from grilse.report.evolution_text import Evolution
from grilse.report.field_text import Field
from grilse.report.fishing_text import Fishing
from grilse.report.further_data import most_helpful
from grilse.report.growth_text import Growth
from grilse.report.harvest_chapter import HarvestChapter
from grilse.report.harvest_chapter_tables import HarvestTables
from grilse.report.inheritance_text import Inheritance
from grilse.report.markdown import Markdown
from grilse.report.maturation_text import Maturation
from grilse.report.published import published_and_reproduced
from grilse.report.render import render
from grilse.report.results import Results
from grilse.report.sea_age_text import SeaAge
from grilse.report.stock_text import StockText
from grilse.report.studies_text import against_the_studies
from grilse.report.summary_text import Summary
from grilse.report.templates import filled_in, template_environment
from grilse.report.thesis_text import Thesis
from grilse.tables.labels import size_label


def _changed(values: dict, defaults: dict) -> dict:
    return {
        key: _changed(value, defaults[key])
        if isinstance(value, dict) and isinstance(defaults.get(key), dict)
        else value
        for key, value in values.items()
        if key not in defaults or value != defaults[key]
    }


def _config_listing(results: Results) -> Markdown:
    """What differs from the defaults, as a code block that no user's text can close."""
    changed = _changed(results.config.model_dump(), results.config.defaults())
    text = yaml.safe_dump(
        changed, allow_unicode=True, sort_keys=False, default_flow_style=None, width=80
    )
    fence = "`" * max([2, *map(len, re.findall("`+", text))]) + "`"
    return Markdown(f'{fence}{{.text shortcodes="false"}}\n{text}{fence}')


def _by_size(
    results: Results, rows: pd.DataFrame, columns: dict[str, str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A table whose headings and labels speak of size classes."""

    def named(text: str) -> str:
        text = results.named(text)
        return text[:1].upper() + text[1:]

    labelled = {recipe.split()[0] for recipe in columns.values() if recipe.endswith(" label")}
    words = {
        name: rows[name].map(lambda label_text: named(size_label(label_text))) for name in labelled
    }
    recipes = {
        named(heading): recipe.replace(" label", " text") for heading, recipe in columns.items()
    }
    return rows.assign(**words), recipes


def fill(results: Results, templates: Path, engine: str) -> tuple[str, dict[str, Path]]:
    """The Quarto source, and the figures that it shows."""
    shown = []

    def drawn(name: str) -> bool:
        return results.figure_file(name).exists()

    def figure(name: str, caption: str, alt: str) -> Markdown:
        if not drawn(name):
            return Markdown("")
        shown.append(name)
        return markdown.figure(name, caption, alt)

    def table(
        rows: pd.DataFrame, name: str, caption: str, columns: dict[str, str], data: bool = True
    ) -> Markdown:
        shown = {heading: recipe for heading, recipe in columns.items() if recipe}
        if results.simulated and data:
            caption += " Simulated data."
        if results.size_names:
            rows, shown = _by_size(results, rows, shown)
        return markdown.table(rows, name, caption, shown)

    def published() -> tuple[pd.DataFrame, int]:
        rows = published_and_reproduced(results)
        return rows, sum(rows["reason"] == "Agrees")

    # The report is in English, and so is the advice with which it opens.
    page = results.advice and AdvicePage.of(
        results.advice,
        "en",
        results.river,
        results.simulated,
        results.harvest,
        results.comparison,
        results.retrospective,
    )
    environment = template_environment(templates)
    environment.filters |= {
        "direction": wording.direction,
        "egg_lag": lambda age: -egg_year(0, age),
        "by_sex": wording.by_sex,
        "fish": lambda stage: results.named(markdown.fish(stage)),
        "named": results.named,
        "held": held,
        "quoted": lambda names: [f"“{name}”" for name in names],
        "combine": operator.or_,
    }
    environment.globals |= {
        "r": results,
        "page": page,
        "status_figure": "assessment/status",
        "summary": Summary(results),
        "stock": results.advice and StockText(results.advice),
        "inheritance": Inheritance(results),
        "fishing": Fishing(results),
        "studies": against_the_studies(results),
        "conclusion": conclusion(results),
        "glossary": Markdown(glossary.PLACE),
        "advice": Advice(results),
        "evolution": Evolution(results),
        "harvest": results.harvest and HarvestChapter(results, results.harvest),
        "harvest_tables": results.harvest and HarvestTables(results, results.harvest),
        "eggs_laid": Eggs(results),
        "sea_age": SeaAge(results),
        "growth": Growth(results),
        "most_helpful": lambda: most_helpful(results),
        "field": Field(results),
        "maturation": Maturation(results),
        "thesis": Thesis(results),
        "checks": Checks(results),
        "rules": inheritance_verdict,
        "config": results.config,
        "author": results.config.author,
        "wording": wording,
        "horizons": horizons,
        "engine": engine,
        "drawn": drawn,
        "figure": figure,
        "table": table,
        "published": published,
        "config_listing": lambda: _config_listing(results),
    }
    text = glossary.with_glossary(filled_in(environment, "report"), glossary.terms_in(templates))
    return text, {name: results.figure_file(name) for name in shown}


def write_report(results: Results, templates: Path, folder: Path) -> None:
    filled = partial(fill, results, templates)
    render(filled, results.config.engine, templates, folder / "report.qmd")
