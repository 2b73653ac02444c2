"""Younger and older smolts mature at different rates: Favreau (2022), eq. A1."""

from grilse.lifecycle.maturation import Variant

VARIANT = Variant("Smolt age", by_smolt_age=True)
