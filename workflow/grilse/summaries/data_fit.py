"""How closely a fit follows each source of data (Favreau 2022, Appendix VI)."""

import numpy as np
import pandas as pd
import xarray as xr

from grilse.fits.observed_rows import as_columns
from grilse.fits.posterior import Draws, flat
from grilse.lifecycle import transitions
from grilse.prepare.catch_record import CatchRecord
from grilse.tables.files import Tables
from grilse.tables.intervals import interval


def _p_value(observed: np.ndarray, replicated: np.ndarray, expected: np.ndarray) -> float:
    """How often replicated data lie further from the fit than the real data do."""
    variance = np.maximum(np.mean((replicated - expected) ** 2, axis=0), 1e-12)
    real, new = (((x - expected) ** 2 / variance).sum(axis=1) for x in (observed, replicated))
    return float(np.mean(new >= real))


def _expected_catches(draws: Draws, runs: np.ndarray) -> np.ndarray:
    """Where catches are evidence of the runs, the fish that the catches table should show."""
    calendar, shares = draws.calendar, draws["share_caught"]
    by_row = [shares[at, : len(calendar.years(stage))] for at, stage in enumerate(calendar.adults)]
    caught = np.vstack([0 * draws["smolts"], *by_row]).T * runs
    record = CatchRecord.of(draws.series, draws.settings.priors.share_caught)
    return caught * record.reported(draws.earlier_releases[:, None])


def _by_row(draws: Draws) -> tuple[np.ndarray, np.ndarray]:
    """Fish by sex, draw and row, and deaths in the fishery by draw and row."""
    runs = draws.known.runs.values()
    smolts = transitions.by_sex(draws["smolts"], draws["female_share"])
    fish = np.concatenate([smolts, np.stack([run.returns for run in runs], axis=1)], axis=1)
    return fish.transpose(0, 2, 1), np.vstack([0 * smolts[0], *(run.catch for run in runs)]).T


def data_fit_tables(fit: xr.DataTree) -> Tables:
    if "posterior_predictive" not in fit:  # Format 1 stored none.
        return {}
    draws = Draws.of(fit)
    series, table, (fish, catch) = draws.series, draws.series.table, _by_row(draws)
    replicates = {str(name): flat(x) for name, x in fit["posterior_predictive"].data_vars.items()}
    drawn = as_columns(replicates, series, draws.settings.observation)
    smolts = (table["stage"] == "smolt").to_numpy()
    commonest = series.usual_ages.argmax()
    age, aged = (
        series.calendar.smolt_ages[commonest],
        table["aged"].where(table["aged"] > 0).to_numpy(),
    )
    share = draws["smolt_age_shares"][commonest, series.smolt_year_places].T
    counted = ~smolts | series.counts_smolts
    # Each source: its rows, and the observed, replicated and fitted values.
    sources = {
        "abundance": (counted, table["mean"], drawn["mean"], fish.sum(axis=0)),
        "female share": (
            smolts | ~smolts,
            table["females"] / (table["females"] + table["males"]),
            drawn["females"] / np.maximum(drawn["females"] + drawn["males"], 1),
            fish[0] / fish.sum(axis=0),
        ),
        f"age-{age} share": (
            smolts | np.isfinite(drawn[f"age{age}"][0]),
            table[f"age{age}"] / aged,
            drawn[f"age{age}"] / aged,
            share,
        ),
        "catch": (~smolts, table["catch"], drawn["catch"], catch),
    }
    if "share_caught" in draws:
        caught, expected = pd.Series(series.fish_caught), _expected_catches(draws, fish.sum(axis=0))
        sources["catch"] = (~smolts, caught, drawn["catch"], expected)
    if "spawners" in table:
        sources["spawners"] = (
            ~smolts,
            table["spawners"],
            drawn["spawners"],
            fish.sum(axis=0) - catch,
        )
    points, verdicts = [], []
    for source, (rows, observed, replicated, fitted) in sources.items():
        observed = observed.where(np.isfinite(replicated[0]))
        predicted = interval(replicated)
        found = table[["stage", "year"]].assign(
            source=source, observed=observed, **interval(fitted)
        )
        found = found.assign(predicted_q05=predicted["q05"], predicted_q95=predicted["q95"])[rows]
        points.append(found)
        for stage, seen in found.dropna(subset="observed").groupby("stage", sort=False):
            at = seen.index
            verdicts.append(
                {
                    "source": source,
                    "stage": stage,
                    "observations": len(seen),
                    "inside_90": seen["observed"]
                    .between(seen["predicted_q05"], seen["predicted_q95"])
                    .mean(),
                    "p_value": _p_value(
                        seen[["observed"]].to_numpy().T, replicated[:, at], fitted[:, at]
                    ),
                }
            )
    return {"data_fit": pd.concat(points), "data_fit_summary": pd.DataFrame(verdicts)}
