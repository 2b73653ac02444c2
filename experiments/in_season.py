"""Does an update within the season hold the true run, and is it closer? Give the number of rivers.

Each simulated fish comes home on a day of its own, and whole years are early or late. The usual
share by a date is what `grilse check --share-by` would suggest from the river's earlier years. In
a collapse, four fifths of the fish never come, which no forecast could foresee.
"""

import sys
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from experiments.advice import SURVIVALS, YEARS, weather
from experiments.monitoring import on_two_cores, short_fit
from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.advised_catch import Rules
from grilse.assessment.angling import Angling
from grilse.assessment.forecast import outlook_of
from grilse.assessment.options import returns_by_stage
from grilse.assessment.outlook import Outlook, SeasonSoFar
from grilse.assessment.stock_advice import Estimate
from grilse.config.fits import ASSESSMENT
from grilse.config.loading import checked_config
from grilse.inputs.usual_share import shares_by_day
from grilse.simulate.angled_river import AngledDesign, angled_river
from grilse.simulate.individuals import Population, lives
from grilse.simulate.monitoring import monitored
from grilse.tables.files import Tables

COUNTER, SOME_COUNTS, NO_COUNTS = "a counter", "catches, with some counts", "catches alone"
DAYS = {"15 June": 166, "15 July": 196}
_USUAL_DAY = {"1SW": 195, "2SW": 165, "3SW": 155}
_YEAR_SD, _STAGE_SD, _FISH_SD = 7, 4, 25  # Days
_COLLAPSE = 0.2


def _river(kind: str, number: int, rng: np.random.Generator) -> tuple[Tables, dict, pd.DataFrame]:
    """Its tables and settings, and each `run` with the `fish` of it that a tally can see."""
    if kind == COUNTER:
        river = Population()
        census = lives(river, weather(river, SURVIVALS[number % len(SURVIVALS)], rng), rng)
        runs = census.query("stage != 'smolt'").eval("run = females + males").eval("fish = run")
        tables = monitored(census[census["year"] < YEARS], river, rng)
        first_year = tables["abundance"]["year"].max() + 1 - YEARS
        return tables, {}, runs.assign(year=runs["year"] + first_year)
    design = AngledDesign(seed=number, count_every=3 * (kind == SOME_COUNTS), size_classes=True)
    angled = angled_river(design)
    catches, last = angled.tables["catches"], angled.truth["year"].max()
    caught = catches.assign(fish=catches["catch"] + catches["released"].fillna(0))
    tables = {n: t[t["year"] < last] if "year" in t else t for n, t in angled.tables.items()}
    return tables, angled.settings, angled.truth.merge(caught)


def _arrived(runs: pd.DataFrame, day: int, rng: np.random.Generator) -> np.ndarray:
    late = pd.Series(rng.normal(0, _YEAR_SD, runs["year"].nunique()), runs["year"].unique())
    usual = runs["stage"].map(_USUAL_DAY) + runs["year"].map(late)
    share = stats.norm.cdf(day, rng.normal(usual, _STAGE_SD), _FISH_SD)
    return rng.binomial(runs["fish"].astype(int), share)


def _total(outlook: Outlook) -> Estimate:
    return Estimate.of(np.sum(list(returns_by_stage(outlook.unfished).values()), axis=0))


def _updates(
    before: Outlook, tables: Tables, runs: pd.DataFrame, name: str, rng: np.random.Generator
) -> Iterator[dict]:
    state, forecast = before.state, _total(before)
    for date, day in DAYS.items():
        runs = runs.assign(seen=_arrived(runs, day, rng))
        past, now = runs[runs["year"] < state.next_year], runs[runs["year"] == state.next_year]
        so_far, later = past.assign(day=day, fish=past["seen"]), past.assign(day=day + 1)
        dated = pd.concat([so_far, later.assign(fish=past["fish"] - past["seen"])])
        suggested = shares_by_day(tables, name, dated, state.calendar.adults, day)
        shares = pd.DataFrame(suggested, columns=["stage", "share", "lower", "upper"])
        for collapse in (False, True):
            kept = _COLLAPSE if collapse else 1
            seen = rng.binomial(now["seen"], kept)
            run = (seen + rng.binomial((now["run"] - now["seen"]).astype(int), kept)).sum()
            tally = now.assign(seen=seen, killed=np.nan).merge(shares, on="stage")
            tally = tally[["year", "stage", "seen", "share", "lower", "upper", "killed"]]
            after = _total(before.given(SeasonSoFar.of(tally, before.angling), 1))
            # The simplest update, which takes the forecast only for a stage without a usual share
            alone = {s: np.median(fish) for s, fish in returns_by_stage(before.unfished).items()}
            alone |= dict(zip(tally["stage"], tally["seen"] / tally["share"], strict=True))
            yield {
                "date": date,
                "collapse": collapse,
                "before": np.log(forecast.median / run),
                "tally_alone": np.log(max(sum(alone.values()), 0.5) / run),
                "after": np.log(after.median / run),
                "held_before": forecast.q05 <= run <= forecast.q95,
                "held_after": after.q05 <= run <= after.q95,
            }


def trials(case: tuple[str, int]) -> pd.DataFrame:
    (kind, number), rng = case, np.random.default_rng([37, case[1]])
    tables, settings, runs = _river(kind, number, rng)
    config = checked_config(settings | {"hindcast": {"draws": 250}})
    fit = short_fit(tables, ASSESSMENT, config, number)
    angling = Angling(current_state_of(fit, config.advice))
    rules = Rules(relative={}, limit=None, probability=0.75, highest_rate=0.5)
    name = "abundance" if kind == COUNTER else "catches"
    rows = pd.DataFrame(_updates(outlook_of(angling, rules, number), tables, runs, name, rng))
    return rows.assign(kind=kind, converged=bool(fit.attrs["converged"]))


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby(["collapse", "kind", "date"], sort=False)
    errors = groups[["before", "tally_alone", "after"]].agg(lambda x: np.sqrt((x**2).mean()))
    shares = groups[["held_before", "held_after", "converged"]].mean()
    return errors.join(shares).assign(bias=groups["after"].mean(), rivers=groups.size())


if __name__ == "__main__":
    cases = product(
        (COUNTER, SOME_COUNTS, NO_COUNTS), range(int(sys.argv[1]) if sys.argv[1:] else 50)
    )
    table = summary(pd.concat(on_two_cores(trials, cases)))
    print(table.sort_index(level=0, sort_remaining=False).round(2).to_string())
