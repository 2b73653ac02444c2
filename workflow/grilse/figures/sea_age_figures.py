"""The share of fish that matured as 1SW, through the years."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from grilse.config.fits import THRESHOLD
from grilse.figures.style import band, legend_below, look, needs, panels
from grilse.tables.files import Tables


def through_the_years(shares: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(1, 2, sharey=True)
    for sex, rows in shares.groupby("sex"):
        band(left if sex == "both" else right, rows, "smolt_year", look(sex))
    left.set(xlabel="Smolt year", ylabel="Share maturing as 1SW")
    right.set(xlabel="Smolt year", ylim=(None, 1))
    left.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure)
    return figure


@needs("maturation", "maturation_trends")
def share_of_1sw(tables: Tables) -> Figure:
    first, last = tables["maturation_trends"].iloc[0][["first_year", "last_year"]]
    shares = tables["maturation"][tables["maturation"]["fit"] == THRESHOLD]
    return through_the_years(shares[shares["smolt_year"].between(first, last)])
