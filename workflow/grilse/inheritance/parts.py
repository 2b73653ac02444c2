"""Each year's maturation, split into what was inherited, what followed growth, and the rest."""

from itertools import permutations

import numpy as np
import pandas as pd

from grilse.biology import SEXES
from grilse.lifecycle.threshold import Choice, delays
from grilse.scenarios.fitted_river import FittedRiver
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

PARTS = ("inherited", "growth", "other")


def split(fitted: FittedRiver, years: np.ndarray) -> dict[str, np.ndarray]:
    """Each part's share in the departure from an average year, by sex, year and draw.

    The causes add up in the leaning but not in the share that matures. So each is credited with
    its mean effect over every order in which they could be added: its Shapley value.
    """
    p, yearly = fitted.river.parameters, fitted.yearly
    inherited, late = yearly["breeding_value"][years], yearly.get("late_allele")
    slopes = np.stack([p.get(f"growth_slope_{sex}", 0 * p["h2"]) for sex in SEXES])
    growth = slopes[:, None] * yearly["growth"][years]
    other = yearly["leaning"][:, years] - inherited - growth
    causes = dict(zip(PARTS, (inherited, growth, other), strict=True))

    def share(acting: tuple[str, ...]) -> np.ndarray:
        def value(part: str, yearly: np.ndarray) -> np.ndarray:
            return yearly if part in acting else 0 * yearly + yearly.mean(axis=-2, keepdims=True)

        leaning = np.asarray(sum(value(part, cause) for part, cause in causes.items()))
        allele = [None] * len(years) if late is None else value("inherited", late[years])
        choices = (Choice.of(leaning[:, at], delays(p), q, None) for at, q in enumerate(allele))
        return np.stack([choice.shares[:, :, 0].sum(axis=1) for choice in choices], axis=1)

    orders = list(permutations(PARTS))
    shares = {
        acting: share(acting)
        for acting in {tuple(sorted(order[:n])) for order in orders for n in range(len(PARTS) + 1)}
    }

    def added(part: str, order: tuple[str, ...]) -> np.ndarray:
        before = order[: order.index(part)]
        return shares[tuple(sorted((*before, part)))] - shares[tuple(sorted(before))]

    parts = {part: np.mean([added(part, order) for order in orders], axis=0) for part in PARTS}
    return parts | {"total": shares[tuple(sorted(PARTS))] - shares[()]}


def part_tables(fitted: FittedRiver, smolt_years: np.ndarray) -> Tables:
    """The change is that from first year to last, along a straight line through the part."""
    places, time = (
        smolt_years - fitted.river.calendar.first,
        np.linspace(-0.5, 0.5, len(smolt_years)),
    )
    female, yearly, changes = fitted.yearly["female_share"][places].mean(axis=0), [], []
    for part, by_sex in split(fitted, places).items():
        if part == "growth" and not fitted.river.variant.uses_growth:
            continue
        both = female * by_sex[0] + (1 - female) * by_sex[1]
        for sex, draws in zip((*SEXES, "both"), (*by_sex, both), strict=True):
            labels = {"sex": sex, "part": part}
            yearly.append(pd.DataFrame({"smolt_year": smolt_years, **labels, **interval(draws.T)}))
            changes.append(labels | interval(time @ draws / (time @ time)))
    return {"maturation_parts": pd.concat(yearly), "maturation_part_changes": pd.DataFrame(changes)}
