"""The breeder's equation: Favreau (2022), eqs. 34–35."""

from grilse.arrays import Array
from grilse.lifecycle.maturation import Cohort, Parameters, Term, Variant


def response_to_selection(parameters: Parameters, cohort: Cohort, sex: str) -> Array:
    # One standard serves both midparents: separate means would erase their difference.
    before = cohort.standard.midparent(cohort.parents.before, sex)
    after = cohort.standard.midparent(cohort.parents.after, sex)
    return cohort.standard.mean[sex] + before + parameters["h2"] * (after - before)


RESPONSE = Term(
    "response",
    response_to_selection,
    {"h2": "h2"},
    uses_parents="before",
    slopes=lambda p: (1 - p["h2"], p["h2"]),
)
VARIANT = Variant("Breeder’s equation", (RESPONSE,), has_mean=False)
