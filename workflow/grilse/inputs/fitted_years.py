"""Which years can be fitted, and whether they can tell of maturation."""

from dataclasses import dataclass

import pandas as pd

from grilse.biology import USUAL_ADULTS, smolt_year
from grilse.config.fits import Fallback
from grilse.config.stages import Window
from grilse.inputs import evidence
from grilse.inputs.life_history import MIN_ESTIMATES, Evidence, LifeHistory
from grilse.inputs.river_kind import RiverKind
from grilse.reading.problems import FileFindings, Findings
from grilse.tables.files import Tables

MIN_YEARS = 6
_MOSTLY = 2 / 3  # The years that need a count, for spawners to tell of maturation


@dataclass(frozen=True)
class FittedYears:
    history: LifeHistory  # Of the fits of maturation
    all_years: LifeHistory
    counts_sea_ages: bool  # Without that, the river is only assessed.


def _smolt_years(
    runs: pd.DataFrame, window: Window, report: FileFindings
) -> tuple[int, int] | None:
    """Where the smolt counts, if there are enough of them, and their 1SW returns overlap."""
    cohort, estimates = smolt_year(runs), runs["stage"].value_counts()
    needed = list(USUAL_ADULTS)
    if estimates.get("smolt", 0) >= MIN_ESTIMATES:
        needed.insert(0, "smolt")
    ends = cohort.groupby(runs["stage"]).agg(["min", "max"]).reindex(needed[:-1])
    first = window.first_smolt_year or ends["min"].max()
    last = window.last_smolt_year or ends["max"].min()
    if lacking := [stage for stage in needed if estimates.get(stage, 0) < MIN_ESTIMATES]:
        report.error(
            f"the life cycle needs at least {MIN_ESTIMATES} years of 1SW and of 2SW returns, and "
            f"lacks them for {' and '.join(lacking)}. Add abundance rows (0 for a year with "
            "none), trap rows with recaptures, or catches."
        )
    elif first < cohort.min() or last > cohort.max():
        report.error(
            f"smolt years {first:.0f}–{last:.0f} go beyond the data "
            f"({cohort.min():.0f}–{cohort.max():.0f}). "
            "Change `first_smolt_year` or `last_smolt_year`."
        )
    elif last - first + 1 < MIN_YEARS or any(
        cohort[runs["stage"] == stage].between(first, last).sum() < MIN_ESTIMATES
        for stage in USUAL_ADULTS
    ):
        report.error(
            f"smolt years {first:.0f}–{last:.0f} are too few. The life cycle needs {MIN_YEARS}, "
            f"with {MIN_ESTIMATES} estimates of 1SW and of 2SW fish. Add years, or widen "
            "`first_smolt_year` and `last_smolt_year`."
        )
    else:
        return int(first), int(last)
    return None


def _counted_years(runs: pd.DataFrame, window: Window) -> tuple[int, int] | None:
    unheard = FileFindings(Findings(), "")
    if runs.empty:
        return None
    return _smolt_years(runs, Window(), unheard) or _smolt_years(runs, window, unheard)


def _is_mostly_counted(tables: Tables) -> bool:
    runs = evidence.counted(tables)
    if not (years := _counted_years(runs, Window())):
        return False
    counts = int(smolt_year(runs[runs["stage"] == "1SW"]).between(*years).sum())
    return counts >= max(_MOSTLY * (years[1] - years[0] + 1), MIN_YEARS)


def fitted_years(
    tables: Tables, window: Window, fallback: Fallback, size_classes: bool, report: FileFindings
) -> FittedYears | None:
    has_estimates = _counted_years(estimates := evidence.estimated(tables), window) is not None
    kind = RiverKind.of(tables, has_estimates)
    known = Evidence(tables, fallback, kind, size_classes)
    is_counted = has_estimates or _is_mostly_counted(tables)
    if known.runs.empty:
        report.error("no fish is counted or caught in any of its tables. Add some.")
        return None
    runs = evidence.counted(tables)
    if rests_on_catches := kind is RiverKind.FROM_CATCHES and not is_counted:
        runs = known.runs[known.runs["stage"] != "smolt"]
    if not (years := _smolt_years(runs, window, report)):
        return None
    if rests_on_catches and estimates["stage"].isin(USUAL_ADULTS).any():
        report.warn(
            "the 1SW and 2SW runs are estimated in too few years to follow maturation, so the "
            "river is only assessed, with the help of its catches."
        )
    if "catch_rates" in tables and not evidence.has_catches(tables):
        report.warn("the catch_rates table is not used, since no fish was caught. Add catches.")
    if "spawners" in tables and "catches" not in tables:
        report.warn(
            "it has spawners and no catches, so the runs rest on `fallback.exploitation`, which is "
            "0 unless you set it. If the river was fished, add its catches."
        )
    all_years = known.history_of_all_years(window.first_smolt_year)
    history = known.history(*years) if is_counted else all_years
    has_both = set(USUAL_ADULTS) <= set(known.runs.loc[known.runs["mean"] != 0, "stage"])
    return FittedYears(history, all_years, is_counted and not size_classes and has_both)
