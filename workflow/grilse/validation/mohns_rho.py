"""The retrospective check of the assessment: do later data revise its last year one way?"""

from typing import Literal

import pandas as pd

from grilse.assessment.stock_advice import Value

type Quantity = Literal["returns", "eggs"]
QUANTITIES: tuple[Quantity, ...] = ("returns", "eggs")
REFITS, LEAST_REFITS = 5, 3  # The last five are the usual number.
# A common rule of thumb for short-lived fish
LOWEST_RHO, HIGHEST_RHO = -0.22, 0.30
_CONSISTENT = 0.8  # The share of the refits that must err the same way


class Bias(Value):
    quantity: Quantity
    rho: float
    refits: int
    too_high: int  # The refits whose last estimate is above today's

    @property
    def same_way(self) -> int:
        return self.too_high if self.rho > 0 else self.refits - self.too_high

    @property
    def is_consistent(self) -> bool:
        """One refit that is far off does not make a bias."""
        is_large = not LOWEST_RHO <= self.rho <= HIGHEST_RHO
        return is_large and self.same_way >= _CONSISTENT * self.refits


class Retrospective(Value):
    biases: tuple[Bias, ...] = ()  # Empty if there were too few refits
    unconverged: tuple[int, ...] = ()  # The last years of such refits

    @property
    def consistent(self) -> list[Bias]:
        return [bias for bias in self.biases if bias.is_consistent]

    @property
    def runs_high(self) -> bool:
        return any(bias.rho > 0 for bias in self.consistent)


def retrospective_table(refits: list[pd.DataFrame], whole: pd.DataFrame) -> pd.DataFrame:
    """The estimates of the last refits, and those from all the data, by their `last_year`."""
    # Years without data give several refits the same last year.
    rows = pd.concat([whole, *filter(len, refits)])
    rows = rows.drop_duplicates(["quantity", "last_year", "year"])
    rows = rows[rows["last_year"].isin(sorted(set(rows["last_year"]))[-REFITS - 1 :])]
    return rows.sort_values(["quantity", "last_year", "year"], ignore_index=True)


def retrospective_of(table: pd.DataFrame) -> Retrospective:
    """The mean relative difference between each refit's last year and today's."""
    is_whole = table["last_year"] == table["last_year"].max()
    reference = table.loc[is_whole, ["quantity", "year", "median"]]
    last = table[~is_whole & (table["year"] == table["last_year"])]
    last = last.merge(reference.rename(columns={"median": "reference"})).set_index("quantity")
    if last["year"].nunique() < LEAST_REFITS:
        return Retrospective()
    errors = last["median"] / last["reference"] - 1
    return Retrospective(
        biases=tuple(
            Bias(
                quantity=q, rho=errors[q].mean(), refits=len(errors[q]), too_high=sum(errors[q] > 0)
            )
            for q in QUANTITIES
        ),
        unconverged=tuple(sorted(set(last.loc[~last["converged"], "last_year"]))),
    )


def rho_table(retrospective: Retrospective) -> pd.DataFrame:
    return pd.DataFrame(dict(b) | {"is_biased": b.is_consistent} for b in retrospective.biases)
