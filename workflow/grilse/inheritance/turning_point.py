"""Whether a series is described much better by two joined straight lines than by one."""

import numpy as np

from grilse.prepare.trends import MIN_YEARS
from grilse.tables.intervals import interval

# The bend must remove this many times the variance that is left around the bent line. Of series
# with independent years and no bend, under one in ten gets that far.
_LEAST_F = 8
_LEAST_CHANGE = 0.05  # In one of the two periods


def _line_through(years: np.ndarray, corners: list[int]) -> np.ndarray:
    """The design matrix of joined lines, whose coefficients are their heights at the corners."""
    return np.column_stack([np.interp(years, corners, unit) for unit in np.eye(len(corners))])


def _sum_of_squares(design: np.ndarray, values: np.ndarray) -> float:
    residuals = values - design @ np.linalg.lstsq(design, values)[0]
    return float(residuals @ residuals)


def turning_point(years: np.ndarray, shares: np.ndarray) -> list[dict]:
    """The change in the period before the bend, and after it. The list is empty without a bend.

    `shares` is by year and draw. This describes those years, and is no test of a lasting trend.
    """
    first, last, medians = years[0], years[-1], np.median(shares, axis=1)
    scatter = {
        year: _sum_of_squares(_line_through(years, [first, year, last]), medians)
        for year in years[MIN_YEARS - 1 : 1 - MIN_YEARS]
    }
    if not scatter:
        return []
    bend = min(scatter, key=scatter.__getitem__)
    removed = _sum_of_squares(_line_through(years, [first, last]), medians) - scatter[bend]
    corners = [first, bend, last]
    changes = np.diff(np.linalg.pinv(_line_through(years, corners)) @ shares, axis=0)
    slopes_apart = interval(changes[1] / (last - bend) - changes[0] / (bend - first))
    is_bent = (
        removed >= _LEAST_F * scatter[bend] / (len(years) - len(corners))
        and slopes_apart["q05"] * slopes_apart["q95"] > 0
        and np.abs(np.median(changes, axis=1)).max() >= _LEAST_CHANGE
    )
    periods = zip(corners, corners[1:], changes, strict=False)
    rows = [{"first_year": a, "last_year": b, **interval(change)} for a, b, change in periods]
    return rows if is_bent else []
