"""The tables that each series is made from, as the kinds of observation name them."""

from functools import cache
from pathlib import Path

from grilse.pipeline.code import fingerprint
from grilse.pipeline.survey import keep, kept


@cache
def series_inputs(for_threshold: bool = False) -> list[str]:
    """The list is kept until the code changes, so that the rules seldom need to load pandas."""
    file = Path("threshold_inputs.json" if for_threshold else "series_inputs.json")
    stamp = fingerprint("grilse.fits.assemble")
    if (tables := kept(file, stamp)) is None:
        from grilse.fits.assemble import input_tables

        keep(tables := input_tables(for_threshold), file, stamp)
    return tables
