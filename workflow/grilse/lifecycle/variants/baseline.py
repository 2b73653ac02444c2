"""A mean for each sex and a yearly residual: Favreau (2022), eq. 28."""

from grilse.lifecycle.maturation import Variant

VARIANT = Variant("Baseline")
