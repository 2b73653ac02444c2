"""Growth and the offspring–parent regression together: Favreau (2022), eq. 33."""

from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.variants.growth import GROWTH
from grilse.lifecycle.variants.heritability import REGRESSION

VARIANT = Variant("Growth and heritability", (GROWTH, REGRESSION))
