"""Running baseline.jags on a fit's data and priors."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit

from benchmarks.measure import cost_of
from grilse.biology import SEA_AGES, SEXES
from grilse.config.priors import prior_data
from grilse.fits.observations import observations
from grilse.fits.posterior import series_of, settings_of

KEPT = 2500  # Draws a chain


def comparable(fit: xr.DataTree) -> dict[str, np.ndarray]:
    """Our draws of each unknown under its JAGS name, by chain, draw and JAGS's own order."""
    p = fit["posterior"].to_dataset()
    same = ("egg_survival", "capacity", "recruitment_sd", "survival_mean", "survival_sd", "parr")
    same += ("cohort_age1_share", "female_share", "post_smolt_survival", "maturation")  # type: ignore[assignment]
    draws = {name: p[name].to_numpy() for name in same}
    for name in ("maturation_mean", "maturation_sd"):
        draws[name] = np.stack([p[f"{name}_{sex}"] for sex in SEXES], axis=-1)
    rates = [p["exploitation"].sel(sea_age=age).dropna("year") for age in SEA_AGES]
    draws["exploitation"] = np.concatenate(rates, axis=-1)
    draws["first_smolts"], draws["first_age1_share"] = (
        p[n].to_numpy()[..., 0] for n in ("smolts", "age1_share")
    )
    for age, years in zip(SEA_AGES, (3, 4), strict=True):
        fish = p["returns"].sel(sea_age=age).isel(year=slice(years))
        draws[f"first_{age.lower()}"] = fish.sum("sex").to_numpy()
        draws[f"share_{age.lower()}"] = (fish.sel(sex="female") / fish.sum("sex")).to_numpy()
    return {name: values.reshape(*values.shape[:2], -1) for name, values in draws.items()}


def _data(fit: xr.DataTree) -> dict[str, Any]:
    series, settings = series_of(fit), settings_of(fit)
    seen: dict[str, Any] = observations(series, settings.observation)
    if any(len(seen[f"{kind}_at"]) for kind in ("sexing", "binomial_smolt_age")):
        raise ValueError("baseline.jags has binomial sex counts and Dirichlet ages only.")
    years, survival = (
        len(series.smolt_years),
        np.exp(list(settings.rates.log_sea_survival().values())),
    )
    unused = ("other", "growth_slope", "h2", "smolt_age_effect")
    return {
        **prior_data(**{name: prior for name, prior in settings.priors if name not in unused}),
        **{
            name: seen[name]
            for name in ("abundance", "error", "smolt_age", "catch", "catch_log_sd")
        },
        **{
            f"{name}_at": seen[f"{name}_at"] + 1
            for name in ("abundance", "smolt_age", "catch", "zero_catch")
        },
        "zero_catch": 0 * seen["zero_catch_at"],
        "sexed_at": seen["binomial_sexing_at"] + 1,
        "females": seen["binomial_sexing_females"],
        "sexed": seen["binomial_sexing_females"] + seen["binomial_sexing_males"],
        "weight": seen["smolt_age_weight"],
        "eggs_per_female": series.table["eggs_per_female"].to_numpy()[years:],
        **{"S": years, "s1": survival[0], "s2": survival[1]},
    }


def _start(draws: dict[str, np.ndarray], chain: int) -> dict[str, Any]:
    """A draw from our posterior: as good a start as there is."""
    start = {name: values[chain, 0] for name, values in draws.items()}
    female, male = start.pop("maturation_mean")
    start["log_parr"] = np.log(start.pop("parr"))
    start["logit_survival"] = logit(start.pop("post_smolt_survival"))
    start["logit_maturation"] = logit(start.pop("maturation")).reshape(2, -1).T
    return start | {"level": (female + male) / 2, "gap": female - male, ".RNG.seed": chain + 1}


def _dump(values: dict[str, Any]) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, float)
        text = f"c({', '.join(map(repr, array.ravel('F').tolist()))})"
        if array.ndim == 2:
            text = f"structure({text}, .Dim = c{array.shape})"
        lines.append(f"`{name}` <- {text}\n")
    return "".join(lines)


def _read_chain(folder: Path, chain: int) -> dict[str, np.ndarray]:
    index = pd.read_csv(folder / f"{chain}index.txt", sep=r"\s+", header=None)[0]
    values = pd.read_csv(folder / f"{chain}chain1.txt", sep=r"\s+", header=None)[1].to_numpy()
    values, names = values.reshape(len(index), -1).T, index.str.split("[").str[0]
    return {name: values[:, names == name] for name in names.unique()}


def run_jags(
    fit: xr.DataTree, iterations: int, folder: Path
) -> tuple[dict[str, np.ndarray], float]:
    """JAGS's draws, and its CPU seconds. One iteration in twenty goes to adapting."""
    ours = comparable(fit)
    chains = range(len(ours["parr"]))
    (folder / "data.R").write_text(_dump(_data(fit)))
    (folder / "model.jags").write_text(Path(__file__).with_name("baseline.jags").read_text())
    for chain in chains:
        generator = '`.RNG.name` <- "base::Mersenne-Twister"\n'
        (folder / f"{chain}.R").write_text(generator + _dump(_start(ours, chain)))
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
