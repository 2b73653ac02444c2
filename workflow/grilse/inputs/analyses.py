"""Which analyses a river's data can support, and what the others would need."""

import pandas as pd

from grilse.biology import smolt_year
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.inputs import egg_counts, measured_fish
from grilse.inputs.check import Checked
from grilse.inputs.evidence import informative
from grilse.inputs.from_fish import MIN_SEXED
from grilse.inputs.genotypes import genotyped
from grilse.inputs.life_history import MIN_AGED, MIN_ESTIMATES, MIN_TREND_YEARS
from grilse.inputs.measured_fish import MIN_FISH, MIN_YEARS
from grilse.inputs.scale_readings import MIN_GROUP, read_scales

# What each analysis is called, and what it needs
ANALYSES = {
    "life_cycle": (
        "Fits of maturation and inheritance",
        "runs by sea age, in abundance, trap or spawners",
    ),
    "traps": ("Abundance from trap counts", "trap, with recaptures"),
    "scales": (
        "Growth from the marks on scales",
        "fish and scale_marks, with a readable scale from an adult",
    ),
    "back_calculation": (
        "Back-calculation of lengths",
        f"fish and scale_marks, with lengths and scale radii of {MIN_GROUP} smolts and "
        f"{MIN_GROUP} adults of the same river age",
    ),
    "growth": (
        "The effect of growth on maturation",
        f"scales or growth, for {MIN_ESTIMATES} years",
    ),
    "reaction_norm": (
        "The reaction norm of maturation on size",
        f"sizes or scales of {MIN_FISH} 1SW and {MIN_FISH} older fish, with both in "
        f"{MIN_YEARS} smolt years",
    ),
    "size_selection": (
        "Size-selective survival at sea",
        f"sizes or scales of {MIN_FISH} smolts and {MIN_FISH} adults, with both in "
        f"{MIN_YEARS} smolt years",
    ),
    "smolt_age": (
        "The effect of smolt age on maturation",
        f"smolt_age, with {MIN_AGED} smolts of more than one age",
    ),
    "gene": ("A gene of large effect", "genotypes, from the assessed years"),
    "sex_ratio": ("Sex ratios", f"sexing, with {MIN_SEXED} fish"),
    "sex_ratio_trends": ("Sex-ratio trends", f"sexing, for {MIN_TREND_YEARS} years of a stage"),
    "lengths": (
        "Eggs per female from lengths",
        f"fish, with {egg_counts.MIN_RECORDS} lengths of adults of one sea age",
    ),
    "length_trends": (
        "Length and fecundity trends",
        f"fish, with lengths for {MIN_TREND_YEARS} years from adults of one sea age",
    ),
    "fecundity": (
        "The river’s own fecundity curve",
        f"fish with lengths, and fecundity with {egg_counts.MIN_RECORDS} egg counts from the "
        "region",
    ),
    "juveniles": ("Juvenile trade-offs", "juveniles"),
}


def _most_years(rows: pd.DataFrame, stage: str) -> int:
    return max(rows.groupby(stage)["year"].nunique(), default=0)


def _of_sizes(checked: Checked, fish: pd.DataFrame) -> dict[str, bool]:
    if not ((span := checked.all_years) and checked.counts_sea_ages):
        return {}
    return {
        "reaction_norm": len(measured_fish.after_first_summer(fish, span.first, span.last)) > 0,
        "size_selection": len(measured_fish.at_sea_entry(fish, span.first, span.last)) > 0,
    }


def _of_scales(checked: Checked, config: Config) -> dict[str, bool]:
    tables = checked.tables
    if not ({"fish", "scale_marks"} <= set(tables) and tables["fish"]["fish_id"].is_unique):
        return {}
    fish = read_scales(tables["fish"], tables["scale_marks"], config.scales.by_sea_age)
    read = fish[(fish["stage"] != "smolt") & (fish["no_growth"] == "")]
    is_supported = {"scales": len(read) > 0, "back_calculation": (read["no_lengths"] == "").any()}
    return is_supported | _of_sizes(checked, measured_fish.sizes_on_scales(fish))


def _of_lengths(checked: Checked, config: Config) -> dict[str, bool]:
    tables, settings = checked.tables, config.fecundity
    if (
        "fish" not in tables
        or (lengths := egg_counts.adult_lengths(tables["fish"], settings)).empty
    ):
        return {}
    users_regions = egg_counts.own_regions(tables.get("fecundity"), settings)
    try:
        has_curve = egg_counts.chosen_region(users_regions, settings.region) in users_regions
    except GrilseError:
        has_curve = False
    trends = _most_years(lengths, "age") >= MIN_TREND_YEARS
    return {"lengths": True, "length_trends": trends, "fecundity": has_curve}


def supported(checked: Checked, config: Config) -> list[str]:
    tables, history, span = checked.tables, checked.history, checked.all_years
    is_supported = _of_scales(checked, config) | _of_lengths(checked, config)
    if "sizes" in tables:
        is_supported |= _of_sizes(checked, tables["sizes"])
    is_supported["traps"] = "trap" in tables and len(informative(tables["trap"])) > 0
    is_supported["growth"] = checked.growth_years >= MIN_ESTIMATES and checked.counts_sea_ages
    is_supported["juveniles"] = "juveniles" in tables
    if "sexing" in tables:
        sexed = tables["sexing"].query("females + males > 0")
        is_supported["sex_ratio"] = enough = sexed[["females", "males"]].sum(axis=None) >= MIN_SEXED
        is_supported["sex_ratio_trends"] = enough and _most_years(sexed, "stage") >= MIN_TREND_YEARS
    if history and span and checked.counts_sea_ages:
        varied = history.ages_from == "years" and len(history.usual_ages) > 1
        is_supported["life_cycle"] = True
        is_supported["smolt_age"] = "smolt_age" in tables and varied
        is_supported["gene"] = smolt_year(genotyped(tables)).between(span.first, span.last).any()
    return [name for name in ANALYSES if is_supported.get(name)]
