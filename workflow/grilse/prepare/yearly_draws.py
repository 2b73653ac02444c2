"""A GAM's draws for each age and year, as a table that a later stage can read."""

import numpy as np
import pandas as pd

DRAWS = 4000


def draws_table(grid: pd.DataFrame, draws: np.ndarray) -> pd.DataFrame:
    return grid[["age", "year"]].assign(draws=list(draws.T))


def draws_at(table: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """Draws by row. Beyond its years, a trend holds its last value."""
    years = rows["year"].clip(*table["year"].agg(["min", "max"]))
    by_row = rows[["age"]].assign(year=years).merge(table, how="left")["draws"]
    return np.array(by_row.tolist()).reshape(-1, DRAWS).T
