"""Which analyses a river's tables allow."""

from collections.abc import Collection

# Each analysis: what it is called, and the sets of tables of which it needs one.
ANALYSES = {
    "life_cycle": ("Life-cycle fits and fishing scenarios", [["abundance"], ["trap"]]),
    "traps": ("Abundance from trap counts", [["trap"]]),
    "scales": ("Back-calculation from scales", [["fish", "scale_marks"]]),
    "growth": ("The effect of growth on maturation", [["fish", "scale_marks"], ["growth"]]),
    "smolt_age": ("The effect of smolt age on maturation", [["smolt_age"]]),
    "sex_ratio": ("Sex-ratio trends", [["sexing"]]),
    "lengths": ("Length and fecundity trends", [["fish"]]),
    "fecundity": ("The river’s own fecundity curve", [["fish", "fecundity"]]),
    "juveniles": ("Juvenile trade-offs", [["juveniles"]]),
}


def possible(tables: Collection[str]) -> list[str]:
    return [
        name
        for name, (_, options) in ANALYSES.items()
        if any(all(table in tables for table in option) for option in options)
    ]


def needs(analysis: str) -> str:
    return ", or ".join(" and ".join(option) for option in ANALYSES[analysis][1])
