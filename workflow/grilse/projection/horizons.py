"""How far the projections look, in years."""

SHORT, LONG = 15, 1000
KEPT_YEARS = [*range(1, 31), *range(40, LONG + 1, 10)]
# The decision table averages the short horizon's last generation, as single years are noisy.
DECISION_YEARS = list(range(SHORT - 4, SHORT + 1))
