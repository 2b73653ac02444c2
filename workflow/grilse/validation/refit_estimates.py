"""A fit's yearly returns and eggs, as the retrospective check compares them."""

import pandas as pd

from grilse.assessment.conservation import fitted_stock
from grilse.projection.current_state import CurrentState
from grilse.tables.intervals import interval
from grilse.validation.mohns_rho import QUANTITIES


def estimates_of(state: CurrentState) -> pd.DataFrame:
    stock, converged = fitted_stock(state), bool(state.fitted.draws.fit.attrs["converged"])
    return pd.concat(
        pd.DataFrame(
            {"quantity": name, "last_year": stock.years[-1], "year": stock.years}
            | interval(getattr(stock, name).T)
        )
        for name in QUANTITIES
    ).assign(converged=converged)
