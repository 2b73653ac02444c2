"""Egg deposition against the conservation limit, with its uncertainty (Nevoux et al. 2020)."""

import numpy as np
import pandas as pd

from grilse.biology import REPEAT, USUAL_ADULTS
from grilse.config.fits import Fallback
from grilse.inputs.pooling import as_modelled
from grilse.prepare.eggs_per_female import known_eggs, lays_as_2sw
from grilse.prepare.series import log_normal_moments
from grilse.prepare.yearly_draws import DRAWS, draws_at
from grilse.tables.files import Tables
from grilse.tables.intervals import interval, triangular


def _runs(abundance: pd.DataFrame, adults: tuple[str, ...]) -> pd.DataFrame:
    """Every stage in each year with both usual runs. A gap in a rarer stage gets its usual run."""
    runs = abundance.dropna(subset="mean").set_index(["year", "stage"])[["mean", "sd"]]
    years = runs["mean"].unstack().reindex(columns=USUAL_ADULTS).dropna().index
    rows = runs.reindex(pd.MultiIndex.from_product([years, adults], names=["year", "stage"]))
    usual = runs.groupby("stage")["mean"].agg(mean="mean", sd="std")
    return rows.fillna(usual.reindex(rows.index, level="stage")).reset_index()


def with_deaths(tables: Tables, release_mortality: float) -> Tables:
    """The released fish that die are added to the catch."""
    if "released" not in tables.get("catches", ()):
        return tables
    catches = tables["catches"]
    deaths = catches["catch"] + release_mortality * catches["released"].fillna(0)
    return tables | {"catches": catches.assign(catch=deaths)}


def _spawners(
    rows: pd.DataFrame, tables: Tables, fallback: Fallback, rng: np.random.Generator
) -> np.ndarray:
    """Returns less the catch. A year without a catch has its sea age's mean exploitation."""
    mean, sd = log_normal_moments(rows["mean"].to_numpy(), rows["sd"].to_numpy(), 0)
    returns = rng.lognormal(mean, sd, (DRAWS, len(rows)))
    catch = pd.Series(np.nan, rows.index)
    if "catches" in tables:
        catch = rows.merge(tables["catches"], how="left")["catch"]
    rate = (catch / rows["mean"].clip(lower=1)).groupby(rows["stage"]).transform("mean")
    older = rate[rows["stage"] == "2SW"].mean()
    rate = rate.mask(rate.isna() & ~rows["stage"].isin(USUAL_ADULTS), older)
    unknown = returns * rate.fillna(fallback.exploitation).to_numpy()
    return np.maximum(returns - np.where(catch.isna(), unknown, catch), 0)


def egg_deposition(
    tables: Tables,
    abundance: pd.DataFrame,
    adults: tuple[str, ...],
    fallback: Fallback,
    limit: tuple[float, float, float] | None,
    seed: int,
) -> pd.DataFrame:
    """Each year's eggs by the ICES `constants`, and by the river's own `trends`."""
    rng = np.random.default_rng([seed, 1])  # Not the stream of the GAMs' draws
    if "catches" in tables:
        tables = tables | {"catches": as_modelled(tables["catches"], adults)}
    if abundance.empty or (rows := _runs(as_modelled(abundance, adults), adults)).empty:
        return pd.DataFrame()
    rows["age"] = rows["stage"]
    spawners = _spawners(rows, tables, fallback, rng)

    def constants(name: str) -> np.ndarray:
        given = (getattr(fallback, f"{name}_{age.lower()}", None) for age in rows["age"])
        values = [value or getattr(fallback, f"{name}_2sw") for value in given]
        return np.tile(np.array(values, float), (DRAWS, 1))

    def like_the_others(shares: np.ndarray, unknown: pd.Series) -> None:
        """Older fish have the sex ratio of the 2SW, and repeat spawners that of all the rest."""
        for age, like in {"3SW": ["2SW"], REPEAT: adults[:-1]}.items():
            if (at := unknown & (rows["age"] == age)).any():
                weights = (rows["mean"] + 1e-9) * rows["age"].isin(like)
                by_year = weights.to_numpy().reshape(-1, len(adults))
                pooled = (shares.reshape(DRAWS, *by_year.shape) * by_year).sum(axis=-1)
                given = fallback.female_share_3sw if age == "3SW" else None
                shares[:, at] = given or pooled / by_year.sum(axis=-1)

    female_share, eggs = constants("female_share"), constants("eggs")
    like_the_others(female_share, rows["age"].notna())
    by_method = {"constants": spawners * female_share * eggs}
    shares, laying = (tables.get(f"{n}_draws", pd.DataFrame()) for n in ("female_share", "egg"))
    if len(shares):
        sexed = rows["age"].isin(shares["age"])
        female_share[:, sexed] = draws_at(shares, rows[sexed])
        like_the_others(female_share, ~sexed)
    for age, group in rows.groupby("age"):
        if len(known := known_eggs(tables, age)):
            eggs[:, group.index] = np.interp(group["year"], known.index, known)
    if len(laying):
        # Where the lengths give the eggs, they also give their uncertainty.
        in_span = rows["year"].between(*laying["year"].agg(["min", "max"]))
        measured = rows["age"].isin(laying["age"]) & (in_span | ("eggs" not in tables))
        eggs[:, measured] = draws_at(laying, rows[measured])
    for age in set(adults) - set(laying.get("age", ())):
        if lays_as_2sw(tables, age, fallback):
            eggs[:, rows["age"] == age] = eggs[:, rows["age"] == "2SW"]
    if len(shares) or len(laying) or "eggs" in tables:
        by_method["trends"] = spawners * female_share * eggs

    result, likeliest = [], limit and limit[1]
    limits = limit and triangular(*limit, np.random.default_rng([seed, 2]), DRAWS)[:, None]
    for method, by_age in by_method.items():
        laid = by_age.reshape(DRAWS, -1, len(adults)).sum(axis=-1)
        met = (laid >= limits).mean(axis=0) if limit else np.nan
        columns = {"method": method, "year": rows["year"].unique(), **interval(laid)}
        result.append(pd.DataFrame(columns | {"limit": likeliest, "probability_met": met}))
    return pd.concat(result)


def constants_table(fallback: Fallback) -> pd.DataFrame:
    """The standard values of the two usual sea ages, for figures to draw beside the river's own."""
    return pd.DataFrame(
        {
            "stage": USUAL_ADULTS,
            "male_share": [1 - fallback.female_share_1sw, 1 - fallback.female_share_2sw],
            "eggs_per_female": [fallback.eggs_1sw, fallback.eggs_2sw],
        }
    )
