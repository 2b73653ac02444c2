"""Do catches tell the run of a simulated river whose share caught falls? Give the number of rivers.

Each is fitted with a count of its spawners every third year, and with none. Every other river is
known by size classes.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from experiments.monitoring import on_two_cores, short_fit
from grilse.config.loading import checked_config
from grilse.fits.posterior import flat
from grilse.simulate.angled_river import AngledDesign, AngledRiver, angled_river
from grilse.tables.intervals import interval


def fit_of(river: AngledRiver, seed: int, draws: int = 250) -> xr.DataTree:
    config = checked_config(river.settings | {"hindcast": {"draws": draws}})
    return short_fit(river.tables, "assessment", config, seed)


def whole_runs(fit: xr.DataTree, years: pd.Index) -> np.ndarray:
    """By draw and year."""
    return flat(fit["posterior"]["returns"].sel(year=years).sum(["sex", "sea_age"]))


def against_truth(river: AngledRiver, fit: xr.DataTree) -> pd.DataFrame:
    true = river.truth.groupby("year")["run"].sum()
    years = pd.DataFrame(interval(whole_runs(fit, true.index)), true.index)
    return years.assign(
        held=true.between(years["q05"], years["q95"]), error=np.log(years["median"] / true)
    )


def trial(case: tuple[int, int]) -> pd.DataFrame:
    number, count_every = case
    river = angled_river(
        AngledDesign(seed=number, count_every=count_every, size_classes=number % 2 == 0)
    )
    years = against_truth(river, fit := fit_of(river, number))
    counted = years.index.isin(river.tables.get("spawners", {}).get("year", []))
    labels = {
        "river": number,
        "count_every": count_every,
        "converged": bool(fit.attrs["converged"]),
    }
    return years.reset_index().assign(counted=counted, **labels)


if __name__ == "__main__":
    cases = product(range(int(sys.argv[1]) if sys.argv[1:] else 40), (3, 0))
    for count_every, years in pd.concat(on_two_cores(trial, cases)).groupby("count_every"):
        print(f"Counted every {count_every} years" if count_every else "Never counted")
        print("  Fits that met their criteria:", years.groupby("river")["converged"].all().sum())
        last = years["year"] == years["year"].max()
        for name, subset in {
            "All years": years,
            "Uncounted": years[~years["counted"]],
            "Last": years[last],
        }.items():
            by_river = subset.groupby("river")["held"].mean()
            print(
                f"  {name}: {subset['held'].mean():.1%} (± {by_river.sem():.1%}) held, error "
                f"{np.sqrt((subset['error'] ** 2).mean()):.2f}, bias {subset['error'].mean():+.2f}"
            )
