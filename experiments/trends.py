"""How often is a trend found where there is none, and where there is one?"""

import sys

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.config.stages import Fecundity
from grilse.inheritance.verdict_table import rose_or_fell
from grilse.prepare.fecundity import choose_curve, length_trends
from grilse.prepare.sex_ratio import sex_ratio_trends
from grilse.simulate.individuals import wander

YEARS, SAMPLED = 26, 19
CURVE = choose_curve([], Fecundity().region)


def fecundity_verdict(change: float, years: str, rng: np.random.Generator) -> str:
    """Adults of both sea ages, with a year effect of 15 mm and an sd of 32 mm within a year."""
    effect = wander(years, YEARS, 15, rng)
    trend = 1 + ((1 + change) ** (1 / CURVE.coefficients[1]) - 1) * np.linspace(0, 1, YEARS)
    year = np.repeat(np.arange(YEARS), SAMPLED)
    lengths = pd.concat(
        pd.DataFrame(
            {"year": year, "age": age, "value": rng.normal((mm * trend + effect)[year], 32)}
        )
        for age, mm in {"1SW": 660, "2SW": 790}.items()
    ).reset_index(drop=True)
    trends = length_trends(lengths, CURVE, int(rng.integers(2**32)))
    return rose_or_fell(trends.query("quantity == 'fecundity' and stage == 'adult'")).item()


def sex_ratio_verdict(change: float, years: str, rng: np.random.Generator) -> str:
    """Fifty fish are sexed a year, and the logit share of males has an sd of 0.3."""
    share = expit(wander(years, YEARS, 0.3, rng)) + change * np.linspace(-0.5, 0.5, YEARS)
    males = rng.binomial(50, share.clip(0, 1))
    sexing = pd.DataFrame({"year": range(YEARS), "stage": "1SW", "males": males})
    trends = sex_ratio_trends(sexing.assign(females=50 - males), int(rng.integers(2**32)))
    return rose_or_fell(trends).item()


VERDICTS = {"fecundity": fecundity_verdict, "sex ratio": sex_ratio_verdict}


def found_in(quantity: str, change: float, years: str, rivers: int) -> float:
    """The share of rivers with a verdict of `fell`, or with no true change also of `rose`."""
    rng = np.random.default_rng(13)
    given = [VERDICTS[quantity](change, years, rng) for _ in range(rivers)]
    return float(np.isin(given, ["fell"] if change else ["rose", "fell"]).mean())


if __name__ == "__main__":
    rivers = int(sys.argv[1]) if sys.argv[1:] else 400
    for quantity in VERDICTS:
        for change in (0, -0.2):
            for years in ("independent", "autocorrelated"):
                share = found_in(quantity, change, years, rivers)
                print(f"{quantity}, change {change:g}, {years} years: {share:.1%}", flush=True)
