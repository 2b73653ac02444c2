"""A cohort's histories: as recorded, as simulated fish by fish, and as counted in Table 1."""

import numpy as np
import pandas as pd

from grilse.juveniles.likelihood import Transitions, Values, smolting
from grilse.tables.schemas import SIGHTINGS


def histories_of(juveniles: pd.DataFrame) -> pd.DataFrame:
    """A blank is a fish not seen. One tagged at 1+ was caught then, and its length is not used."""
    histories = juveniles[["tagged_at", "fork_length_mm", *SIGHTINGS]].fillna(
        dict.fromkeys(SIGHTINGS, 0)
    )
    late = histories["tagged_at"] == 1
    return histories.assign(
        parr1=histories["parr1"].mask(late, 1),
        fork_length_mm=histories["fork_length_mm"].mask(late),
    )


def fin_clip_counts(fin_clips: pd.DataFrame | None, age: int) -> dict[str, float]:
    """The counts in the cells of `model.fin_clip_cells`."""
    marked, both, lower = 0.0, 0.0, 0.0
    if fin_clips is not None:
        rows = fin_clips[fin_clips["river_age"] == age]
        marked, both, lower = rows[["marked", "recaptured", "unmarked"]].sum().astype(float)
    return {"upper": marked - both, "both": both, "lower": lower}


def _survivors(p: Values, number: int, male_share: float, rng: np.random.Generator) -> np.ndarray:
    """The random effects of `number` fish that are alive as 1+ parr."""
    effects = p["sigma"] * rng.standard_normal(20 * number + 1)
    at = Transitions.at(p, effects, male_share)
    alive = at.parr_winter * at.summer
    return rng.choice(effects, number, p=alive / alive.sum())


def simulate_cohort(
    p: Values, lengths: np.ndarray, tagged_late: int, male_share: float, rng: np.random.Generator
) -> pd.DataFrame:
    """The histories of 0+ parr of the given lengths, then of parr first tagged at 1+."""
    late = np.arange(len(lengths) + tagged_late) >= len(lengths)
    length = np.pad(lengths.astype(float), (0, tagged_late), constant_values=np.nan)
    young_effects = p["sigma"] * rng.standard_normal(len(lengths))
    effects = np.concatenate([young_effects, _survivors(p, tagged_late, male_share, rng)])
    at = Transitions.at(p, effects, male_share)

    def happens(probability: np.ndarray) -> np.ndarray:
        return rng.random(len(late)) < probability

    decided = ~late & happens(smolting(p, length - lengths.mean()))
    smolt1 = decided & happens(at.smolt_winter)
    parr1 = late | (~decided & happens(at.parr_winter) & happens(at.summer))
    mature = parr1 & happens(at.maturing)
    smolt2 = parr1 & happens(np.where(mature, at.mature_winter, at.immature_winter))
    caught = late | (parr1 & happens(p["pC1"]))
    sightings = {
        "smolt1_upper": smolt1 & happens(p["pL1"]),
        "smolt1_lower": smolt1 & happens(p["pP1"]),
        "parr1": caught,
        "spermiating": caught & mature & happens(p["pD"]),
        "smolt2_upper": smolt2 & happens(p["pL2"]),
        "smolt2_lower": smolt2 & happens(p["pP2"]),
        "adult": (smolt1 | smolt2) & happens(p["pA1"]),
    }
    columns = {name: seen.astype(int) for name, seen in sightings.items()}
    return pd.DataFrame({"tagged_at": late.astype(int), "fork_length_mm": length, **columns})


def recapture_counts(histories: pd.DataFrame) -> dict[tuple[str, str], int]:
    """Fish seen again, by age at tagging and stage."""
    seen = {name: column.to_numpy() == 1 for name, column in histories.items()}
    stages = {
        "1+ smolt": seen["smolt1_upper"] | seen["smolt1_lower"],
        "1+ parr": seen["parr1"],
        "spermiating 1+ parr": seen["spermiating"],
        "2+ smolt": seen["smolt2_upper"] | seen["smolt2_lower"],
        "adult": seen["adult"],
    }
    late = seen["tagged_at"]
    counts = {("Tagged at 0+", stage): (fish & ~late).sum() for stage, fish in stages.items()}
    return counts | {("Tagged at 1+", s): (stages[s] & late).sum() for s in list(stages)[2:]}
