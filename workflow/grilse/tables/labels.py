"""What readers see in place of the names in the tables."""

import pandas as pd

from grilse.biology import ADULTS

BACK_CALCULATION = {
    "dahl_lea": "Dahl-Lea",
    "fraser_lee": "Fraser-Lee",
    "bph": "Linear BPH",
    "sph": "Linear SPH",
    "monastyrsky_bph": "Monastyrsky BPH",
    "monastyrsky_sph": "Monastyrsky SPH",
    "campana": "Campana",
    "modified_fry": "Modified Fry",
    "average": "Model average",
}

ESTIMATES = {
    "heritability": "Regression",
    "breeder": "Breeder’s equation",
    "threshold": "Threshold",
}

_LABELS = BACK_CALCULATION | {
    "h2": "Heritability, h²",
    "egg_survival": "Egg survival at low density, α",
    "capacity": "Parr capacity, k",
    "survival_mean": "Mean logit survival, ν",
    "survival_level_step": "SD of a step of the random walk in logit survival",
    "recruitment_level_step": "SD of a step of the random walk in log recruitment",
    "level_step": "SD of a step of a random walk",
    "survival_sd": "SD of logit survival",
    "recruitment_sd": "SD of log recruitment",
    "maturation_mean": "Common logit maturation, μ",
    "maturation_sd": "Residual SD of maturation",
    "maturation_mean_female": "Mean logit maturation, females",
    "maturation_mean_male": "Mean logit maturation, males",
    "maturation_sd_female": "Residual SD, females",
    "maturation_sd_male": "Residual SD, males",
    "growth_slope_female": "Growth slope, females",
    "growth_slope_male": "Growth slope, males",
    "maturation_female": "Maturation, females",
    "maturation_male": "Maturation, males",
    "maturation_both": "Maturation, both sexes",
    "joint_maturation": "Maturation, both sexes",
    "post_smolt_survival": "Post-smolt survival",
    "age1_share": "Share of a cohort smolting at age 1",
    "cohort_ages": "A cohort’s mix of smolt ages",
    "second_maturation_mean": "Mean logit maturation as 2SW, of fish that waited",
    "second_maturation_sd": "SD of logit maturation as 2SW",
    "repeat_survival_mean": "Mean logit survival from spawning",
    "repeat_survival_sd": "SD of logit survival from spawning",
    "exploitation_mean": "Mean logit exploitation",
    "exploitation_sd": "SD of logit exploitation",
    **{
        f"exploitation_{part}_{stage.lower()}": f"{words} logit exploitation, {stage}"
        for part, words in {"mean": "Mean", "sd": "SD of"}.items()
        for stage in ADULTS
    },
    "share_caught": "Mean logit share caught",
    "share_caught_error": "Error in the assumed logit share caught",
    "share_caught_gap": "A stage’s gap in the logit share caught",
    **{f"share_caught_gap_{s.lower()}": f"Gap in the logit share caught, {s}" for s in ADULTS},
    "share_caught_step": "SD of the yearly drift in the logit share caught",
    "share_caught_year_sd": "SD of a year’s logit share caught",
    "return_year_sd": "SD of a year’s effect on the log runs",
    "share_caught_sd": "SD of a stage’s own logit share caught",
    "shared_count_error": "Error that a year’s counts share, over their stated error",
    "earlier_releases": "Share released five years before the record, relative to its start",
    "repeat": "Repeat spawners",
    "female_share": "Share of females in smolts",
    "female_share_mean": "Mean logit share of females in smolts",
    "female_share_sd": "SD of the logit share of females in smolts",
    "assessment_priors": "Assessment, other priors",
    "first_smolts": "First smolt runs",
    "first_1sw": "First 1SW runs",
    "first_2sw": "First 2SW runs",
    "first_female_share": "Share of females in those runs",
    "growth_heritability": "Growth and heritability",
    "fitted": "As fished",
    "no_fishing": "No fishing",
    "threshold_fecundity": "Threshold, other fecundity",
    "threshold_gap_mean": "Mean log gap between the thresholds",
    "threshold_gap_sd": "SD of that log gap",
    "size_mean": "Mean size of all years (mm)",
    "size_year_sd": "SD of mean size between years (mm)",
    "size_persistence": "Persistence of mean size",
    "back_calculation_error": "Error in the lengths’ gap between sea ages (sd)",
    **{f"gene_effect_{sex}": f"The gene’s effect, {sex}s" for sex in ("female", "male")},
    **{f"gene_dominance_{sex}": f"Its dominance, {sex}s" for sex in ("female", "male")},
    "size": "Size after the first summer",
    "other": "Other causes",
    "maturation_correlation": "Correlation of size with the liability, ρ",
    "midpoint_female": "Size at which half of females mature (mm)",
    "midpoint_male": "Size at which half of males mature (mm)",
    "maturation_per_mm": "Slope of the liability on size (per mm)",
    "logit_maturation_per_mm": "Slope of logit maturation, both sexes (per mm)",
    "size_sd": "SD of size within a year (mm)",
    "size_sex_gap": "Males’ mean size less females’ (mm)",
    "size_change": "Mean size, last five years less first five (mm)",
    "size_change_effect": "What that change adds to the mean liability",
    "survivors_gain": "Survivors’ size at sea entry less the smolts’ (mm)",
    "late_allele": "Frequency of the late allele",
    "male_share": "Share of males",
    "fecundity": "Eggs per female",
    "gene_effect": "The gene’s effect, a",
    "gene_dominance": "Its dominance, d",
    "first_late_allele": "First frequency of the late allele",
    "female": "Females",
    "male": "Males",
    "both": "Both sexes",
    "smolt": "Smolts",
    "adult": "Adults",
    "heterogeneous": "With the random effect",
    "homogeneous": "Without it",
    "returns": "All adults",
    "spawners": "Spawners",
    "survival": "Survival at sea",
    "eggs_msy": "Eggs at MSY",
    "catch_msy": "Catch at MSY (fish)",
    "exploitation_msy": "Exploitation at MSY",
    "replacement_survival": "Survival at sea needed for replacement",
    "replacement_ratio": "Eggs that one egg gives, in an empty and unfished river",
    "probability_not_replacing": "Chance that the stock cannot replace itself",
    "geometric_mean": "The geometric mean of five years",
    "five_year_mean": "The arithmetic mean of five years",
    "drifting_survival": "Smolts × a drifting return rate",
    "sibling_regression": "The sibling regression",
    # The juvenile model
    "alpha1": "α1, first-winter survival of future parr (logit)",
    "alpha2": "α2, what smolting adds to it",
    "beta1": "β1, smolting at the mean length (logit)",
    "beta2": "β2, slope of the reaction norm (per mm)",
    "delta1": "δ1, second-winter survival if immature (logit)",
    "delta2": "δ2, what maturing adds to it",
    "gamma1": "γ1, maturation of males (logit)",
    "psi_male": "ψ, chance that a male parr matures",
    "delta_survival": "Δ, summer's gain on winter survival",
    "sigma": "σ, standard deviation of the random effect",
    "length_at_50": "Length at 50% smolting (mm)",
    "pL1": "Upper trap, 1+ smolts",
    "pP1": "Lower trap, 1+ smolts",
    "pL2": "Upper trap, 2+ smolts",
    "pP2": "Lower trap, 2+ smolts",
    "pA1": "Smolt returns and is caught as an adult",
    "pC1": "Electrofishing, 1+ parr",
    "pD": "A mature male is seen to be so",
}

_OF_SIZES = {
    "maturation_mean": "Mean logit share of small fish",
    "maturation_sd": "SD of the logit share of small fish",
    "maturation_persistence": "Persistence of the share of small fish",
    "second_maturation_mean": "Mean logit share of medium fish among the rest",
    "second_maturation_sd": "SD of the logit share of medium fish",
}


def label(name: str) -> str:
    words = name.replace("_", " ")
    return _LABELS.get(name, words[:1].upper() + words[1:])


def size_label(name: str) -> str:
    """Where sizes stand in for sea ages, the rates of maturation are only shares of the classes."""
    return _OF_SIZES.get(name) or label(name)


def liability_label(name: str) -> str:
    """In the threshold fit, maturation is on the scale of the liability, and not the logit."""
    return label(name).replace("logit maturation", "liability")


def scenario_label(name: str, rates: dict[str, float], catches_known: bool) -> str:
    """Its rates, by the name of the fish. A user's own scenario also keeps its name as typed."""
    if name == "no_fishing":
        return label(name)
    taken = ", ".join(
        f"{fish} {100 * rate:.{2 if rate < 0.1 else 3}g}%" for fish, rate in rates.items()
    )
    if name == "fitted":
        name = label(name) if catches_known else "As assumed"
    return taken if name.isdigit() else f"{name}: {taken}"


def distinct_scenarios(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the river's own fishing if it has none, since `no_fishing` is then the same."""
    is_unfished = rows["h_1sw"] + rows["h_2sw"] == 0
    return rows[~(is_unfished & (rows["scenario"] == "fitted"))]
