"""The stages, ages and sexes of a salmon, and when each stage is counted."""

from typing import Any

SEXES = ("female", "male")
MALES_LESS_FEMALES = (-0.5, 0.5)  # Times a gap between the sexes, each one's offset from their mean
SMOLT_AGES = (1, 2, 3, 4, 5, 6)
SEA_AGES = ("1SW", "2SW", "3SW")  # Of first-time spawners. Older ones count as 3SW.
REPEAT = "repeat"
ANY_SEA_AGE = "adult"  # In the `sizes` table, a first-time spawner whose sea age is not given
GENOTYPES = ("EE", "EL", "LL")  # At a gene whose alleles make for early and late maturity
ADULTS = (*SEA_AGES, REPEAT)
STAGES = ("smolt", *ADULTS)
# Every river has these. The others are modelled where they are counted.
USUAL_ADULTS = SEA_AGES[:2]

# Years from leaving the river to being counted. A repeat spawner's smolt year is not known.
YEARS_SINCE_SMOLT = {"smolt": 0, "1SW": 1, "2SW": 2, "3SW": 3}


def smolt_year(table: Any) -> Any:
    """The smolt year of each row of `year` and `stage`, and NaN for repeat spawners."""
    return table["year"] - table["stage"].map(YEARS_SINCE_SMOLT).astype(float)


def egg_year(smolt_year: Any, smolt_age: Any) -> Any:
    """Eggs laid in autumn hatch the next spring, so an age-1 smolt was laid two years before."""
    return smolt_year - smolt_age - 1


def size_names(adults: tuple[str, ...]) -> dict[str, str]:
    """What the stages are called where they are size classes."""
    names = ("small", "medium", "large") if "3SW" in adults else ("small", "larger")
    return dict(zip(SEA_AGES, names, strict=False))


def stage_adjective(stage: str) -> str:
    """The stage as it stands before a noun, as in "repeat-spawning fish"."""
    return "repeat-spawning" if stage == REPEAT else stage
