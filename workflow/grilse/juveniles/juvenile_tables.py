"""The juvenile fits as tables."""

import numpy as np
import pandas as pd
import xarray as xr
from arviz_stats import loo
from scipy.special import expit

from grilse.config.stages import Juveniles
from grilse.juveniles.cohort import fin_clip_counts, histories_of, recapture_counts, simulate_cohort
from grilse.juveniles.likelihood import Transitions, Values, fin_clip_cells, quadrature, smolting
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY_FIVE, histogram, interval, intervals

PREDICTIONS = 500


def _draws(fit: xr.DataTree) -> dict[str, np.ndarray]:
    """Each parameter as a column of draws. Without the random effect, σ is zero."""
    p = {str(name): v.to_numpy().reshape(-1, 1) for name, v in fit["posterior"].data_vars.items()}
    return {"sigma": 0 * p["beta1"]} | p


def _parameters(p: Values, mean_length: float) -> pd.DataFrame:
    derived = {
        "psi_male": expit(p["gamma1"]),
        "length_at_50": mean_length - p["beta1"] / p["beta2"],
    }
    draws = {name: values[:, 0] for name, values in {**p, **derived}.items()}
    return intervals(draws, "parameter", NINETY_FIVE)


def _reaction_norm(p: Values, lengths: pd.Series) -> pd.DataFrame:
    grid = np.arange(np.floor(lengths.min()), np.ceil(lengths.max()) + 1)
    fish = lengths.round().value_counts().reindex(grid, fill_value=0).to_numpy()
    norm = interval(smolting(p, grid - lengths.mean()), NINETY_FIVE)
    return pd.DataFrame({"fork_length_mm": grid, "fish": fish, **norm})


def _trade_offs(p: Values) -> dict[str, np.ndarray]:
    """The differences in winter survival of a fish whose random effect is zero."""
    at = Transitions.at(p, 0.0, 1.0)
    return {
        "smolting": (at.smolt_winter - at.parr_winter)[:, 0],
        "maturing": (at.mature_winter - at.immature_winter)[:, 0],
    }


def _survivors(p: Values, data: Values, lengths: pd.Series) -> pd.DataFrame:
    effect = p["sigma"] * data["nodes"]
    at = Transitions.at(p, effect, data["male_share"])
    sizes = lengths.value_counts(normalize=True)
    smolts = (smolting(p, sizes.index.to_numpy() - lengths.mean()) @ sizes.to_numpy())[:, None]
    parr = at.parr_winter * at.summer
    alive = {
        "after the first winter": smolts * at.smolt_winter + (1 - smolts) * at.parr_winter,
        "1+ parr in autumn": parr,
        "2+ smolts": parr
        * (at.maturing * at.mature_winter + (1 - at.maturing) * at.immature_winter),
    }
    means = {s: (a * effect) @ data["weights"] / (a @ data["weights"]) for s, a in alive.items()}
    return intervals(means, "stage", NINETY_FIVE)


def _clip_layout(age: int, upper: float, both: float, lower: float) -> dict[tuple[str, str], float]:
    return {
        ("Fin clips: marked at the upper trap", f"{age}+ smolt"): upper + both,
        ("Fin clips: unmarked at the lower trap", f"{age}+ smolt"): lower,
        ("Fin clips: recaptured at the lower trap", f"{age}+ smolt"): both,
    }


def _counts(p: Values, tables: Tables, male_share: float, rng: np.random.Generator) -> pd.DataFrame:
    """Observed counts beside those of cohorts simulated from the posterior."""
    histories = histories_of(tables["juveniles"])
    lengths, late = (
        histories["fork_length_mm"].dropna().to_numpy(),
        int(histories["tagged_at"].sum()),
    )
    clips = {age: fin_clip_counts(tables.get("fin_clips"), age) for age in (1, 2)}
    clips = {age: cells for age, cells in clips.items() if sum(cells.values())}
    observed: dict[tuple[str, str], float] = dict(recapture_counts(histories))
    for age, cells in clips.items():
        observed |= _clip_layout(age, **cells)
    predicted = []
    for draw in rng.choice(len(p["sigma"]), PREDICTIONS):
        one = {name: values[draw, 0] for name, values in p.items()}
        counts: dict = recapture_counts(simulate_cohort(one, lengths, late, male_share, rng))
        for age, cells in clips.items():
            shares = list(fin_clip_cells(one, age).values())
            counts |= _clip_layout(age, *rng.multinomial(int(sum(cells.values())), shares))
        predicted.append(list(counts.values()))
    table = pd.DataFrame(list(observed), columns=["group", "stage"])
    return table.assign(
        observed=list(observed.values()), **interval(np.array(predicted), NINETY_FIVE)
    )


def _leave_one_out(fits: dict[str, xr.DataTree], histories: pd.DataFrame) -> pd.DataFrame:
    """PSIS-LOO by fish. Fish of one history and length share a score, so each is done once."""
    _, first, fish = np.unique(histories.fillna(0), axis=0, return_index=True, return_counts=True)
    rows, scores = [], []
    for model, fit in fits.items():
        pointwise = fit["log_likelihood"].to_dataset().isel(observation=first).astype(float)
        tree = xr.DataTree.from_dict(
            {"posterior": fit["posterior"].to_dataset(), "log_likelihood": pointwise}
        )
        result = loo(tree, pointwise=True)
        scores.append(result.elpd_i.to_numpy())
        gain = scores[-1] - scores[0]
        standard_error = np.sqrt(fish @ (gain - np.average(gain, weights=fish)) ** 2)
        rows.append(
            {
                "model": model,
                "elpd": fish @ scores[-1],
                "difference": fish @ gain,
                "difference_se": standard_error,
                "max_pareto_k": float(result.pareto_k.max()),
            }
        )
    return pd.DataFrame(rows)


def juvenile_tables(
    fits: dict[str, xr.DataTree], tables: Tables, settings: Juveniles, seed: int
) -> Tables:
    """`fits` holds the `heterogeneous` fit and then the `homogeneous` one."""
    p, histories = _draws(fits["heterogeneous"]), histories_of(tables["juveniles"])
    data = quadrature(settings.quadrature_nodes) | {"male_share": np.array(settings.male_share)}
    lengths = histories["fork_length_mm"].dropna()
    differences = [
        ({"model": model, "trade_off": name}, draws)
        for model, fit in fits.items()
        for name, draws in _trade_offs(_draws(fit)).items()
    ]
    return {
        "juveniles": _parameters(p, lengths.mean()),
        "juvenile_reaction_norm": _reaction_norm(p, lengths),
        "juvenile_trade_offs": pd.DataFrame(
            label | interval(draws, NINETY_FIVE) | {"probability_positive": (draws > 0).mean()}
            for label, draws in differences
        ),
        "juvenile_trade_off_densities": pd.concat(
            histogram(draws, -1, 1, 60).assign(**label) for label, draws in differences
        ),
        "juvenile_survivors": _survivors(p, data, lengths),
        "juvenile_counts": _counts(p, tables, settings.male_share, np.random.default_rng(seed)),
        "juvenile_loo": _leave_one_out(fits, histories),
    }
