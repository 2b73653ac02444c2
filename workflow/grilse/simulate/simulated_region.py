"""A region of unlike rivers, whose fish mostly meet the same conditions at sea.

Every river is one of individual fish. Their tables are stacked, with a `river` column.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.simulate.angled_river import AngledDesign, angled_river
from grilse.simulate.individuals import Population, Weather, lives, wander
from grilse.simulate.monitoring import FIRST_YEAR, monitored
from grilse.tables.files import Tables

YEARS = 28
_BEFORE = 12  # Years before the first, which cover any river's founders
_LENGTHS = {"1SW": 630.0, "2SW": 780.0, "3SW": 900.0}
_MEASURED = 12  # Adults of a stage in a year


@dataclass(frozen=True)
class _River:
    region: str
    position: tuple[float, float]
    limit: float
    loading: float = 1.0  # On the shared trend in survival
    own_fall: float = 0.0  # In logit survival, over the last ten years
    trapped: Population | None = None
    angled: dict[str, Any] = field(default_factory=dict)  # Or else its `AngledDesign`


_NORTHERN = Population(
    smolts=12_000, capacity=24_000, smolt_ages={2: 0.3, 3: 0.7}, maturing=(0.35, 0.8)
)
_RIVERS = {
    "Alder": _River("South", (48.0, -3.4), 900_000, trapped=Population()),
    "Birch Water": _River(
        "South", (48.6, -1.6), 500_000, 1.3, trapped=Population(smolts=3500, capacity=7000)
    ),
    "Châtaignier": _River("South", (49.9, 1.2), 500_000, 0, 1.2, Population(maturing=(0.55, 0.85))),
    "Dunelva": _River("North", (58.3, 6.6), 1_200_000, trapped=_NORTHERN),
    "Einerå": _River("North", (60.4, 5.6), 700_000, 0.9, angled={"count_every": 3}),
    "Furuelva": _River(
        "North", (62.6, 7.6), 600_000, 1.1, angled={"size": 0.5, "size_classes": True}
    ),
}


def _measured(runs: pd.DataFrame, growth: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Adults are longer if their first summer was good."""
    adults = runs[runs["stage"] != "smolt"]
    number = np.minimum(adults["females"] + adults["males"], _MEASURED)
    fish = adults.loc[adults.index.repeat(number), ["year", "stage"]]
    summer = growth[_BEFORE + fish["year"] - fish["stage"].str[0].astype(int)]
    length = fish["stage"].map(_LENGTHS) + 14 * summer + rng.normal(0, 35, len(fish))
    return fish.assign(year=fish["year"] + FIRST_YEAR, total_length_mm=length.round())


def _trapped(
    river: Population, survival: np.ndarray, growth: np.ndarray, rng: np.random.Generator
) -> Tables:
    monitored_years, years = (
        slice(_BEFORE - river.founding_years, None),
        river.founding_years + YEARS,
    )
    weather = Weather(
        np.exp(wander("independent", years, 0.25, rng)),
        expit(logit(0.13) + survival[monitored_years]),
        0.2 * growth[monitored_years] + rng.normal(0, 0.1, (2, years)),
        {"1SW": np.full(years, 0.07), "2SW": np.full(years, 0.14)},
    )
    runs = lives(river, weather, rng)
    tables = monitored(runs, river, rng)
    del tables["eggs"]
    increments = 1.65 + 0.12 * growth[_BEFORE:] + rng.normal(0, 0.02, YEARS)
    by_year = {"smolt_year": FIRST_YEAR + np.arange(YEARS), "increment_mm": increments}
    return tables | {"fish": _measured(runs, growth, rng), "growth": pd.DataFrame(by_year)[:-1]}


def simulated_region(seed: int) -> tuple[Tables, dict[str, Any]]:
    """Its tables, with the list of its rivers, and its truth."""
    rng, years = np.random.default_rng([seed, 7]), _BEFORE + YEARS
    elapsed = (np.arange(years) - _BEFORE) / (YEARS - 1)
    shared = 0.35 - 0.7 * elapsed.clip(0) + wander("autocorrelated", years, 0.35, rng)
    shared_growth = 0.7 - 1.4 * elapsed.clip(0) + wander("independent", years, 0.7, rng)
    by_table: dict[str, list[pd.DataFrame]] = {}
    for number, (name, river) in enumerate(_RIVERS.items()):
        lately = (1 + (elapsed - 1) * (YEARS - 1) / 10).clip(0)
        survival = river.loading * shared - river.own_fall * lately + rng.normal(0, 0.18, years)
        row = {
            "region": river.region,
            "latitude": river.position[0],
            "longitude": river.position[1],
        }
        row["conservation_limit"] = river.limit
        if river.trapped:
            growth = shared_growth + rng.normal(0, 0.5, years)
            tables = _trapped(river.trapped, survival, growth, rng)
        else:
            design = AngledDesign(YEARS, seed=100 * seed + number, **river.angled)
            angled = angled_river(design, survival)
            tables = angled.tables
            row |= {"size_classes": design.size_classes, **angled.settings["fallback"]}
        for table, rows in (tables | {"rivers": pd.DataFrame([row])}).items():
            by_table.setdefault(table, []).append(rows.assign(river=name)[["river", *rows]])
    stacked = {name: pd.concat(rows).round(3) for name, rows in by_table.items()}
    stacked["smolt_age"] = stacked["smolt_age"].fillna(0)
    return stacked, {
        "seed": seed,
        "smolt_year": (FIRST_YEAR + np.arange(YEARS)).tolist(),
        "shared_logit_survival": shared[_BEFORE:].round(4).tolist(),
        "loading": {name: river.loading for name, river in _RIVERS.items()},
        "own_fall": {name: river.own_fall for name, river in _RIVERS.items()},
    }
