"""The Scorff's published figures (Favreau 2022) beside this run's."""

from collections.abc import Iterator

import pandas as pd

from grilse.biology import SEXES
from grilse.report.markdown import number
from grilse.report.results import Results

_REVISED = "The public abundances are a later revision"
_VARIANCE = "Variances from about 25 noisy years move with any revision of the data"
_GROWTH = "The public scale measurements are not the thesis’s series"
_FECUNDITY = "The public fecundities are constants; the thesis’s fell over time"
_YEAR_CLASSES = (
    "The thesis says only “near the prior”, so the prior’s median is shown. Here, strong and weak "
    "year classes change the spawners’ sea ages, which informs h²"
)
_START = "It follows from the fitted h² and the last years’ maturation"

type Figure = tuple[str, float, float | None, float, str]  # What, theirs, ours, tolerance, reason


def _maturation(r: Results) -> Iterator[Figure]:
    for sex, theirs in {"both": 0.80, "female": 0.68, "male": 0.93}.items():
        ours = r.parameter("baseline", f"mean_maturation_{sex}")["median"]
        yield (
            f"Mean maturation, {'both sexes' if sex == 'both' else sex + 's'}",
            theirs,
            ours,
            0.02,
            _REVISED,
        )
    # The thesis's series of maturation starts with the 1SW return of 1998.
    years = r.rows("maturation", fit="baseline", sex="both").query("1997 <= smolt_year <= 2018")
    rates = years.set_index(years["smolt_year"] + 1)["median"]
    if len(rates):
        yield "Lowest year of 1998–2019 (1SW return)", 2008, rates.idxmin(), 0, _REVISED
        yield "Maturation in it", 0.65, rates.min(), 0.02, _REVISED
        yield "Highest year of 1998–2019", 2002, rates.idxmax(), 0, _REVISED
        yield "Maturation in it", 0.90, rates.max(), 0.02, _REVISED
    for sex, theirs in zip(SEXES, (0.13, 1.00), strict=True):
        ours = r.parameter("baseline", f"maturation_variance_{sex}")["median"]
        yield f"Logit variance, {sex}s", theirs, ours, 0.03, _VARIANCE
    for age, theirs in {"1SW": 0.067, "2SW": 0.123}.items():
        ours = r.parameter("baseline", f"mean_exploitation_{age.lower()}")["median"]
        yield f"Mean exploitation, {age}", theirs, ours, 0.005, _REVISED


def _inheritance(r: Results) -> Iterator[Figure]:
    for fit, what, theirs, reason in (
        ("heritability", "h², uniform prior", 0.26, _FECUNDITY),
        ("heritability_beta_1_4", "h², Beta(1, 4)", 0.19, _FECUNDITY),
        ("heritability_beta_3_9", "h², Beta(3, 9)", 0.23, _FECUNDITY),
        (
            "growth_heritability",
            "h² with growth",
            0,
            "The thesis says “close to 0”. As h² cannot be negative, its median is always above 0",
        ),
        ("breeder", "Breeder’s h², with a Beta(3, 9) prior", 0.24, _YEAR_CLASSES),
        ("breeder_uniform", "Breeder’s h², with a uniform prior", 0.5, _YEAR_CLASSES),
    ):
        yield what, theirs, r.parameter(fit, "h2").get("median"), 0.03, reason
    for fit, shares, reason in (
        ("growth", (0.25, 0.47), _GROWTH),
        ("heritability", (0.17, 0.11), _VARIANCE),
    ):
        for sex, theirs in zip(SEXES, shares, strict=True):
            ours = r.row("explained_variance", fit=fit, sex=sex).get("explained")
            yield f"Variance explained by {fit}, {sex}s", theirs, ours, 0.03, reason


def _scenarios(r: Results) -> Iterator[Figure]:
    first, eight = r.row("scenarios", scenario="1"), r.rows("scenarios", scenario=list("12345678"))
    if first:
        yield (
            "Scenario 1 differential, females",
            0.81,
            first["differential_female"],
            0.02,
            _FECUNDITY,
        )
        yield (
            "Scenario 1 differential, males",
            1.36,
            first["differential_male"],
            0.02,
            "Survival differs",
        )
        yield "Lowest 15-year median", 0.72, eight["maturation_15y"].min(), 0.02, _START
        yield "Highest 15-year median", 0.86, eight["maturation_15y"].max(), 0.02, _START
        yield (
            "Scenario 1 at 15 years, 5% quantile",
            0.54,
            first["maturation_15y_q05"],
            0.02,
            _VARIANCE,
        )
        yield (
            "Scenario 1 at 15 years, 95% quantile",
            0.94,
            first["maturation_15y_q95"],
            0.02,
            _VARIANCE,
        )


def published_and_reproduced(r: Results) -> pd.DataFrame:
    def shown(value: float, tolerance: float) -> str:
        return number(value, 3 if tolerance < 0.01 else 2) if tolerance else f"{value:.0f}"

    return pd.DataFrame(
        {
            "what": what,
            "published": shown(theirs, tolerance),
            "reproduced": shown(ours, tolerance),
            "reason": "Agrees" if abs(ours - theirs) <= tolerance else reason,
        }
        for what, theirs, ours, tolerance, reason in (
            *_maturation(r),
            *_inheritance(r),
            *_scenarios(r),
        )
        if ours is not None
    )
