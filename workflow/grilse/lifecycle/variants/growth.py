"""Maturation follows growth in the first summer at sea: Favreau (2022), eq. 29."""

from grilse.arrays import Array
from grilse.lifecycle.maturation import Cohort, Parameters, Term, Variant


def plastic_response(parameters: Parameters, cohort: Cohort, sex: str) -> Array:
    return parameters[f"growth_slope_{sex}"] * cohort.growth


GROWTH = Term(
    "growth",
    plastic_response,
    {"growth_slope_female": "growth_slope", "growth_slope_male": "growth_slope"},
    uses_growth=True,
)
VARIANT = Variant("Growth", (GROWTH,))
