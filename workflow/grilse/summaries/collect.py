"""The tables of all fits, read one fit at a time."""

from collections.abc import Iterable

import pandas as pd
import xarray as xr

from grilse.files import Tables
from grilse.fits.posterior import settings_of
from grilse.sampling.storage import open_fits
from grilse.summaries.data_fit import data_fit_tables
from grilse.summaries.estimates import estimate_tables, explained_variance
from grilse.summaries.sensitivity import sensitivity_tables


def _stacked(by_fit: Iterable[tuple[str, Tables]]) -> Tables:
    parts: dict[str, list[pd.DataFrame]] = {}
    for fit, tables in by_fit:
        for name, table in tables.items():
            labelled = table.assign(fit=fit)[["fit", *table.columns]]
            parts.setdefault(name, []).extend([labelled] if len(table) else [])
    return {
        name: pd.concat(found or [pd.DataFrame()], ignore_index=True)
        for name, found in parts.items()
    }


def _diagnostics(fit: xr.DataTree) -> Tables:
    row = {
        name: fit.attrs[name]
        for name in ("max_rhat", "min_ess_bulk", "min_ess_tail", "divergences")
    }
    return {
        "diagnostics": pd.DataFrame([row | {"converged": bool(fit.attrs["converged"])}]),
        "mixing": fit["mixing"].to_dataset().to_dataframe().round(4),
        "sampling": pd.DataFrame(
            [
                {
                    "attempts": fit.attrs["attempts"],
                    "chains": fit["posterior"].sizes["chain"],
                    "draws": fit["posterior"].sizes["draw"],
                    "versions": fit.attrs["versions"],
                }
            ]
        ),
    }


def diagnostic_tables(paths: Iterable[str]) -> Tables:
    return _stacked((name, _diagnostics(fit)) for name, fit in open_fits(paths))


def _life_cycle(fit: xr.DataTree) -> Tables:
    priors = settings_of(fit).priors
    used = {name: prior for name, prior in priors if name != "other"} | priors.other
    listed = pd.DataFrame({"parameter": list(used), "prior": list(map(str, used.values()))})
    return (
        estimate_tables(fit) | data_fit_tables(fit) | sensitivity_tables(fit) | {"priors": listed}
    )


def life_cycle_tables(paths: Iterable[str]) -> Tables:
    tables = _stacked((name, _life_cycle(fit)) for name, fit in open_fits(paths))
    return tables | {"explained_variance": explained_variance(tables["parameters"])}
