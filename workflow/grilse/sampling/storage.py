"""Fits on disk: ArviZ data in netCDF, with what is needed to trace them."""

import gc
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, Final

import numpy as np
import xarray as xr

from grilse import __version__
from grilse.errors import GrilseError, failed_write
from grilse.tables.files import atomic, hashes

FORMAT_VERSION = 4
_ENGINE: Final = "netcdf4"  # Three times as fast as h5netcdf, which reads the same files
# The bits that are kept of each draw in an array. The model's free variables keep eight significant
# digits, so that all else can be worked out again. What follows from them is kept within 0.025%.
FREE_BITS, DERIVED_BITS = 28, 12
_LOG_LIKELIHOOD_STEP = 2.0**-14  # It is the differences of log-likelihoods that matter.
FREE = "free_variables"  # The posterior's attribute that names them
_OF_DRAWS = {"posterior", "prior", "posterior_predictive", "prior_predictive", "log_likelihood"}
_COMPRESSED = {"zlib": True, "complevel": 1, "shuffle": True}
_PACKAGES = ("pymc", "pytensor", "nutpie", "numba", "arviz", "numpy", "scipy", "pandas", "xarray")


def versions() -> dict[str, str]:
    return {"grilse": __version__} | {package: version(package) for package in _PACKAGES}


def _in_arviz_order(draws: xr.Dataset) -> xr.Dataset:
    """`arviz.summary` mislabels a variable whose axes are not in the order it first met them in."""
    arrays = [str(name) for name in draws if draws[name].ndim > 2]
    arrays.sort(key=lambda name: (-draws[name].ndim, name))
    ordered = draws[[*(name for name in draws if name not in arrays), *arrays]]
    return ordered.transpose(*dict.fromkeys(dim for x in ordered.values() for dim in x.dims), ...)


def _cut_short(draws: np.ndarray, kept: int) -> np.ndarray:
    """The last digits of a draw are noise, and cannot be compressed.

    They are cut and not rounded, so that no share becomes one.
    """
    if draws.dtype.kind != "f" or (draws == draws.round()).all():  # Whole fish stay exact.
        return draws
    dropped, bits = max(np.finfo(draws.dtype).nmant - kept, 0), draws.view(f"u{draws.itemsize}")
    return (bits >> dropped << dropped).view(draws.dtype)


def _as_stored(draws: np.ndarray, group: str, is_free: bool) -> np.ndarray:
    if group == "log_likelihood":
        return np.round(draws / _LOG_LIKELIHOOD_STEP) * _LOG_LIKELIHOOD_STEP
    return _cut_short(draws, FREE_BITS if is_free else DERIVED_BITS)


def save_fit(
    fit: xr.DataTree,
    path: str | Path,
    inputs: Iterable[str | Path],
    raw: Mapping[str, str] | None = None,
) -> None:
    """`raw` holds the hashes of the files that the inputs came from."""
    fit = fit.copy()
    fit.attrs["input_hashes"] = json.dumps(hashes(inputs) | dict(raw or {}))
    for group in {"posterior", "prior"} & set(fit.children):
        fit[group] = _in_arviz_order(fit[group].to_dataset())
    encoding = {}
    for group in _OF_DRAWS & set(fit.children):
        draws = fit[group].to_dataset()
        arrays = {name: x for name, x in draws.items() if x.ndim > 2 and x.size}
        free = draws.attrs.get(FREE, "").split()
        cut = {n: x.copy(data=_as_stored(x.values, group, n in free)) for n, x in arrays.items()}
        fit[group] = draws.assign(cut)
        encoding[f"/{group}"] = {n: _COMPRESSED | {"chunksizes": x.shape} for n, x in cut.items()}
    with atomic(path) as scratch:
        try:
            fit.to_netcdf(scratch, engine=_ENGINE, encoding=encoding)
        except RuntimeError as error:  # This is how netCDF reports a full disk.
            raise failed_write(path, error) from None


def _with_ages_as_axes(posterior: xr.Dataset) -> xr.Dataset:
    """A life cycle of format 1 gains the shares by smolt age, and the order that ArviZ needs."""
    ages = xr.DataArray([1, 2], dims="smolt_age")
    names = {"smolt_age_shares": "age1_share", "cohort_age_shares": "cohort_age1_share"}
    shares = {
        new: xr.concat([posterior[old], 1 - posterior[old]], ages) for new, old in names.items()
    }
    posterior = posterior.assign(shares)
    return _in_arviz_order(posterior.transpose("chain", "draw", "sex", "sea_age", "smolt_age", ...))


def _with_each_variables_part(fit: xr.DataTree) -> xr.Dataset:
    """`arviz.loo` wants one variable, and `arviz.loo_pit` one for each that is observed.

    So the parts are added as coordinates, which only the second finds.
    """
    whole = fit["log_likelihood"].to_dataset()
    parts: dict[Any, Any] = {}
    for name, observed in fit["observed_data"].data_vars.items():
        points = whole["observations"].to_numpy()[..., whole["source"].to_numpy() == name]
        # The shares of a year's smolt ages are one observation, so each of them gets its term.
        points = points.reshape(*points.shape, *[1] * (observed.ndim - 1))
        points = np.broadcast_to(points, (*points.shape[:2], *observed.shape))
        parts[name] = (("chain", "draw", *observed.dims), points)
        parts |= {dim: observed[dim].variable for dim in observed.dims}
    return whole.assign_coords(parts)


def _refuse_later_format(attributes: Mapping[Any, Any], path: str | Path) -> None:
    if attributes.get("format_version", 0) > FORMAT_VERSION:
        raise GrilseError(f"{path} was written by a later grilse. Upgrade to read it.")


def open_groups(path: str | Path, *names: str) -> xr.DataTree:
    """A fit's attributes and these groups as they were stored, in a fraction of the time."""
    groups = {name: xr.load_dataset(path, group=name, engine=_ENGINE) for name in ("/", *names)}
    _refuse_later_format(groups["/"].attrs, path)
    return xr.DataTree.from_dict(groups)


def open_posterior(path: str | Path) -> xr.DataTree:
    """All that a projection needs, of a fit that this release wrote."""
    return open_groups(path, "posterior", "observed_data", "constant_data")


def open_fit(path: str | Path) -> xr.DataTree:
    """Read a fit that this or any earlier release wrote."""
    with xr.open_datatree(path, engine=_ENGINE) as fit:
        _refuse_later_format(fit.attrs, path)
        fit.load()
    if fit.attrs.get("format_version") == 1 and "returns" in fit["posterior"]:
        fit["posterior"] = _with_ages_as_axes(fit["posterior"].to_dataset())
    if fit.attrs.get("format_version") == 2 and "leaning" in fit["posterior"]:
        posterior = fit["posterior"].to_dataset()
        fit["posterior"] = posterior.assign(liability=posterior["leaning"])
    if "log_likelihood" in fit and "source" in fit["log_likelihood"].coords:
        fit["log_likelihood"] = _with_each_variables_part(fit)
    return fit


def open_fits(paths: Iterable[str | Path]) -> Iterator[tuple[str, xr.DataTree]]:
    """Each fit with its name, one in memory at a time."""
    for path in paths:
        gc.collect()  # A fit's groups refer to each other, so only this frees an earlier one.
        yield Path(path).stem, open_fit(path)
