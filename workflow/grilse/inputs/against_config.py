"""Settings that are valid in themselves, but that these tables cannot meet."""

from collections.abc import Mapping

import pandas as pd

from grilse.config.fits import Fit
from grilse.config.stages import Fecundity
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.inputs import egg_counts
from grilse.inputs.check import Checked
from grilse.inputs.limit_check import warn_of_limit
from grilse.reading.problems import FileFindings, Findings
from grilse.tables.schemas import RIVERS
from grilse.tables.vocabulary import covariate_name


def _covariates(checked: Checked, fits: Mapping[str, Fit], findings: Findings) -> None:
    table = checked.tables.get("covariates", pd.DataFrame({"smolt_year": []}))
    if checked.smolt_years:
        table = table[table["smolt_year"].between(*checked.smolt_years)]
    usable = [name for name in table.columns.drop("smolt_year") if table[name].nunique() > 1]
    remedy = f"Add it, or name one of {usable}."
    if "covariates" not in checked.given:
        remedy = "There is no covariates table: add one, with `smolt_year` and a column for each."
    for name, fit in fits.items():
        for process, headings in fit.covariates:
            for heading in (h for h in headings or () if covariate_name(h) not in usable):
                FileFindings(findings, f"fits.{name}.covariates.{process}").error(
                    f"the covariates table has no column `{heading}` that varies over the fitted "
                    f"years. {remedy}"
                )


def _region(checked: Checked, settings: Fecundity, is_used: bool, findings: Findings) -> None:
    report = FileFindings(findings, "fecundity.region")
    users_regions = egg_counts.own_regions(checked.tables.get("fecundity"), settings)
    try:
        chosen = egg_counts.chosen_region(users_regions, settings.region)
    except GrilseError as error:
        (report.error if is_used else report.warn)(str(error))
        return
    named = {egg_counts.region_key(name) for name in (chosen, Fecundity().region)}
    if egg_counts.region_key(settings.region) not in named:
        report.warn(f"{settings.region!r} has no egg counts, so those of {chosen!r} are used.")


def against_config(
    checked: Checked, config: Config, is_whole: bool, analyses: list[str]
) -> Findings:
    """Unless the config `is_whole`, it has only the keys on which the tables depend."""
    findings = Findings()
    if is_whole:
        _covariates(checked, config.active_fits, findings)
    if is_whole and checked.all_years:
        warn_of_limit(checked.tables, config, FileFindings(findings, "conservation_limit"))
    if (age := config.fallback.smolt_age) and set(config.fallback.smolt_ages or [age]) != {age}:
        FileFindings(findings, "fallback.smolt_age").warn(
            "it is not used, since `fallback.smolt_ages` is set too. Make one of them null."
        )
    _region(checked, config.fecundity, "lengths" in analyses, findings)
    body = config.scales.growth_measure == "body"
    if body and "scales" in analyses and "back_calculation" not in analyses:
        FileFindings(findings, "scales.growth_measure").error(
            "no fish can be back-calculated: that needs fork lengths, scale radii and river ages "
            "of smolts and adults. Add them, or set it to `scale`."
        )
    if (span := checked.all_years) and span.size_classes and "3SW" not in span.adults:
        for key in (
            key for key in ("eggs_3sw", "female_share_3sw") if getattr(config.fallback, key)
        ):
            FileFindings(findings, f"fallback.{key}").warn(
                "it is not used, since the river has two size classes. The larger fish take "
                f"`fallback.{key.replace('3sw', '2sw')}`."
            )
    if config.abundance_from == "trap" and "traps" not in analyses:
        FileFindings(findings, "abundance_from").warn("no trap gives an estimate to prefer.")
    for key in ("columns", "values", "constants", "units", "fill_down"):
        for table in sorted(set(getattr(config.reading, key)) - {*checked.files, RIVERS}):
            FileFindings(findings, f"reading.{key}").warn(f"no {table} table was found.")
    return findings
