"""Each region's shared trends, and which rivers follow them (docs/regions.md)."""

import logging
import math
from itertools import islice

import numpy as np
import pandas as pd

from grilse.assessment.status import change
from grilse.config.fits import Sampler
from grilse.region.trend_model import Draws, TrendModel, recent_contrast
from grilse.sampling.mixing import judge, longest_chain, mixing_of
from grilse.sampling.seeds import seed_for
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY, interval

log = logging.getLogger(__name__)

QUANTITIES = ("returns", "survival", "maturation")
LEAST_YEARS = 10  # That a river must have in common with others of its region
SHARED = 0.95  # The chance above which a trend is called shared
FOLLOWS = 0.9  # And above which a river is said to follow it
_COLUMNS = {
    "shared_trends": ["region", "quantity", "year", *NINETY],
    "synchrony": ["region", "quantity", "river", *NINETY],
    "trend_verdicts": ["region", "quantity", "verdict", "probability", "rivers"],
}


def _converged_draws(model: TrendModel, sampler: Sampler, seed: int) -> tuple[Draws, bool]:
    """The chains go on until they meet the criteria of the rivers' own fits, or their limit."""
    rng = np.random.default_rng(seed)
    chains = [model.chain(sampler.tune, rng) for _ in range(sampler.chains)]
    drawn, length = [list[Draws]() for _ in chains], sampler.draws
    while True:
        for chain, of_chain in zip(chains, drawn, strict=True):
            of_chain += islice(chain, length - len(of_chain))
        arrays = {
            name: np.array([[d[name] for d in of_chain] for of_chain in drawn])
            for name in drawn[0][0]
        }
        converged = bool(judge(mixing_of(arrays), 0, sampler)["converged"])
        if converged or length == longest_chain(sampler):
            return {name: np.concatenate(values) for name, values in arrays.items()}, converged
        length = min(math.ceil(1.6 * length), longest_chain(sampler))


def _ratios(changes: np.ndarray) -> pd.DataFrame:
    """Changes on the log or logit scale, by draw, as ratios with a word for each."""
    table = pd.DataFrame(interval(np.exp(changes)))
    return table.assign(verdict=[change(row) for row in table.to_dict("records")])


def _with_common_years(rows: pd.DataFrame) -> pd.DataFrame:
    in_common = rows.groupby("year")["river"].transform("size") > 1
    enough = in_common.groupby(rows["river"]).transform("sum") >= LEAST_YEARS
    return rows if enough.all() else _with_common_years(rows[enough])


def trend_of(rows: pd.DataFrame, sampler: Sampler, seed: int) -> Tables:
    """`rows` have each `river` and `year`, with an `anomaly` and its `anomaly_sd`."""
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    estimates, errors = (
        rows.pivot(index="river", columns="year", values=name).reindex(columns=years)
        for name in ("anomaly", "anomaly_sd")
    )
    model = TrendModel(estimates.to_numpy(), errors.to_numpy())
    draws, converged = _converged_draws(model, sampler, seed)
    chance, in_common = draws["is_shared"].mean(), model.has_data.sum(axis=0) > 1
    is_shared, follows = converged and chance > SHARED, (draws["loading"] != 0).mean(axis=0)

    rivers = pd.DataFrame({"river": estimates.index, **interval(draws["explained"])})
    rivers["probability_follows"] = follows
    rivers["follows"] = np.select(
        [is_shared & (follows > FOLLOWS), converged & (follows < 1 - FOLLOWS)],
        ["yes", "no"],
        "open",
    )
    rivers = rivers.join(pd.DataFrame(interval(draws["loading"])).add_prefix("loading_"))
    rivers = rivers.join(_ratios(draws["own_change"]).add_prefix("own_change_"))
    rivers["last_year"] = rows.groupby("river")["year"].max().to_numpy()
    verdict = {
        "verdict": "shared" if is_shared else "not_shown" if converged else "unconverged",
        "probability": chance,
        "rivers": len(rivers),
        "first_year": years[in_common][0],
        "last_year": years[in_common][-1],
    }
    recent = _ratios((draws["trend"] @ recent_contrast(in_common))[:, None])
    return {
        "shared_trends": pd.DataFrame({"year": years, **interval(draws["trend"])})[in_common],
        "synchrony": rivers,
        "trend_verdicts": pd.DataFrame([verdict]).join(recent.add_prefix("change_")),
    }


def trend_tables(anomalies: pd.DataFrame, sampler: Sampler, seed: int) -> Tables:
    """`anomalies` also have each river's `region`, and a `quantity`."""
    parts = {name: [pd.DataFrame(columns=columns)] for name, columns in _COLUMNS.items()}
    for quantity in QUANTITIES if len(anomalies) else ():
        for region, rows in anomalies[anomalies["quantity"] == quantity].groupby(
            "region", sort=False
        ):
            if len(rows := _with_common_years(rows)):
                log.info("Finding the shared trend of %s in %s.", quantity, region)
                for name, table in trend_of(rows, sampler, seed_for(seed, quantity)).items():
                    parts[name].append(table.assign(region=region, quantity=quantity))
    return {name: pd.concat(tables).infer_objects() for name, tables in parts.items()}
