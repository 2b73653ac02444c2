"""The share of a run that has usually been counted or caught by a date, from dated rows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from grilse.inputs.check import Checked
from grilse.inputs.pooling import as_modelled
from grilse.reading.dates import days_of_year
from grilse.tables.files import Tables
from grilse.tables.intervals import Z90

LEAST_YEARS, _LAST_YEARS = 5, 15  # Seasons and their rules change, so old years are left out.
_RUN = ["year", "stage"]
# On counted Norwegian rivers, the log catch rate differs from the experts' figure by this sd.
_EXPERTS_SD = 0.6
_LEAST_FISH = 5  # A run with fewer dated fish says little of their timing.
_FISH = {"abundance": "counted", "trap": "trapped", "spawners": "counted", "catches": "caught"}


def _totals(tables: Tables, name: str, columns: list[str], adults: tuple[str, ...]) -> pd.Series:
    table = tables.get(name, pd.DataFrame(columns=_RUN)).reindex(columns=[*_RUN, *columns])
    return as_modelled(table, adults).set_index(_RUN)[columns].sum(axis="columns", min_count=1)


def _counted_runs(tables: Tables, adults: tuple[str, ...]) -> pd.Series:
    """The estimate of a run, or else its spawners and the fish killed."""
    spawners = _totals(tables, "spawners", ["mean"], adults)
    killed = _totals(tables, "catches", ["catch"], adults).reindex(spawners.index).fillna(0)
    return _totals(tables, "abundance", ["mean"], adults).combine_first(spawners + killed).dropna()


def _range(shares: pd.Series, added_sd: float = 0) -> dict[str, float]:
    """The 90% interval of a new year's share, which allows for having few years to go by."""
    logs, years = np.log(shares), len(shares)
    of_years = stats.t.ppf(0.95, years - 1) * logs.std() * np.sqrt(1 + 1 / years)
    width = np.hypot(of_years, Z90 * added_sd)
    share, lower, upper = np.exp(logs.mean() + np.array([0, -width, width])).clip(max=1)
    return {"share": share, "lower": lower, "upper": upper, "years": years}


def _experts_rate(tables: Tables, stage: str) -> float | None:
    """Their latest."""
    rates = tables.get("catch_rates", pd.DataFrame()).reindex(columns=[*_RUN, "rate"])
    rates = rates[(rates["stage"] == stage) & (rates["rate"] > 0)]
    return rates.sort_values("year", na_position="first")["rate"].iloc[-1] if len(rates) else None


def shares_by_day(
    tables: Tables, name: str, rows: pd.DataFrame, adults: tuple[str, ...], day: float
) -> Iterator[dict]:
    """`rows` has the `fish` of the table of this name by year, stage and `day` of the year."""
    if "3SW" not in adults:
        rows = rows.replace({"stage": {"3SW": "2SW"}})
    rows = rows.assign(so_far=rows["fish"].where(rows["day"] <= day, 0))
    years = rows.groupby(_RUN)[["so_far", "fish"]].sum().query(f"fish >= {_LEAST_FISH}")
    years = years.join(_counted_runs(tables, adults).rename("run")).reset_index()
    for stage in adults:
        own = years[years["stage"] == stage].tail(_LAST_YEARS)
        so_far = own["so_far"].clip(lower=0.5)  # A year without a fish so far has no logarithm.
        if 2 * (own["so_far"] > 0).sum() <= len(own):
            continue
        if (is_counted := own["run"] > 0).sum() >= LEAST_YEARS:
            yield {"stage": stage, "of": "runs"} | _range((so_far / own["run"])[is_counted])
        elif (
            name == "catches" and len(own) >= LEAST_YEARS and (rate := _experts_rate(tables, stage))
        ):
            shares = rate * so_far / own["fish"]
            yield {"stage": stage, "of": "experts"} | _range(shares, _EXPERTS_SD)


def usual_shares(checked: Checked, month: int, day: int) -> pd.DataFrame:
    """A row for each dated table and each stage that has enough years."""
    (cut_off,) = days_of_year([f"2001-{month}-{day}"]).values()
    rows = [
        {"table": name} | row
        for name, dated in checked.dated.items()
        if checked.all_years
        for row in shares_by_day(checked.tables, name, dated, checked.all_years.adults, cut_off)
    ]
    return pd.DataFrame(rows, columns=["table", "stage", "of", "share", "lower", "upper", "years"])


def suggested_shares(checked: Checked, month: int, day: int) -> list[str]:
    """As lines for a person to read."""
    date = f"{day} {pd.Timestamp(2000, month, day).month_name()}"
    if (shares := usual_shares(checked, month, day)).empty:
        return [
            f"No usual share by {date} can be suggested. That needs {LEAST_YEARS} years of dated "
            "counts or catches, most of them with fish by that date. It also needs those years' "
            "runs, or the experts' catch rates."
        ]
    lines = []
    for name, rows in shares.groupby("table", sort=False):
        lines += [
            f"The share of the whole run that has usually been {_FISH[str(name)]} by {date}, "
            f"from the dates in {name}. Give it in `in_season`, beside a tally of the same kind.",
            "  stage,share,lower,upper",
            *(f"  {r.stage},{r.share:.2g},{r.lower:.2g},{r.upper:.2g}" for r in rows.itertuples()),
        ]
        if (rows["of"] == "experts").any():
            lines.append("  Where few runs were counted, this rests on the experts' catch rates.")
    return lines
