"""The threshold model, for a river without a measure of growth."""

from grilse.lifecycle.maturation import Variant

VARIANT = Variant("Threshold", threshold=True)
