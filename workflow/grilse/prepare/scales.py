"""Lengths back-calculated from scales (Silve 2019), and growth in the first summer at sea."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from grilse.config.stages import Scales
from grilse.inputs.scale_readings import read_scales
from grilse.prepare.back_calculation import MODELS, Coefficients, fit_coefficients
from grilse.prepare.scale_sizes import sizes_from_scales
from grilse.tables.files import Tables

_BLOCK = 2000  # Circuli at a time, which bounds the bootstrap's memory


def _groups(
    fish: pd.DataFrame, by_sea_age: bool
) -> Iterator[tuple[dict, pd.DataFrame, pd.DataFrame]]:
    """Each regression's label, adults and smolts."""
    smolts, adults = fish[fish["stage"] == "smolt"], fish[fish["stage"] != "smolt"]
    sea_age = adults["stage"] if by_sea_age else pd.Series("both", adults.index)
    for (river_age, sea), group in adults.groupby([adults["river_age"], sea_age]):
        label = {"river_age": int(river_age), "sea_age": sea}
        yield label, group, smolts[smolts["river_age"] == river_age]


def _regressions(
    adults: pd.DataFrame, smolts: pd.DataFrame, resamples: int, rng: np.random.Generator
) -> tuple[Coefficients, Coefficients]:
    """The coefficients, and their bootstrap replicates as columns of one row each."""
    both = pd.concat([adults, smolts])
    radius, length = both["scale_radius_mm"].to_numpy(), both["fork_length_mm"].to_numpy()
    is_smolt = np.arange(len(both)) >= len(adults)
    replicates = []
    for _ in range(resamples):  # Smolts and adults keep their numbers, which the design fixed.
        rows = np.concatenate(
            [rng.choice(np.flatnonzero(m), m.sum()) for m in (~is_smolt, is_smolt)]
        )
        replicates.append(asdict(fit_coefficients(radius[rows], length[rows], is_smolt)))
    columns = {
        name: column.to_numpy()[:, None] for name, column in pd.DataFrame(replicates).items()
    }
    return fit_coefficients(radius, length, is_smolt), Coefficients(**columns)


def _lengths(
    radius: pd.Series, fish: pd.DataFrame, k: Coefficients, models: list[str]
) -> np.ndarray:
    """Lengths by model, for radii that line up with the rows of `fish`."""
    at_capture = fish["scale_radius_mm"].to_numpy(), fish["fork_length_mm"].to_numpy()
    lengths = (MODELS[model](radius.to_numpy(), *at_capture, k) for model in models)
    return np.stack(np.broadcast_arrays(*lengths))


def _circuli(
    marks: pd.DataFrame,
    adults: pd.DataFrame,
    k: Coefficients,
    resampled: Coefficients,
    models: list[str],
) -> Iterator[pd.DataFrame]:
    """The averaged length at every circulus from the transition outwards, with both intervals."""
    rows = marks.merge(adults, on="fish_id").query("radius_mm >= transition")
    # The paper's interval: that of a mean over the models, as if they were a sample.
    t = stdtrit(max(len(models) - 1, 1), 0.975)  # Student's quantile
    for start in range(0, len(rows), _BLOCK):
        block = rows.iloc[start : start + _BLOCK]
        by_model = _lengths(block["radius_mm"], block, k, models)
        mean = by_model.mean(axis=0)
        half = t * by_model.std(axis=0, ddof=min(len(models) - 1, 1)) / np.sqrt(len(models))
        replicates = _lengths(block["radius_mm"], block, resampled, models).mean(axis=0)
        lower, upper = np.quantile(np.atleast_2d(replicates), [0.025, 0.975], axis=0)
        yield block[["fish_id", "circulus", "radius_mm", "mark"]].assign(
            length_mm=mean,
            models_q025=mean - half,
            models_q975=mean + half,
            bootstrap_q025=lower,
            bootstrap_q975=upper,
        )


def _by_model(
    radius: pd.Series, fish: pd.DataFrame, k: Coefficients, averaged: list[str]
) -> pd.DataFrame:
    table = pd.DataFrame(_lengths(radius, fish, k, list(MODELS)).T, fish.index, list(MODELS))
    return table.assign(average=table[averaged].mean(axis="columns"))


def _recaptures(
    adults: pd.DataFrame, smolts: pd.DataFrame, k: Coefficients, averaged: list[str]
) -> pd.DataFrame:
    """Tagged adults, back-calculated to the radius that their scale had as a smolt."""
    tagged = smolts.dropna(subset=["tag", "fork_length_mm", "scale_radius_mm"])
    pairs = adults.merge(tagged.drop_duplicates("tag"), on="tag", suffixes=("", "_smolt"))
    lengths = _by_model(pairs["scale_radius_mm_smolt"], pairs, k, averaged)
    known = pairs[["tag", "fish_id"]].assign(observed_mm=pairs["fork_length_mm_smolt"])
    return known.join(lengths).melt(list(known), var_name="model", value_name="length_mm")


def _validation(
    recaptures: pd.DataFrame, lengths: pd.DataFrame, averaged: list[str]
) -> pd.DataFrame:
    rows = []
    for model in (*MODELS, "average"):
        tagged = recaptures[recaptures["model"] == model]
        error = tagged["length_mm"] - tagged["observed_mm"]
        row = {"model": model, "averaged": model in averaged, "recaptures": len(error)}
        row |= {"sum_of_squares": (error**2).sum(min_count=1), "mean_error_mm": error.mean()}
        for age, group in lengths.groupby("river_age"):
            observed, estimated = (
                group.loc[group["model"] == m, "length_mm"] for m in ("observed", model)
            )
            row[f"bias_age{age:.0f}_mm"] = estimated.mean() - observed.mean()
            row[f"sd_ratio_age{age:.0f}"] = estimated.std() / observed.std()
        rows.append(row)
    return pd.DataFrame(rows)


def _back_calculate(fish: pd.DataFrame, marks: pd.DataFrame, settings: Scales, seed: int) -> Tables:
    """Also fills in the two back-calculated lengths of `fish`."""
    rng, models = np.random.default_rng(seed), list(map(str, settings.models))
    measured, all_smolts = fish[fish["no_lengths"] == ""], fish[fish["stage"] == "smolt"]
    observed = measured[measured["stage"] == "smolt"].assign(model="observed")
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    parts["smolt_lengths"].append(
        observed[["river_age", "model"]].assign(length_mm=observed["fork_length_mm"])
    )
    for label, adults, smolts in _groups(measured, settings.by_sea_age):
        k, resampled = _regressions(adults, smolts, settings.bootstrap, rng)
        row = label | {"smolts": len(smolts), "adults": len(adults)} | asdict(k)
        parts["scale_regressions"].append(pd.DataFrame([row]))
        parts["scale_recaptures"].append(_recaptures(adults, all_smolts, k, models))
        read = adults[adults["no_growth"] == ""]
        parts["back_calculated"].extend(_circuli(marks, read, k, resampled, models))
        at_entry, at_winter = (
            _by_model(read[m], read, k, models) for m in ("transition", "winter_start")
        )
        fish.loc[read.index, "entry_length_mm"] = at_entry["average"]
        fish.loc[read.index, "summer_length_mm"] = at_winter["average"]
        by_model = at_entry.melt(var_name="model", value_name="length_mm")
        parts["smolt_lengths"].append(by_model.assign(river_age=label["river_age"]))
        if len(read) and not parts["back_calculated_example"]:
            one = read.sort_values("tag").head(1).merge(marks).query("radius_mm >= transition")
            example = one[["fish_id", "circulus"]].join(_by_model(one["radius_mm"], one, k, models))
            parts["back_calculated_example"].append(example)
    if not parts["back_calculated"]:
        return {}
    tables = {name: pd.concat(pieces) for name, pieces in parts.items() if pieces}
    validation = _validation(tables["scale_recaptures"], tables["smolt_lengths"], models)
    return tables | {"scale_validation": validation}


def growth_anomalies(fish: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Mean growth by smolt year, standardised over years. A lone fish borrows the pooled sd."""
    growth = fish.dropna(subset=f"{measure}_increment_mm")
    by_year = growth.astype({"smolt_year": int}).groupby("smolt_year")[f"{measure}_increment_mm"]
    years = by_year.agg(fish="size", increment_mm="mean", variance="var")
    error = np.sqrt(years.pop("variance").fillna(by_year.var().mean()) / years["fish"])
    mean = years["increment_mm"]
    return years.assign(
        se_mm=error,
        anomaly=(mean - mean.mean()) / mean.std(),
        se=error / mean.std(),
        measure=measure,
    ).reset_index()


def scale_tables(tables: Tables, settings: Scales, seed: int) -> Tables:
    marks = tables["scale_marks"].sort_values(["fish_id", "circulus"])
    fish = read_scales(tables["fish"], marks, settings.by_sea_age)
    readable = (fish["stage"] != "smolt") & (fish["no_growth"] == "")
    fish["scale_increment_mm"] = (fish["winter_start"] - fish["transition"]).where(readable)
    fish[["entry_length_mm", "summer_length_mm"]] = np.nan
    result = _back_calculate(fish, marks, settings, seed)
    fish["body_increment_mm"] = fish["summer_length_mm"] - fish["entry_length_mm"]

    # Body length is not worth losing most of the scales for.
    has_lengths = fish["body_increment_mm"].count() > fish["scale_increment_mm"].count() / 2
    measure: str = settings.growth_measure
    if measure == "auto":
        measure = "body" if has_lengths else "scale"
    reasons = fish.melt(["fish_id", "year", "stage"], ["no_growth", "no_lengths"], "lost", "reason")
    reasons["lost"] = reasons["lost"].map({"no_growth": "growth", "no_lengths": "back-calculation"})
    kept = [
        "fish_id",
        "year",
        "stage",
        "river_age",
        "smolt_year",
        "fork_length_mm",
        "scale_radius_mm",
    ]
    return result | {
        "scale_fish": fish[[*kept, "scale_increment_mm", "body_increment_mm"]],
        "unusable_scales": reasons[reasons["reason"] != ""].sort_values(["fish_id", "lost"]),
        "growth_anomalies": growth_anomalies(fish, measure),
        "scale_sizes": sizes_from_scales(fish, measure),
    }
