"""Compiling the life-cycle model before its data are ready, so that no fit waits for it."""

from grilse.config.fits import FitSettings
from grilse.fits.model import life_cycle_target
from grilse.prepare.series import Series
from grilse.sampling.native import callbacks


def compile_life_cycle() -> None:
    """The code does not depend on the river, so any series will do."""
    table = Series.blank(2000, 2009).table.assign(mean=100.0, sd=10.0, eggs_per_female=1000.0)
    callbacks(life_cycle_target(Series(table), FitSettings(variant="baseline")))
