"""A simulated river's individual fish: their lengths, scales and eggs."""

import numpy as np
import pandas as pd

from grilse.biology import smolt_year
from grilse.config.stages import Fecundity
from grilse.inputs.egg_counts import PUBLISHED
from grilse.simulate.first_summer import GROWTH_SD, PER_RIVER_YEAR, SMOLT_SD, FirstSummers
from grilse.simulate.river import EGG_LOG_SD, LENGTH_SD, SimulatedRiver
from grilse.tables.files import Tables

_SAMPLED = {"smolt": 25, "1SW": 19, "2SW": 18, "3SW": 8, "repeat": 8}
_RECAPTURED = 14
_FECUNDITY_RECORDS = {"Brittany": 320, "Normandy": 180}


def _radius(length: pd.Series, factor: pd.Series) -> pd.Series:
    return factor * 0.0148 * length**0.895


def sampled_fish(river: SimulatedRiver, effort: int, rng: np.random.Generator) -> pd.DataFrame:
    rows = river.rows
    number = np.minimum(rows["stage"].map(_SAMPLED), rows["run"]) * effort
    fish = rows.loc[rows.index.repeat(number)].reset_index(drop=True)
    size, adult = len(fish), fish["stage"] != "smolt"
    fish["smolt_year"] = smolt_year(fish)
    cohorts = rows[rows["stage"] == "smolt"].set_index("year")
    ages = np.array(river.design.calendar.smolt_ages)
    shares = cohorts[[f"age{age}" for age in ages]].reindex(fish["smolt_year"]).to_numpy()
    shares = np.where(np.isnan(shares), river.design.mix.round(2), shares).cumsum(axis=1)[:, :-1]
    fish["river_age"] = ages[(rng.random(size)[:, None] > shares).sum(axis=1)]
    fish["sex"] = np.where(rng.random(size) < fish["females"] / fish["run"], "female", "male")

    # How far each fish's smolt length and growth are from the usual. An adult has been selected.
    sample = pd.DataFrame(
        {"smolt": rng.normal(0, SMOLT_SD, size), "growth": rng.normal(0, GROWTH_SD, size)}
    )
    sample.update(
        FirstSummers.of(river).sampled(fish, np.random.default_rng([river.design.seed, 8]))
    )
    fish["smolt_mm"] = 100 + PER_RIVER_YEAR * fish["river_age"] + sample["smolt"]
    growth = fish["smolt_year"].map(cohorts["growth"]).fillna(0)
    fish["winter_mm"] = fish["smolt_mm"] + 225 + 17 * growth + sample["growth"]

    # A fish that grows well in its first summer ends up longer than others of its sea age.
    vigour = (
        sample["growth"] - sample["growth"].groupby(fish["stage"]).transform("mean")
    ) / GROWTH_SD
    total = fish["total_length_mm"] + LENGTH_SD * (0.6 * vigour + 0.8 * rng.normal(size=size))
    fork = (total - Fecundity().total_length_intercept) / Fecundity().total_length_slope
    fish["fork_length_mm"] = fork.where(adult, fish["smolt_mm"])
    fish["factor"] = rng.lognormal(0, 0.08, size)

    # Some adults were tagged, and gave a scale, as smolts.
    tagged = rng.choice(
        fish.index[adult & fish["smolt_year"].isin(cohorts.index)], _RECAPTURED, replace=False
    )
    fish["tag"] = pd.Series([f"PIT{n:03d}" for n in range(1, _RECAPTURED + 1)], tagged)
    earlier = fish.loc[tagged]
    earlier = earlier.assign(
        stage="smolt", year=earlier["smolt_year"].astype(int), fork_length_mm=earlier["smolt_mm"]
    )
    earlier["factor"] *= rng.lognormal(0, 0.05, _RECAPTURED)  # It is another scale.
    fish = pd.concat([fish, earlier], ignore_index=True)
    return fish.assign(
        fish_id=[f"S{n:04d}" for n in range(1, len(fish) + 1)],
        scale_radius_mm=_radius(fish["fork_length_mm"], fish["factor"]).round(3),
        transition=_radius(fish["smolt_mm"], fish["factor"]),
        winter_start=_radius(fish["winter_mm"], fish["factor"]),
    )


def _circuli(fish: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Circuli zone by zone. The last of a zone carries the zone's mark."""
    adults = fish[fish["stage"] != "smolt"]
    winter_end = np.minimum(adults["winter_start"] + 0.3, adults["scale_radius_mm"] - 0.1)
    zones = [  # The fish, the zone's inner and outer radius, its usual spacing and its mark
        (fish[fish["stage"] == "smolt"], 0.0, fish["scale_radius_mm"], 0.055, ""),
        (adults, 0.0, adults["transition"], 0.055, "transition"),
        (adults, adults["transition"], adults["winter_start"], 0.08, "winter_start"),
        (adults, adults["winter_start"], winter_end, 0.045, "winter_end"),
        (adults, winter_end, adults["scale_radius_mm"], 0.085, ""),
    ]
    parts = []
    for owners, inner, outer, spacing, mark in zones:
        zone = owners[["fish_id"]].assign(inner=inner, outer=outer)
        zone["count"] = np.maximum(((zone["outer"] - zone["inner"]) / spacing).round(), 1).astype(
            int
        )
        zone = zone.loc[zone.index.repeat(zone["count"])].reset_index(drop=True)
        step = zone.groupby("fish_id").cumcount() + 1
        last = step == zone["count"]
        along = (step + rng.uniform(-0.3, 0.3, len(zone)) * ~last) / zone["count"]
        radius = zone["inner"] + along * (zone["outer"] - zone["inner"])
        parts.append(
            zone[["fish_id"]].assign(radius_mm=radius.round(3), mark=np.where(last, mark, ""))
        )
    marks = pd.concat(parts).sort_values("fish_id", kind="stable", ignore_index=True)
    marks.insert(1, "circulus", marks.groupby("fish_id").cumcount() + 1)
    # As in a real collection, a few scales are regenerated or eroded, and lack a landmark.
    worn = marks["fish_id"].isin(adults["fish_id"].sample(frac=0.012, random_state=rng))
    marks.loc[worn & (marks["mark"] == "transition"), "mark"] = ""
    return marks


def _fecundity(rng: np.random.Generator) -> pd.DataFrame:
    records = []
    for region, number in _FECUNDITY_RECORDS.items():
        length = rng.normal(rng.choice([640, 770], number), 45).round()
        intercept, slope = PUBLISHED[region]
        eggs = rng.lognormal(intercept + slope * np.log(length), EGG_LOG_SD).round()
        records.append(pd.DataFrame({"region": region, "total_length_mm": length, "eggs": eggs}))
    return pd.concat(records)


def fish_tables(river: SimulatedRiver, rng: np.random.Generator, effort: int = 1) -> Tables:
    """`effort` multiplies the number of fish sampled."""
    fish = sampled_fish(river, effort, rng)
    kept = [
        "fish_id",
        "year",
        "stage",
        "river_age",
        "sex",
        "fork_length_mm",
        "scale_radius_mm",
        "tag",
    ]
    return {
        "fish": fish[kept].round({"fork_length_mm": 0}),
        "scale_marks": _circuli(fish, rng),
        "fecundity": _fecundity(rng),
    }
