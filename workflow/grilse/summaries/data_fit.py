"""How closely a fit follows each source of data (Favreau 2022, Appendix VI)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from grilse.fits.observations import kinds_for
from grilse.fits.observations.kind import Comparison, Fitted
from grilse.fits.posterior import Draws
from grilse.lifecycle import transitions
from grilse.tables.files import Tables
from grilse.tables.intervals import interval


def _p_value(observed: np.ndarray, replicated: np.ndarray, expected: np.ndarray) -> float:
    """How often replicated data lie further from the fit than the real data do."""
    variance = np.maximum(np.mean((replicated - expected) ** 2, axis=0), 1e-12)
    real, new = (((x - expected) ** 2 / variance).sum(axis=1) for x in (observed, replicated))
    return float(np.mean(new >= real))


def _by_row(draws: Draws) -> Fitted:
    runs = draws.known.runs.values()
    smolts = transitions.by_sex(draws["smolts"], draws["female_share"])
    fish = np.concatenate([smolts, np.stack([run.returns for run in runs], axis=1)], axis=1)
    deaths = np.vstack([0 * smolts[0], *(run.catch for run in runs)])
    return Fitted(draws, fish.transpose(0, 2, 1), deaths.T)


def _points(runs: pd.DataFrame, compared: Comparison) -> pd.DataFrame:
    """A value that the fit did not take as an observation is left empty."""
    predicted = interval(compared.replicated)
    return runs.assign(
        source=compared.source,
        observed=np.where(np.isfinite(compared.replicated[0]), compared.observed, np.nan),
        **interval(compared.fitted),
        predicted_q05=predicted["q05"],
        predicted_q95=predicted["q95"],
    )[compared.rows]


def _checks(points: pd.DataFrame, compared: Comparison) -> Iterator[dict]:
    for stage, rows in points.dropna(subset="observed").groupby("stage", sort=False):
        observed, at = rows["observed"], rows.index
        yield {
            "source": compared.source,
            "stage": stage,
            "observations": len(rows),
            "inside_90": observed.between(rows["predicted_q05"], rows["predicted_q95"]).mean(),
            "p_value": _p_value(
                observed.to_numpy()[None], compared.replicated[:, at], compared.fitted[:, at]
            ),
        }


def data_fit_tables(fit: xr.DataTree) -> Tables:
    if "posterior_predictive" not in fit:  # Format 1 stored none.
        return {}
    fitted, points, checks = _by_row(Draws.of(fit)), [], list[dict]()
    series = fitted.draws.series
    for kind in kinds_for(series.kind):
        if compared := kind.comparison(fitted):
            points.append(_points(series.table[["stage", "year"]], compared))
            checks += _checks(points[-1], compared)
    return {"data_fit": pd.concat(points), "data_fit_summary": pd.DataFrame(checks)}
