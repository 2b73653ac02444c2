"""Every source laid on the model's years, with a note wherever something is assumed."""

import pandas as pd

from grilse.biology import ADULTS, REPEAT, stage_adjective
from grilse.config.fits import Fallback, Rates
from grilse.fits.observations import KINDS, kinds_for
from grilse.fits.observations.kind import Sources
from grilse.inputs.life_history import MIN_ESTIMATES, LifeHistory
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.eggs_per_female import add_eggs
from grilse.prepare.series import Series
from grilse.prepare.yearly_covariates import add_covariates, add_growth
from grilse.tables.files import Tables

_KEY = ["stage", "year"]
_TAKEN_AS_KNOWN = ("eggs", "covariates")  # These tables have no likelihood.


def input_tables(for_threshold: bool) -> list[str]:
    """The checked tables that a series is made from, apart from those of growth."""
    kinds = [kind for kind in KINDS if for_threshold or not kind.threshold_only]
    observed = [table for kind in kinds for table in kind.tables]
    return list(dict.fromkeys([*observed, *_TAKEN_AS_KNOWN]))


def choose_abundance(tables: Tables, prefer: str) -> pd.DataFrame:
    """One estimate for each stage and year, from the `prefer`red source where both have one."""
    sources = {"table": "abundance", "trap": "trap_abundance"}
    order = sorted(sources, key=lambda source: source != prefer)
    estimates = [
        tables[sources[s]].assign(source=s) for s in order if len(tables.get(sources[s], ()))
    ]
    columns = ["year", "stage", "mean", "sd", "source"]
    chosen = pd.concat(estimates) if estimates else pd.DataFrame(columns=columns)
    return chosen.dropna(subset=["mean"]).drop_duplicates(_KEY).sort_values(_KEY)[columns]


def _notes_on_stages(
    series: pd.DataFrame, observed: pd.DataFrame, history: LifeHistory
) -> list[str]:
    """`observed` has the runs of which anything is known."""
    notes, given = [], set(observed.loc[observed["mean"] > 0, "stage"])
    fates = {
        "smolt": "are not used",
        "3SW": "count as 2SW",
        REPEAT: "are left out of the life cycle",
    }
    modelled = {"smolt", *history.adults} if history.counts_smolts else set(history.adults)
    for stage in (stage for stage in fates if stage in given - modelled):
        if stage == "3SW" and history.size_classes:
            notes.append(
                "The largest class is rare, or not counted apart, so it joins the one below."
            )
        elif stage != "smolt" and (history.kind is RiverKind.FROM_CATCHES or history.size_classes):
            notes.append(
                f"The {stage_adjective(stage)} fish have no class of their own, and {fates[stage]}."
            )
        else:
            notes.append(
                f"The {stage_adjective(stage)} run has fewer than {MIN_ESTIMATES} estimates in the "
                f"fitted years, or none above zero, so those fish {fates[stage]}."
            )
    counted = observed.loc[observed["stage"] == "1SW", "year"]
    for stage in ADULTS[2:]:
        runs = series[(series["stage"] == stage) & series["year"].isin(counted)]
        if gaps := (~runs["year"].isin(observed.loc[observed["stage"] == stage, "year"])).sum():
            notes.append(
                f"The {stage_adjective(stage)} run is missing in {gaps} of the years with a 1SW "
                "run. The fits take it as unknown, and the egg deposition as average. Give 0 for a "
                "year with none."
            )
    return notes


def _notes_on_repeats(tables: Tables, observed: pd.DataFrame) -> list[str]:
    if REPEAT in set(observed["stage"]):
        return []
    return [
        f"The {name} table has repeat spawners, but their run is not given, so they are left "
        "out of the life cycle."
        for name in ("sexing", "catches")
        if name in tables and (tables[name]["stage"] == REPEAT).any()
    ]


def assemble(
    tables: Tables,
    abundance: pd.DataFrame,
    history: LifeHistory,
    fallback: Fallback,
    for_threshold: bool = False,
) -> tuple[Series, list[str]]:
    """The model's series, and what had to be assumed. `abundance` has the chosen estimates."""
    series, tables = Series.blank(history.calendar), tables | {"abundance": abundance}
    observed = history.kind.observed_runs(tables)
    notes = _notes_on_stages(series.table, observed, history) + add_growth(series.table, tables)
    notes += _notes_on_repeats(tables, observed)
    for kind in kinds_for(history.kind):
        if for_threshold or not kind.threshold_only:
            notes += kind.fill(series, Sources(tables, history, fallback))
    if "covariates" in tables:
        add_covariates(series.table, tables["covariates"])
    for stage in history.adults:
        notes += add_eggs(series.table, tables, stage, fallback)
    return series, notes


def _with_spawners(runs: pd.DataFrame, series: Series, rates: Rates) -> pd.DataFrame:
    """The runs that are not estimated may follow from their spawners and the fish that died."""
    rows = series.table.assign(run=series.counted_runs(rates.release_mortality), source="spawners")
    if (rows := rows[rows["mean"].isna() & rows["run"].notna()]).empty:
        return runs
    rows = rows.assign(mean=rows["run"], sd=rows["spawners_sd"])[runs.columns]
    return pd.concat([runs, rows] if len(runs) else [rows]).sort_values(_KEY)


def series_tables(
    tables: Tables, history: LifeHistory, prefer: str, fallback: Fallback, rates: Rates
) -> Tables:
    runs = choose_abundance(tables, prefer)
    series, notes = assemble(tables, runs, history, fallback)
    result = {
        "runs": _with_spawners(runs, series, rates),
        "series": series.table,
        "assumptions": pd.DataFrame({"assumption": notes}),
    }
    if "abundance" in tables and "trap_abundance" in tables:
        given = (
            tables["abundance"]
            .query("mean > 0")
            .rename(columns={"mean": "given", "sd": "given_sd"})
        )
        both = tables["trap_abundance"].merge(given)
        result["trap_comparison"] = both.assign(difference=both["mean"] / both["given"] - 1)
    return result
