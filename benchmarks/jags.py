"""Running baseline.jags on a fit's data and priors."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit

from benchmarks.baseline import comparable, data_of, r_dump
from benchmarks.measure import cost_of

MODEL = Path(__file__).with_name("baseline.jags")
KEPT = 2500  # Draws a chain


def _start(draws: dict[str, np.ndarray], chain: int) -> dict[str, Any]:
    """A draw from our posterior: as good a start as there is."""
    start = {name: values[chain, 0] for name, values in draws.items()}
    female, male = start.pop("maturation_mean")
    start["log_parr"] = np.log(start.pop("parr"))
    start["logit_survival"] = logit(start.pop("post_smolt_survival"))
    start["logit_maturation"] = logit(start.pop("maturation")).reshape(2, -1).T
    return start | {"level": (female + male) / 2, "gap": female - male, ".RNG.seed": chain + 1}


def _read_chain(folder: Path, chain: int) -> dict[str, np.ndarray]:
    index = pd.read_csv(folder / f"{chain}index.txt", sep=r"\s+", header=None)[0]
    values = pd.read_csv(folder / f"{chain}chain1.txt", sep=r"\s+", header=None)[1].to_numpy()
    values, names = values.reshape(len(index), -1).T, index.str.split("[").str[0]
    return {name: values[:, names == name] for name in names.unique()}


def run_jags(
    fit: xr.DataTree, folder: Path, iterations: int
) -> tuple[dict[str, np.ndarray], float]:
    """JAGS's draws, and its CPU seconds. One iteration in twenty goes to adapting."""
    ours = comparable(fit)
    chains = range(len(ours["parr"]))
    (folder / "data.R").write_text(r_dump(data_of(fit, MODEL)))
    (folder / "model.jags").write_text(MODEL.read_text())
    for chain in chains:
        generator = '`.RNG.name` <- "base::Mersenne-Twister"\n'
        (folder / f"{chain}.R").write_text(generator + r_dump(_start(ours, chain)))
        script = [
            "model in model.jags",
            "data in data.R",
            "compile, nchains(1)",
            f'parameters in "{chain}.R"',
        ]
        script += ["initialize", f"adapt {iterations // 20}"]
        script += [f"monitor {name}, thin({max(iterations // KEPT, 1)})" for name in ours]
        script += [f"update {iterations}", f'coda *, stem("{chain}")', ""]
        (folder / f"{chain}.cmd").write_text("\n".join(script))
    with ThreadPoolExecutor(2) as pool:
        costs = list(pool.map(lambda chain: cost_of("jags", f"{chain}.cmd", folder=folder), chains))
    by_chain = [_read_chain(folder, chain) for chain in chains]
    draws = {name: np.stack([chain[name] for chain in by_chain]) for name in ours}
    return draws, sum(cost.cpu_seconds for cost in costs)
