"""Running a river forward, for forecasts, catch options, scenarios and evolution alike."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Protocol

from grilse.arrays import Numbers
from grilse.lifecycle.forward import Conditions, Outcome, River, Run, Stock, advance


class Manager(Protocol):
    """Whoever sets the fishing. It is asked once for each year, in order, so it may keep a state.

    A manager that does keep one serves a single projection.
    """

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        """The share of each stage that dies in the fishery, given the runs that come home."""
        ...


def project(
    river: River, stock: Stock, years: Iterable[Conditions], manager: Manager
) -> Iterator[Outcome]:
    """An outcome for each of `years`, starting from `stock`, and only as it is asked for.

    The years hold all the process error, so managers that are given the same ones can be compared
    without noise.
    """
    for conditions in years:
        fishery = partial(manager.exploitation, stock.year + 1)
        stock, outcome = advance(river, stock, conditions, fishery)
        yield outcome
