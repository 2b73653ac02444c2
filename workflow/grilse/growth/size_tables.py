"""Every table that the sizes of single fish give."""

import pandas as pd

from grilse.growth.norm_tables import norm_effects, norm_tables
from grilse.growth.selective_survival import selective_survival
from grilse.projection.current_state import CurrentState
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY, intervals


def size_tables(state: CurrentState, sizes: pd.DataFrame) -> Tables:
    """`state` is of a threshold fit."""
    fitted = state.fitted
    effects, tables = selective_survival(fitted, sizes, state.returned)
    if fitted.river.variant.uses_sizes:
        effects, tables = norm_effects(fitted) | effects, tables | norm_tables(fitted)
    return tables | {
        "size_effects": intervals(effects, "effect").reindex(columns=["effect", *NINETY])
    }
