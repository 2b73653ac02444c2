"""The offspring–parent regression: Favreau (2022), eqs. 31–32."""

from grilse.arrays import Array
from grilse.lifecycle.maturation import Cohort, Parameters, Term, Variant


def resemblance(parameters: Parameters, cohort: Cohort, sex: str) -> Array:
    return parameters["h2"] * cohort.standard.midparent(cohort.parents.after, sex)


REGRESSION = Term(
    "regression", resemblance, {"h2": "h2"}, uses_parents="after", slopes=lambda p: (0, p["h2"])
)
VARIANT = Variant("Heritability", (REGRESSION,))
