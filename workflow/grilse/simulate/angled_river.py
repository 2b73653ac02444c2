"""A river of individual fish that is known from its rod catches, and from any counts of spawners.

The share caught falls steadily, more and more fish are released, and the river closes for a while.
Its experts give one figure for all years, and miss their own range about a third of the time.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.biology import SEA_AGES
from grilse.simulate.individuals import Population, Weather, lives, wander
from grilse.simulate.monitoring import FIRST_YEAR
from grilse.tables.files import Tables

_EGGS = {"1SW": 3000.0, "2SW": 7000.0, "3SW": 11_000.0}
_CATCHABILITY = {"1SW": 0.15, "2SW": -0.1, "3SW": -0.3}  # On the logit of the share caught
# By sea age, the chances of being small, medium and large
_SIZES = {"1SW": (0.95, 0.05, 0), "2SW": (0.25, 0.65, 0.1), "3SW": (0, 0.3, 0.7)}
_FATES = ["killed", "dying", "surviving", "uncaught"]
_SURVIVAL = -2.0  # On the logit scale
_COUNT_CV = 0.12
_EXPERTS_RANGE = 0.1  # On each side of their figure


@dataclass(frozen=True)
class AngledDesign:
    years: int = 30
    size: float = 1.0
    seed: int = 1
    count_every: int = 0  # Years between counts of spawners. With 0, there are none.
    size_classes: bool = False
    smolt_ages: dict[int, float] = field(default_factory=lambda: {2: 0.25, 3: 0.6, 4: 0.15})
    share_caught: tuple[float, float] = (0.55, 0.25)  # In the first year and in the last
    habitat: tuple[float, float] = (1, 1)  # What the survival of eggs is multiplied by, likewise
    variation: float = 1.0  # Multiplies the sd of all that varies between years
    experts_error: float = 0.4  # The sd of their error, on the logit of the share caught


@dataclass(frozen=True)
class AngledRiver:
    tables: Tables
    settings: dict[str, Any]  # For its config
    truth: pd.DataFrame  # Each stage's `run` and `spawners`, by year


def _weather(design: AngledDesign, before: int, rng: np.random.Generator) -> Weather:
    years, scale = before + design.years, design.variation
    elapsed = np.clip((np.arange(years) - before) / (design.years - 1), 0, 1)
    first, last = logit(design.share_caught)
    share = first + (last - first) * elapsed + rng.normal(0, 0.3 * scale, years)
    is_open = abs(elapsed - 0.4) > 0.04
    habitat = design.habitat[0] * (design.habitat[1] / design.habitat[0]) ** elapsed
    return Weather(
        habitat * np.exp(wander("independent", years, 0.3 * scale, rng)),
        expit(_SURVIVAL + wander("autocorrelated", years, 0.4 * scale, rng)),
        wander("autocorrelated", years, 0.25 * scale, rng) + rng.normal(0, 0.1 * scale, (2, years)),
        {
            s: is_open * expit(share + catchability + rng.normal(0, 0.2 * scale, years))
            for s, catchability in _CATCHABILITY.items()
        },
        released=0.5 * elapsed**2,
    )


def _by_size(runs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Each fish falls into a size class at random, and keeps the eggs of its sea age."""
    chances, classes = np.array([_SIZES[stage] for stage in runs["stage"]]), []
    fish = {fate: rng.multinomial(runs[fate], chances) for fate in _FATES}
    for place, stage in enumerate(SEA_AGES):
        counts = {fate: by_size[:, place] for fate, by_size in fish.items()}
        counts |= {name: runs[name] * chances[:, place] for name in ("females", "eggs")}
        classes.append(runs[["year"]].assign(stage=stage, **counts))
    return pd.concat(classes).groupby(["year", "stage"], as_index=False).sum()


def _experts(runs: pd.DataFrame, error_sd: float, rng: np.random.Generator) -> pd.DataFrame:
    fished = runs[runs.groupby("year")["caught"].transform("sum") > 0]
    totals = fished.groupby("stage")[["caught", "run"]].sum()
    true = (totals["caught"] + 0.5) / (totals["run"] + 1)
    rate = expit(logit(true) + rng.normal(0, error_sd)).clip(0.12, 0.88).round(2)
    ends = {"lower": (rate - _EXPERTS_RANGE).round(2), "upper": (rate + _EXPERTS_RANGE).round(2)}
    return pd.DataFrame({"rate": rate, **ends}).reset_index()


def _settings(design: AngledDesign, runs: pd.DataFrame) -> dict[str, Any]:
    totals = runs.groupby("stage")[["run", "females", "eggs"]].sum()
    fallback: dict[str, Any] = {
        "smolt_age": max(design.smolt_ages, key=design.smolt_ages.__getitem__)
    }
    for stage, (fish, females, eggs) in totals[totals["females"] > 0].iterrows():
        fallback[f"female_share_{str(stage).lower()}"] = min(round(float(females / fish), 2), 0.99)
        fallback[f"eggs_{str(stage).lower()}"] = round(eggs / females)
    limit = round(900_000 * design.size)
    return {"size_classes": design.size_classes, "conservation_limit": limit, "fallback": fallback}


def angled_river(design: AngledDesign, survival: np.ndarray | None = None) -> AngledRiver:
    """`survival` may give the logit's departures at sea, up to the last year."""
    rng = np.random.default_rng([design.seed, 5])
    river = Population(
        smolts=9000 * design.size,
        capacity=16_000 * design.size,
        smolt_ages=design.smolt_ages,
        maturing=(0.35, 0.75),
        waiting_twice=0.25,
        eggs=_EGGS,
    )
    weather = _weather(design, river.founding_years, rng)
    if survival is not None:
        weather = replace(weather, survival=expit(_SURVIVAL + survival[-len(weather.survival) :]))
    runs = lives(river, weather, rng).query("stage != 'smolt'")
    runs = runs.assign(
        year=runs["year"] + FIRST_YEAR,
        killed=runs["catch"],
        surviving=runs["released"] - runs["dying"],
        uncaught=runs["females"] + runs["males"] - runs["catch"] - runs["released"],
        eggs=runs["females"] * runs["stage"].map(_EGGS),
    ).astype(dict.fromkeys(_FATES, int))
    runs = _by_size(runs, rng) if design.size_classes else runs.reset_index(drop=True)
    runs["run"], runs["spawners"] = (
        runs[_FATES].sum(axis="columns"),
        runs["surviving"] + runs["uncaught"],
    )
    runs["caught"] = runs["run"] - runs["uncaught"]

    key, is_recorded = runs[["year", "stage"]], runs["year"] >= FIRST_YEAR + design.years // 2
    released = (runs["caught"] - runs["killed"]).where(is_recorded)
    tables = {
        "catches": key.assign(catch=runs["killed"], released=released),
        "catch_rates": _experts(runs, design.experts_error, rng),
    }
    if design.count_every:
        count = (runs["spawners"] * rng.lognormal(0, _COUNT_CV, len(runs))).round(1)
        counted = (runs["year"] - FIRST_YEAR) % design.count_every == 1
        tables["spawners"] = key.assign(mean=count, sd=(count * _COUNT_CV).round(1))[counted]
    return AngledRiver(tables, _settings(design, runs), runs[["year", "stage", "run", "spawners"]])
