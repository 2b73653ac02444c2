"""The likelihood of a tagged juvenile's history: Buoro et al. (2010), eqs. 1–7 and Table 2.

The hidden states are summed out. The random effect ε enters survival and maturation but not
smolting or detection, so five integrals over it serve every fish.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import roots_hermitenorm

from grilse.arrays import Array, inverse_logit

type Values = Mapping[str, Array]

# Each coefficient and the name of its prior.
COEFFICIENTS = {
    "beta1": "baseline",
    "beta2": "gradient",
    "alpha1": "baseline",
    "alpha2": "trade_off",
    "delta1": "baseline",
    "delta2": "trade_off",
    "gamma1": "baseline",
}
PROBABILITIES = ("delta_survival", "pL1", "pP1", "pL2", "pP2", "pA1", "pC1", "pD")


def quadrature(nodes: int) -> dict[str, np.ndarray]:
    """Gauss–Hermite nodes and weights for a standard normal."""
    points, weights = roots_hermitenorm(nodes)
    return {"nodes": points, "weights": weights / weights.sum()}


@dataclass(frozen=True)
class Transitions:
    """The probabilities of Table 2, for fish with given random effects."""

    smolt_winter: Array  # Eq. 3, for a future 1+ smolt
    parr_winter: Array  # Eq. 3, for a future 1+ parr
    summer: Array  # Eq. 7
    maturing: Array  # Eq. 6, times the chance of being male
    mature_winter: Array  # Eq. 4
    immature_winter: Array

    @classmethod
    def at(cls, p: Values, effect: Array, male_share: Array) -> "Transitions":
        parr_winter = inverse_logit(p["alpha1"] + effect)
        return cls(
            smolt_winter=inverse_logit(p["alpha1"] + p["alpha2"] + effect),
            parr_winter=parr_winter,
            summer=parr_winter + (1 - parr_winter) * p["delta_survival"],
            maturing=male_share * inverse_logit(p["gamma1"] + effect),
            mature_winter=inverse_logit(p["delta1"] + p["delta2"] + effect),
            immature_winter=inverse_logit(p["delta1"] + effect),
        )


def smolting(p: Values, centred_length: Array) -> Array:
    """The reaction norm, eq. 5."""
    return inverse_logit(p["beta1"] + p["beta2"] * centred_length)


def _total(x: Array) -> Array:
    return x.sum(axis=-1, keepdims=True)


def _detection(seen: Array, probability: Array) -> Array:
    return seen * probability + (1 - seen) * (1 - probability)


def history_chances(p: Values, data: Values, effects: Values, male_share: float) -> list[Array]:
    """Each history's chance for a 0+ parr that will smolt, one that will not, and a 1+ parr."""
    at = Transitions.at(p, p["sigma"] * effects["nodes"], male_share)
    parr = effects["weights"] * at.parr_winter * at.summer  # Alive in the second autumn
    smolt1 = _total(effects["weights"] * at.smolt_winter)
    mature, immature = _total(parr * at.maturing), _total(parr * (1 - at.maturing))
    mature_smolt2 = _total(parr * at.maturing * at.mature_winter)
    immature_smolt2 = _total(parr * (1 - at.maturing) * at.immature_winter)

    def traps(age: int) -> tuple[Array, Array]:
        """The chance of this record at both traps, and 1 if it is blank."""
        upper, lower = data[f"smolt{age}_upper"], data[f"smolt{age}_lower"]
        chance = _detection(upper, p[f"pL{age}"]) * _detection(lower, p[f"pP{age}"])
        return chance, (1 - upper) * (1 - lower)

    (traps1, no_smolt1), (traps2, no_smolt2) = traps(1), traps(2)
    adult, no_adult = _detection(data["adult"], p["pA1"]), 1 - data["adult"]
    caught, spermiating = data["parr1"], data["spermiating"]

    def second_winter(alive: Array, survivors: Array) -> Array:
        return survivors * traps2 * adult + (alive - survivors) * no_smolt2 * no_adult

    # Only a mature male that is in the hand can be seen to spermiate.
    as_parr = _detection(spermiating, caught * p["pD"]) * second_winter(mature, mature_smolt2)
    as_parr += (1 - spermiating) * second_winter(immature, immature_smolt2)

    no_parr = (1 - caught) * (1 - spermiating) * no_smolt2
    alive = mature + immature
    if_smolting = no_parr * (smolt1 * traps1 * adult + (1 - smolt1) * no_smolt1 * no_adult)
    if_staying = _detection(caught, p["pC1"]) * as_parr + (1 - alive) * no_parr * no_adult
    # A fish tagged at 1+ is a survivor, so its ε is drawn from the survivors'.
    return [if_smolting, no_smolt1 * if_staying, no_smolt1 * caught * as_parr / alive]


def fin_clip_cells(p: Values, age: int) -> dict[str, Array]:
    """Of the smolts that either trap sees, the shares at the upper only, both, and lower only."""
    upper, lower = p[f"pL{age}"], p[f"pP{age}"]
    seen = 1 - (1 - upper) * (1 - lower)
    return {
        "upper": upper * (1 - lower) / seen,
        "both": upper * lower / seen,
        "lower": (1 - upper) * lower / seen,
    }
