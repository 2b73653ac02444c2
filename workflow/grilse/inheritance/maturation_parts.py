"""Each year's maturation, split into what was inherited, what followed growth, and the rest.

With a reaction norm, the part of growth is that of size, and the other two shift the norm.
"""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from grilse.biology import SEXES
from grilse.growth.norm_tables import measured_years
from grilse.lifecycle.threshold import SeaAgeShares, delays
from grilse.lifecycle.variants.threshold_sizes import liability_per_mm
from grilse.prepare.trends import MIN_YEARS
from grilse.projection.fitted_river import FittedRiver
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY, interval

PARTS = ("inherited", "growth", "other")


def split(fitted: FittedRiver, years: np.ndarray) -> dict[str, np.ndarray]:
    """Each part's share in the departure from an average year, by sex, year and draw.

    The causes add up in the liability but not in the share that matures. So each is credited with
    its mean effect over every order in which they could be added: its Shapley value.
    """
    p, yearly = fitted.river.parameters, fitted.yearly
    inherited, late = yearly["breeding_value"][years], yearly.get("late_allele")
    slopes = np.stack([p.get(f"growth_slope_{sex}", 0 * p["h2"]) for sex in SEXES])
    if fitted.river.variant.uses_sizes:
        slopes = np.stack([liability_per_mm(p)] * len(SEXES))
    growth = slopes[:, None] * yearly["growth"][years]
    other = yearly["liability"][:, years] - inherited - growth
    causes = dict(zip(PARTS, (inherited, growth, other), strict=True))

    def share(acting: tuple[str, ...]) -> np.ndarray:
        def value(part: str, yearly: np.ndarray) -> np.ndarray:
            return yearly if part in acting else 0 * yearly + yearly.mean(axis=-2, keepdims=True)

        liability = np.asarray(sum(value(part, cause) for part, cause in causes.items()))
        allele = [None] * len(years) if late is None else value("inherited", late[years])
        choices = (
            SeaAgeShares.of(liability[:, at], delays(p), q, None) for at, q in enumerate(allele)
        )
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


def along_line(yearly: np.ndarray) -> np.ndarray:
    """The change from first year to last, by least squares. The last axes are years and draws."""
    time = np.linspace(-0.5, 0.5, yearly.shape[-2])
    return time @ yearly / (time @ time)


def _years_of_change(fitted: FittedRiver, smolt_years: np.ndarray) -> tuple[np.ndarray, bool]:
    """Which years the long-term change is taken over, and whether growth's part in it is known.

    Outside the measured years, size is only what the model expects, which would pass for no change.
    """
    everything = np.ones(len(smolt_years), bool)
    if not fitted.river.variant.uses_sizes:
        return everything, fitted.river.variant.uses_growth
    measured = np.intersect1d(measured_years(fitted), smolt_years)
    if len(measured) < MIN_YEARS:
        return everything, False
    return (measured[0] <= smolt_years) & (smolt_years <= measured[-1]), True


def part_tables(fitted: FittedRiver, smolt_years: np.ndarray) -> Tables:
    """The change is that from first year to last, along a straight line through the part."""
    places, variant = smolt_years - fitted.river.calendar.first, fitted.river.variant
    female = fitted.yearly["female_share"][places].mean(axis=0)
    parts = {
        part: np.stack([*by_sex, female * by_sex[0] + (1 - female) * by_sex[1]])
        for part, by_sex in split(fitted, places).items()
    }
    # A year with more males has more 1SW fish. That is among the other causes.
    of_females, of_males = fitted.draws["maturation"][:, places]
    for part in ("other", "total"):
        parts[part][-1] += (fitted.yearly["female_share"][places] - female) * (
            of_females - of_males
        )
    chosen, knows_growth = _years_of_change(fitted, smolt_years)
    changes = {part: along_line(draws[:, chosen]) for part, draws in parts.items()}
    if not knows_growth:
        changes["other"] += changes.pop("growth")
    if not variant.uses_growth:
        del parts["growth"]

    def rows(by_part: dict[str, np.ndarray], **labels: Any) -> pd.DataFrame:
        names = {"growth": "size"} if variant.uses_sizes else {}
        return pd.concat(
            pd.DataFrame({**labels, "sex": sex, "part": names.get(part, part), **interval(x.T)})
            for part, by_sex in by_part.items()
            for sex, x in zip((*SEXES, "both"), by_sex, strict=True)
        )

    first, last = smolt_years[chosen][[0, -1]]
    of_change = rows({part: draws[:, None] for part, draws in changes.items()})
    shares = rows({part: (draws / changes["total"])[:, None] for part, draws in changes.items()})
    of_change[["share", "share_q05", "share_q95"]] = shares[list(NINETY)].to_numpy()
    return {
        "maturation_parts": rows(parts, smolt_year=smolt_years),
        "maturation_part_changes": of_change.assign(first_year=first, last_year=last),
    }
