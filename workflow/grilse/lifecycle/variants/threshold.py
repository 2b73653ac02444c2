"""The threshold model of `lifecycle.threshold`, with growth in the environment."""

from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.variants.growth import GROWTH

VARIANT = Variant("Threshold", (GROWTH,), threshold=True)
