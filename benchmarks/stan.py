"""Running baseline.stan on a fit's data and priors."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit

from benchmarks.baseline import comparable, data_of, r_dump
from benchmarks.measure import cost_of
from grilse.biology import SEXES

HERE = Path(__file__).parent
WARM_UP, KEPT = 500, 2000  # A chain


def _start(fit: xr.DataTree, chain: int) -> dict[str, Any]:
    start = {name: values[chain, 0] for name, values in comparable(fit).items()}
    draw = fit["posterior"].to_dataset().isel(chain=chain, draw=0)
    runs = draw["returns"].sum("sex", skipna=False).transpose("sea_age", "year").to_numpy()
    rates = logit(start.pop("maturation")).reshape(len(SEXES), -1)
    z = (rates - start["maturation_mean"][:, None]) / start["maturation_sd"][:, None]
    start |= {f"z_{sex}": of_sex for sex, of_sex in zip(SEXES, z, strict=True)}
    start["log_parr"] = np.log(start.pop("parr"))
    start["survivors"] = logit(start.pop("post_smolt_survival")) + np.log(draw["smolts"])
    start["takings"] = logit(start.pop("exploitation")) + np.log(runs[np.isfinite(runs)])
    return start


def run_stan(fit: xr.DataTree, folder: Path) -> tuple[dict[str, np.ndarray], float]:
    """Stan's draws, and its CPU seconds without compiling."""
    ours, data = comparable(fit), data_of(fit, HERE / "baseline.stan")
    chains = len(ours["parr"])
    data |= {"caught": data.pop("catch"), "caught_at": data.pop("catch_at")}  # A reserved word
    sizes = {f"n_{name[:-3]}": len(rows) for name, rows in data.items() if name.endswith("_at")}
    (folder / "data.R").write_text(r_dump(data | sizes))
    for chain in range(chains):
        (folder / f"{chain}.R").write_text(r_dump(_start(fit, chain)))
    lengths = map(str, (chains, WARM_UP, KEPT))
    cost_of("Rscript", HERE / "stan.R", HERE / "baseline.stan", *lengths, folder=folder)
    costs, table = pd.read_csv(folder / "costs.csv").iloc[0], pd.read_csv(folder / "draws.csv")
    print(
        f"Stan compiled in {costs['compiling']:.0f} CPU s, took {costs['gradients']:.0f} gradients "
        f"a draw, and had {costs['divergences']:.0f} divergences."
    )
    names = table.columns.str.split("[").str[0]
    draws = {name: table.loc[:, names == name].to_numpy() for name in ours}
    return {name: x.reshape(chains, KEPT, -1) for name, x in draws.items()}, costs["sampling"]
