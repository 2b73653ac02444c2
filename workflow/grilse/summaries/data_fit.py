"""How closely a fit follows each source of data (Favreau 2022, Appendix VI)."""

import numpy as np
import pandas as pd
import xarray as xr

from grilse.files import Tables
from grilse.fits.posterior import series_of, settings_of
from grilse.fits.replicates import fitted_truth, replicate
from grilse.intervals import interval


def _p_value(observed: np.ndarray, replicated: np.ndarray, expected: np.ndarray) -> float:
    """How often replicated data lie further from the fit than the real data do."""
    variance = np.maximum(np.mean((replicated - expected) ** 2, axis=0), 1e-12)
    real, new = (((x - expected) ** 2 / variance).sum(axis=1) for x in (observed, replicated))
    return float(np.mean(new >= real))


def data_fit_tables(fit: xr.DataTree) -> Tables:
    series, settings, truth = series_of(fit), settings_of(fit), fitted_truth(fit)
    table = series.table
    drawn = replicate(truth, series, settings.observation, np.random.default_rng(settings.seed))
    smolts = (table["stage"] == "smolt").to_numpy()
    age1_share = np.pad(truth.age1_share, ((0, 0), (0, (~smolts).sum())))
    aged = table["aged"].where(table["aged"] > 0).to_numpy()
    # Each source: its rows, and the observed, replicated and fitted values.
    sources = {
        "abundance": (smolts | ~smolts, table["mean"], drawn["mean"], truth.abundance),
        "female share": (
            smolts | ~smolts,
            table["females"] / (table["females"] + table["males"]),
            drawn["females"] / np.maximum(drawn["females"] + drawn["males"], 1),
            truth.females / truth.abundance,
        ),
        "age-1 share": (smolts, table["age1"] / aged, drawn["age1"] / aged, age1_share),
        "catch": (~smolts, table["catch"], drawn["catch"], truth.abundance * truth.exploitation),
    }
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
