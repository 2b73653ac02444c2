"""Growth and the user's own covariates, standardised and laid on the rows of the smolts."""

import numpy as np
import pandas as pd

from grilse.errors import GrilseError
from grilse.inputs.life_history import MIN_ESTIMATES
from grilse.prepare.series import covariate_column
from grilse.tables.files import Tables


def _of_smolt_years(series: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    years = series.loc[series["stage"] == "smolt", "year"]
    return table.set_index("smolt_year").reindex(years).set_axis(years.index)


def add_growth(series: pd.DataFrame, tables: Tables) -> list[str]:
    """The anomaly, standardised over the fitted years. Two measures of growth cannot be mixed."""
    sources = {
        name: _of_smolt_years(series, tables[name])
        for name in ("growth_anomalies", "growth")
        if name in tables
    }
    if not sources:
        return []
    chosen = max(sources, key=lambda name: sources[name]["increment_mm"].count())
    growth = sources[chosen]["increment_mm"]
    if growth.nunique() < MIN_ESTIMATES:
        raise GrilseError(
            f"Fewer than {MIN_ESTIMATES} of the fitted smolt years have a usable scale. Add some, "
            "mend those in tables/unusable_scales.csv, or take scale_marks out of the folder."
        )
    series["growth"] = (growth - growth.mean()) / growth.std()
    errors = sources[chosen].get("se_mm", growth * np.nan)
    series["growth_se"] = errors.fillna(errors.mean()).where(growth.notna()) / growth.std()
    if len(sources) == 1:
        return []
    if chosen == "growth":
        return ["The growth table covers more years than the scales, so the fits use it."]
    return ["Growth comes from the scales, so the growth table is not used."]


def add_covariates(series: pd.DataFrame, table: pd.DataFrame) -> None:
    for name, values in _of_smolt_years(series, table).items():
        if values.nunique() > 1:
            series[covariate_column(name)] = (values - values.mean()) / values.std()
