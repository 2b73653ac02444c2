"""Fits on disk: ArviZ data in netCDF, with what is needed to trace them."""

import json
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import xarray as xr

from grilse import __version__
from grilse.errors import GrilseError
from grilse.files import atomic, hashes

FORMAT_VERSION = 1
_PACKAGES = ("pymc", "pytensor", "nutpie", "numba", "arviz", "numpy", "scipy", "pandas", "xarray")


def versions() -> dict[str, str]:
    return {"grilse": __version__} | {package: version(package) for package in _PACKAGES}


def as_fit(sample: Any, config: str, **groups: xr.Dataset) -> xr.DataTree:
    """A `convergence.Sample` and its settings, as JSON, in ArviZ's layout."""
    fit = xr.DataTree.from_dict(
        {
            "posterior": sample.posterior,
            "sample_stats": sample.statistics,
            "mixing": sample.mixing.astype({"quantity": object}).rename_axis("element").to_xarray(),
            **groups,
        }
    )
    fit.attrs = {
        "format_version": FORMAT_VERSION,
        "config": config,
        "versions": json.dumps(versions()),
        **sample.verdict,
    }
    return fit


def save_fit(fit: xr.DataTree, path: str | Path, inputs: Iterable[str | Path]) -> None:
    fit.attrs["input_hashes"] = json.dumps(hashes(inputs))
    with atomic(path) as scratch:
        fit.to_netcdf(scratch, engine="h5netcdf")


def open_fit(path: str | Path) -> xr.DataTree:
    """Read a fit that this or any earlier release wrote."""
    with xr.open_datatree(path, engine="h5netcdf") as fit:
        if fit.attrs.get("format_version", 0) > FORMAT_VERSION:
            raise GrilseError(f"{path} was written by a later grilse. Upgrade to read it.")
        return fit.load()


def open_fits(paths: Iterable[str | Path]) -> Iterator[tuple[str, xr.DataTree]]:
    """Each fit with its name, one in memory at a time."""
    return ((Path(path).stem, open_fit(path)) for path in paths)
