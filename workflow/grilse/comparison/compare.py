"""Comparing a river's results with its earlier ones. Only tables are read, and no fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from pyarrow import ArrowException

from grilse.assessment.stock_advice import Estimate, StockAdvice
from grilse.assessment.stock_state import status_of
from grilse.comparison import changed_inputs as inputs
from grilse.comparison.changes import Comparison, Headline, InputChanges, PastForecast, StatusChange
from grilse.comparison.stored_results import FIT, StoredRiver
from grilse.config.fits import ASSESSMENT
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.tables.files import Tables, read_tables, rows_of

COLUMNS = ["quantity", "year", "previous", "current"]
COLUMNS += ["previous_q05", "previous_q95", "previous_word", "current_word", "previous_year"]
_ESTIMATES = ["returns", "spawners", "eggs"]


@dataclass(frozen=True)
class _Run:
    stored: StoredRiver
    inputs: Tables
    tables: Tables

    @classmethod
    def of(cls, stored: StoredRiver) -> "_Run":
        try:
            return cls(stored, read_tables(stored.input_files), read_tables(stored.table_files))
        except (ValueError, OSError, ArrowException) as error:
            raise GrilseError(
                f"previous: a table of {stored.folder} is damaged ({error}). Restore it."
            ) from None

    def rows(self, table: str, **equal: Any) -> pd.DataFrame:
        return rows_of(self.tables, table, **equal)

    @cached_property
    def headline(self) -> Headline | None:
        if self.rows("advice").empty:
            return None
        advice, grades = self.rows("advice").fillna(0).iloc[0], self.grades
        limit = self.rows("assessment").get("limit", pd.Series()).dropna()
        return Headline(
            year=advice["year"],
            exploitation=advice["exploitation"],
            quota=advice["quota"],
            grade=grades["grade"].iloc[-1] if len(grades) else None,
            limit=limit.iloc[0] if len(limit) else None,
        )

    @property
    def is_update(self) -> bool:
        return len(self.rows("season_update")) > 0

    @property
    def grades(self) -> pd.DataFrame:
        return self.rows("conservation", method="life_cycle")

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Those of the years with data, by quantity and year."""
        columns = ["quantity", "year", "median", "q05", "q95", "probability_limit_met", "has_data"]
        rows = self.rows("status").reindex(columns=columns)
        rows = rows[rows["quantity"].isin(_ESTIMATES) & rows["has_data"].ne(False)]
        return rows.set_index(["quantity", "year"])


def _refuse_unrelated(then: _Run, now: _Run, config: Config) -> None:
    earlier = then.stored.config.get("river")
    is_named_alike = earlier and str(earlier).casefold() == (config.river or "").casefold()
    if not (is_named_alike or inputs.have_the_same_counts(then.inputs, now.inputs)):
        raise GrilseError(
            f"previous: {then.stored.folder} seems to be of another river, since its counts and "
            "catches are unlike this one's. Give this river's earlier results. Two runs with the "
            "same name under `river` are always compared."
        )


def _refuse_last_years_tally(then: _Run, now: _Run) -> None:
    old, new = then.inputs.get(inputs.TALLY), now.inputs.get(inputs.TALLY)
    years = [run.headline and run.headline.year for run in (then, now)]
    is_same = old is not None and new is not None and old.equals(new)
    if is_same and years[0] != years[1] and then.is_update and now.is_update:
        raise GrilseError(
            f"The table in_season has the same tally for {years[1]} as {then.stored.folder} had "
            f"for {years[0]}. If that season is over, delete the table. If not, give it a `year`."
        )


def _past_forecast(then: _Run, advice: StockAdvice) -> PastForecast | None:
    year = advice.state.years[-1]
    if (rows := then.rows("advice", year=year)).empty:
        return None
    row = rows.iloc[0]
    forecast = Estimate(median=row["returns"], q05=row["returns_q05"], q95=row["returns_q95"])
    updated = None
    if len(update := then.rows("season_update", quantity="returns", year=year)):
        before = {level: update[f"before_{level}"].iloc[0] for level in Estimate.model_fields}
        forecast, updated = Estimate(**before), forecast
    count = advice.state.last_count
    came = advice.state.last_returns.median if count is None else count
    return PastForecast(
        year=year, forecast=forecast, updated=updated, came=came, is_count=count is not None
    )


def _changed_code(then: dict[str, str], now: dict[str, str], has_other_model: bool) -> pd.DataFrame:
    """A row for each job. The fit's fingerprint includes its model, which is a setting."""
    then = then or dict.fromkeys(now, "an earlier release")
    rows = [
        {"table": inputs.SOFTWARE, "column": job, "previous": then[job], "current": now[job]}
        for job in now
        if then.get(job, now[job]) != now[job] and not (job == FIT and has_other_model)
    ]
    return pd.DataFrame(rows, columns=inputs.COLUMNS, dtype=object).assign(change="version")


def _changed_inputs(then: _Run, now: _Run, config: Config) -> pd.DataFrame:
    years = (table["year"].max() for table in then.inputs.values() if "year" in table)
    first_new_year = then.headline.year if then.headline else pd.Series(years).max() + 1
    parts = [inputs.changed_tables(then.inputs, now.inputs, first_new_year).astype(object)]
    if then.stored.config:
        parts.append(inputs.changed_settings(then.stored.config, config))
    has_other_model = f"fits.{ASSESSMENT}.variant" in set(parts[-1]["column"])
    parts.append(_changed_code(then.stored.code, now.stored.code, has_other_model))
    table = pd.concat(parts, ignore_index=True)[inputs.COLUMNS]
    shown = table[["previous", "current"]].map(
        lambda value: f"{value:.10g}" if isinstance(value, float) else value, "ignore"
    )
    return table.assign(year=table["year"].astype(float).astype("Int64"), **shown)


def _input_changes(changed: pd.DataFrame, config: Config, uses_tally: bool) -> InputChanges:
    of_config = changed.loc[changed["table"] == inputs.CONFIG, "column"]
    data = changed[changed["table"].isin(inputs.tables_behind_advice(config))]
    is_new = data["change"] == inputs.NEW_YEAR
    # Tables by smolt year run behind the others, and would make one new year read as two.
    is_by_smolt_year = data["table"].isin(inputs.BY_SMOLT_YEAR)
    new = data[is_new & ~is_by_smolt_year] if (is_new & ~is_by_smolt_year).any() else data[is_new]
    return InputChanges(
        new_years=tuple(sorted(set(new["year"]))),
        old_data={
            str(name): tuple(sorted(set(years.dropna())))
            for name, years in data[~is_new].groupby("table", sort=False)["year"]
        },
        tally=uses_tally and (changed["table"] == inputs.TALLY).any(),
        settings=tuple(key for key in of_config if inputs.bears_on_advice(key, config)),
        version=(changed["table"] == inputs.SOFTWARE).any(),
    )


def _statuses(then: _Run, now: _Run) -> pd.DataFrame:
    """By year. Both are judged by today's rule."""
    chances = pd.DataFrame(
        {
            side: run.estimates["probability_limit_met"].dropna().droplevel("quantity")
            for side, run in {"previous": then, "current": now}.items()
        }
    ).dropna()
    return chances.join(chances.map(status_of).add_suffix("_word"))


def _changes(then: _Run, now: _Run, statuses: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    names = {"median": "previous", "q05": "previous_q05", "q95": "previous_q95"}
    estimates = then.estimates[list(names)].rename(columns=names)
    estimates = estimates.join(now.estimates["median"].rename("current"), how="outer")
    statuses = statuses.assign(quantity="probability_limit_met")
    rows = [*estimates.reset_index().to_dict("records"), *statuses.reset_index().to_dict("records")]
    if past := comparison.forecast:
        row = {names[level]: fish for level, fish in past.forecast}
        rows.append({"quantity": "forecast", "year": past.year, "current": past.came} | row)
    if comparison.then:
        years = {"year": comparison.now.year, "previous_year": comparison.then.year}
        for name in ("exploitation", "quota", "limit"):
            sides = {
                "previous": getattr(comparison.then, name),
                "current": getattr(comparison.now, name),
            }
            rows.append({"quantity": name} | years | sides)
        grade: dict[str, Any] = {"quantity": "grade"} | years
        for side, run in {"previous": then, "current": now}.items():
            for last in run.grades.tail(1).to_dict("records"):
                grade |= {side: last["recent_probability"], f"{side}_word": last["grade"]}
        rows.append(grade)
    return pd.DataFrame(rows, columns=COLUMNS).astype({"previous_year": "Int64"})


def compare(
    earlier: StoredRiver, current: StoredRiver, advice: StockAdvice, config: Config
) -> tuple[Comparison, Tables]:
    then, now = _Run.of(earlier), _Run.of(current)
    _refuse_unrelated(then, now, config)
    _refuse_last_years_tally(then, now)
    changed, statuses = _changed_inputs(then, now, config), _statuses(then, now)
    assert now.headline
    comparison = Comparison(
        then=then.headline,
        now=now.headline,
        had_converged=then.rows("warnings", warning="unconverged").empty,
        forecast=_past_forecast(then, advice),
        years_in_both=len(statuses),
        years_met=statuses[["previous_word", "current_word"]].eq("met").sum().tolist(),
        status_changes=tuple(
            StatusChange(year=row.Index, then=row.previous_word, now=row.current_word)
            for row in statuses.itertuples()
            if row.previous_word != row.current_word
        ),
        inputs=_input_changes(changed, config, then.is_update or now.is_update),
    )
    changes = _changes(then, now, statuses, comparison)
    return comparison, {"changes": changes, "changed_inputs": changed}
