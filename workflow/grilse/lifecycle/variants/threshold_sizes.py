"""The threshold model with a maturation reaction norm, for a river whose fish were measured.

Size after the first summer has a standard deviation s within a year, and a correlation ρ with the
liability to mature. So 1 mm more in a year's mean size adds ρ/s to its mean liability.
"""

from grilse.arrays import Array
from grilse.lifecycle.maturation import Cohort, Parameters, Term, Variant


def liability_per_mm(parameters: Parameters) -> Array:
    return parameters["maturation_correlation"] / parameters["size_sd"]


def plastic_response(parameters: Parameters, cohort: Cohort, sex: str) -> Array:
    """Here a year's `growth` is its mean size less the usual, in mm."""
    return liability_per_mm(parameters) * cohort.growth


SIZE = Term("size", plastic_response, {}, uses_growth=True)
VARIANT = Variant("Threshold", (SIZE,), threshold=True, uses_sizes=True)
