"""The series as the indices and values that `likelihood.py` reads."""

import numpy as np

from grilse.config.fits import Observation
from grilse.prepare.series import Series, log_normal


def _sexing(series: Series, settings: Observation) -> dict[str, np.ndarray]:
    table = series.table
    sexed = (table["females"] + table["males"]).to_numpy()
    # In a near census the hypergeometric shrinks to a point, which no continuous abundance hits.
    typical = table.groupby("stage")["mean"].transform("median")
    census = sexed > settings.census_share * table["mean"].fillna(typical).to_numpy()
    binomial = census | table["sexing_assumed"].to_numpy() | (settings.sex_counts == "binomial")
    data = {}
    for name, rows in (("sexing", ~binomial), ("binomial_sexing", binomial)):
        at = data[f"{name}_at"] = np.flatnonzero(rows & (sexed > 0))
        data |= {f"{name}_{sex}": table[sex].to_numpy()[at] for sex in ("females", "males")}
    return data


def _smolt_ages(series: Series, settings: Observation) -> dict[str, np.ndarray]:
    aged, age1 = series.of("smolt", "aged"), series.of("smolt", "age1")
    # The Dirichlet has no density at a share of 0 or 1, and would overrate a small sample.
    precise = (aged >= settings.well_aged) & (age1 > 0) & (age1 < aged)
    precise &= ~series.of("smolt", "ages_assumed")
    counted = (aged > 0) & ~precise
    return {
        "smolt_age_at": np.flatnonzero(precise),
        "smolt_age": age1[precise] / aged[precise],
        "binomial_smolt_age_at": np.flatnonzero(counted),
        "aged_1": age1[counted],
        "aged_2": (aged - age1)[counted],
    }


def observations(series: Series, settings: Observation) -> dict[str, np.ndarray | float]:
    table = series.table
    abundance, error = log_normal(
        table["mean"].to_numpy(), table["sd"].to_numpy(), settings.least_abundance_cv
    )
    known = np.isfinite(abundance)
    catch = table["catch"].to_numpy()[len(series.smolt_years) :]
    return {
        "abundance_at": np.flatnonzero(known),
        "abundance": abundance[known],
        "error": error[known],
        **_sexing(series, settings),
        **_smolt_ages(series, settings),
        "smolt_age_weight": settings.smolt_age_weight,
        "catch_at": np.flatnonzero(catch > 0),
        "catch": np.log(catch[catch > 0]),
        "catch_log_sd": settings.catch_log_sd,
        "zero_catch_at": np.flatnonzero(catch == 0),
    }
