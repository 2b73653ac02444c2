"""Egg deposition against the conservation limit, with its uncertainty (Nevoux et al. 2020)."""

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.biology import SEA_AGES
from grilse.config.fits import Fallback
from grilse.config.stages import Fecundity
from grilse.files import Tables
from grilse.intervals import interval
from grilse.prepare.assemble import known_eggs
from grilse.prepare.fecundity import DRAWS, egg_model
from grilse.prepare.gam import best
from grilse.prepare.series import log_normal
from grilse.prepare.sex_ratio import sex_ratio_gams


def _spawners(
    rows: pd.DataFrame, tables: Tables, fallback: Fallback, rng: np.random.Generator
) -> np.ndarray:
    """Returns less the catch. A year without a catch has its sea age's mean exploitation."""
    mean, sd = log_normal(rows["mean"].to_numpy(), rows["sd"].to_numpy(), 0)
    returns = rng.lognormal(mean, sd, (DRAWS, len(rows)))
    catch = pd.Series(np.nan, rows.index)
    if "catches" in tables:
        catch = rows.merge(tables["catches"], how="left")["catch"]
    rate = (catch / rows["mean"].clip(lower=1)).groupby(rows["stage"]).transform("mean")
    unknown = returns * rate.fillna(fallback.exploitation).to_numpy()
    return np.maximum(returns - np.where(catch.isna(), unknown, catch), 0)


def egg_deposition(
    tables: Tables,
    abundance: pd.DataFrame,
    fallback: Fallback,
    fecundity: Fecundity,
    limit: float | None,
    seed: int,
) -> pd.DataFrame:
    """Each year's eggs by the ICES `constants`, and by the river's own `trends`."""
    rng = np.random.default_rng(seed)
    adults = abundance[abundance["stage"].isin(SEA_AGES)]
    rows = adults[adults.groupby("year")["stage"].transform("size") == len(SEA_AGES)]
    if rows.empty:
        return pd.DataFrame()
    rows = rows.sort_values(["year", "stage"]).reset_index(drop=True)
    rows["age"] = rows["stage"]
    spawners = _spawners(rows, tables, fallback, rng)

    def constants(name: str) -> np.ndarray:
        values = [getattr(fallback, f"{name}_{age.lower()}") for age in rows["age"]]
        return np.tile(np.array(values, float), (DRAWS, 1))

    female_share, eggs = constants("female_share"), constants("eggs")
    by_method = {"constants": spawners * female_share * eggs}
    gams = sex_ratio_gams(tables["sexing"], "adult") if "sexing" in tables else {}
    if gams:
        sexed = rows["age"].isin(best(gams).design.ages)
        female_share[:, sexed] = expit(-best(gams).simulate(rows[sexed], DRAWS, rng))
    for age, group in rows.groupby("age"):
        if len(known := known_eggs(tables, age)):
            eggs[:, group.index] = np.interp(group["year"], known.index, known)
    model = egg_model(tables, fecundity) if "fish" in tables else None
    if model:
        # Where the lengths give the eggs, they also give their uncertainty.
        in_span = rows["year"].between(model.lengths["year"].min(), model.lengths["year"].max())
        measured = rows["age"].isin(model.lengths["age"]) & (in_span | ("eggs" not in tables))
        eggs[:, measured] = model.simulate(rows[measured], rng)
    if gams or model or "eggs" in tables:
        by_method["trends"] = spawners * female_share * eggs

    result = []
    for method, by_age in by_method.items():
        laid = by_age.reshape(DRAWS, -1, len(SEA_AGES)).sum(axis=-1)
        met = (laid >= limit).mean(axis=0) if limit else np.nan
        columns = {"method": method, "year": rows["year"].unique(), **interval(laid)}
        result.append(pd.DataFrame(columns | {"limit": limit, "probability_met": met}))
    return pd.concat(result)
