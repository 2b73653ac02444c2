"""The stages and sexes of a salmon, and when each stage is counted."""

SEXES = ("female", "male")
SEA_AGES = ("1SW", "2SW")
STAGES = ("smolt", *SEA_AGES)

# Years from leaving the river as a smolt to being counted at each stage.
YEARS_SINCE_SMOLT = {"smolt": 0, "1SW": 1, "2SW": 2}

# Years from the eggs being laid to their first smolts.
YEARS_TO_SMOLT = 2
