"""Reading a whole folder: what it holds, what is wrong with it, and which years can be fitted."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from grilse.config.fits import Fallback
from grilse.config.layers import Listed
from grilse.config.stages import Reading, Window
from grilse.inputs.data_warnings import warn_of_sexes, warn_of_slips, without_shared_tags
from grilse.inputs.evidence import estimated, informative
from grilse.inputs.fitted_years import fitted_years
from grilse.inputs.from_fish import counted_from_fish
from grilse.inputs.genotypes import unused_genotypes
from grilse.inputs.life_history import GUESSED_AGES, MIN_ESTIMATES, LifeHistory
from grilse.inputs.measured_fish import checked_sizes
from grilse.inputs.one_stage import with_absent_stage
from grilse.inputs.plausibility import check_plausibility
from grilse.inputs.pooling import pooled, with_3sw_as_2sw
from grilse.inputs.river_tables import Read, RiverTables
from grilse.inputs.scale_readings import BEYOND_EDGE, FALLING, read_scales
from grilse.inputs.season_checks import warn_of_unused_tally
from grilse.inputs.size_names import without_an_empty_class
from grilse.inputs.working_offers import keep_working_offers
from grilse.reading.opening import SharedFolders
from grilse.reading.problems import FileFindings, some
from grilse.reading.single_fish import a_row_each
from grilse.tables.files import Tables
from grilse.tables.schemas import SCHEMAS, TRUTH

_TELL_OF_RUNS = ("abundance", "trap", "spawners", "catches")


@dataclass
class Checked(Read):
    history: LifeHistory | None = None
    all_years: LifeHistory | None = None
    counts_sea_ages: bool = False
    simulated: bool = False
    growth_years: int = 0  # Fitted smolt years with growth, from the source that has more

    @property
    def smolt_years(self) -> tuple[int, int] | None:
        return (self.history.first, self.history.last) if self.history else None


def _pool_older_fish(name: str, table: pd.DataFrame, trapped_3sw_as_2sw: bool) -> pd.DataFrame:
    """Add rows of 4SW and older fish to the 3SW row of their year."""
    key = list(SCHEMAS[name].key)
    if "stage" in table and (older := table.pop("older") > 0).any() and "stage" in key:
        table = pooled(table, older, key, alone=True)
    if name == "trap" and trapped_3sw_as_2sw:
        table = with_3sw_as_2sw(table)
    # The order of a file's rows must not reach the results.
    return table.sort_values(key or list(table.columns)).reset_index(drop=True)


def _uncalibrated(tables: Tables, report: FileFindings) -> bool:
    """Warn of the trap's stages that give no estimate. Do its 3SW fish then count as 2SW?"""
    stages = set(tables["trap"]["stage"]) - set(informative(tables["trap"])["stage"])
    as_2sw = "3SW" in stages - set(estimated(tables)["stage"])
    for stage in sorted(stages):
        fate = "are added to the 2SW" if stage == "3SW" and as_2sw else "are not used"
        report.warn(f"no {stage} fish was ever recaptured, so those rows {fate}.")
    return as_2sw


def _scale_years(checked: Checked, report: FileFindings) -> pd.Series:
    """The smolt year of each scale that gives growth. The others are listed."""
    fish = read_scales(checked.tables["fish"], checked.tables["scale_marks"], False)
    fish = fish[fish["fish_id"].isin(checked.tables["scale_marks"]["fish_id"].unique())]
    for reason, rows in fish[fish["no_growth"] != ""].groupby("no_growth"):
        say = report.warn if reason in (FALLING, BEYOND_EDGE) else report.note
        say(f"{len(rows):,} of the scales are left out ({reason}): {some(rows['fish_id'], 30)}.")
    return fish.loc[(fish["stage"] != "smolt") & (fish["no_growth"] == ""), "smolt_year"]


def _growth(checked: Checked, reports: dict[str, FileFindings]) -> None:
    tables, fitted, years = checked.tables, checked.smolt_years, {}
    if "scale_marks" in checked.given and "fish" not in checked.given:
        reports["scale_marks"].error("it needs a fish table beside it, with a row for each fish.")
    if {"fish", "scale_marks"} <= set(tables) and tables["fish"]["fish_id"].is_unique:
        read = _scale_years(checked, reports["scale_marks"])
        years["scale_marks"] = read[read.between(*fitted)].nunique() if fitted else 0
    if "growth" in tables and fitted:
        growth = tables["growth"][tables["growth"]["smolt_year"].between(*fitted)]
        years["growth"] = growth["increment_mm"].nunique()
    lacks = {
        "scale_marks": ("mark", "an adult's usable scale, with a transition and a winter_start"),
        "growth": ("increment_mm", "distinct values"),
    }
    checked.growth_years = max(years.values(), default=0)
    for name in years if fitted and checked.growth_years < MIN_ESTIMATES else ():
        reports[name].error(
            f"fewer than {MIN_ESTIMATES} of the fitted smolt years have {lacks[name][1]}. Add "
            "more, or take the file out of the folder.",
            column=lacks[name][0],
        )


def check_folder(
    folder: Path,
    reading: Reading,
    window: Window,
    fallback: Fallback,
    river: str | None = None,
    size_classes: bool = False,
    listed: Listed | None = None,
    shared: SharedFolders | None = None,
) -> Checked:
    """`shared` keeps the folders open that the rivers of a list have in common."""
    source = RiverTables(folder, reading, river, size_classes, listed, shared or SharedFolders())
    checked = Checked(**vars(source.read()), simulated=(folder / TRUTH).exists())
    reports = checked.reports
    whole, tables, counted = FileFindings(checked.findings, str(folder)), checked.tables, {}
    if size_classes:
        without_an_empty_class(tables)
    check_plausibility(tables, reports)
    warn_of_slips(tables, reports)
    if "fish" in tables:
        fish = a_row_each(tables["fish"], reports["fish"])
        tables["fish"] = without_shared_tags(fish, reports["fish"])
        lacking = set(SCHEMAS) - checked.given if reading.from_fish else set()
        counted = counted_from_fish(tables["fish"], lacking, reports["fish"])
        if "sexing" in counted:
            warn_of_sexes(counted["sexing"], reports["fish"])
    if "sizes" in tables:
        tables["sizes"] = checked_sizes(tables["sizes"], reports["sizes"])
    as_2sw = "trap" in tables and _uncalibrated(tables, reports["trap"])
    tables = {name: _pool_older_fish(name, table, as_2sw) for name, table in tables.items()}
    tables = checked.tables = with_absent_stage(tables | counted, whole)
    given = checked.given.intersection(_TELL_OF_RUNS)
    if not given:
        whole.error(
            "it has no abundance, trap, spawners or catches table. Add one (docs/your-river.md)."
        )
    elif given <= set(tables) and (
        years := fitted_years(tables, window, fallback, size_classes, whole)
    ):
        checked.history, checked.all_years = years.history, years.all_years
        checked.counts_sea_ages = years.counts_sea_ages
    if checked.history and checked.history.ages_from == "guess":
        FileFindings(checked.findings, "Smolt ages").warn(GUESSED_AGES)
    if span := checked.all_years:
        for note in unused_genotypes(tables, span.first, span.last):
            FileFindings(checked.findings, "Genotypes").warn(note)
        if "in_season" in tables:
            warn_of_unused_tally(tables, span, reports["in_season"])
    _growth(checked, reports)
    keep_working_offers(source, checked)
    return checked


def coverage(tables: Tables) -> pd.DataFrame:
    """The years in which each table has a value, by stage."""
    rows = []
    for name, table in tables.items():
        if name == "sizes":  # Its years are smolt years, whatever the stage.
            table = table.drop(columns="stage")
        table = table.rename(columns={"smolt_year": "year"})
        if "year" in table and name != "in_season":
            table = table.dropna(subset="year").astype({"year": int})
            values = table.drop(columns=["year", "stage", "river_age", "flow"], errors="ignore")
            table = table[values.notna().any(axis="columns")]
            labelled = table.assign(table=name, stage=table.get("stage", "smolt"))
            rows.append(labelled[["table", "stage", "year"]].drop_duplicates())
    return pd.concat(rows) if rows else pd.DataFrame(columns=["table", "stage", "year"])
