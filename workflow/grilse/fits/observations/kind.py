"""What every kind of observation must say of itself. docs/development.md shows how to add one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from grilse.config.fits import Fallback
from grilse.fits.posterior import Draws, flat
from grilse.inputs.life_history import LifeHistory
from grilse.inputs.pooling import as_modelled
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.series import Series
from grilse.tables.files import Tables
from grilse.tables.schemas import SCHEMAS

if TYPE_CHECKING:
    from grilse.fits.observation_model import Likelihood, States


@dataclass(frozen=True)
class Sources:
    """What a kind may read while it fills its columns of the series."""

    tables: Tables
    history: LifeHistory
    fallback: Fallback

    def by_modelled_stage(self, name: str) -> pd.DataFrame:
        """A table of counts, with its 3SW fish among the 2SW unless the model has them."""
        return as_modelled(self.tables[name], self.history.adults)


@dataclass(frozen=True)
class Fitted:
    """A finished fit, by draw and row of its series."""

    draws: Draws
    fish: np.ndarray  # With the sexes on a first axis
    deaths: np.ndarray  # In the fishery

    @property
    def runs(self) -> np.ndarray:
        return self.fish.sum(axis=0)

    def replicates(self, name: str, *classes: int) -> np.ndarray:
        """Posterior predictive draws of an observed variable, with NaN in the rows it lacks."""
        predictive = self.draws.fit["posterior_predictive"]
        replicates = np.full((*self.deaths.shape, *classes), np.nan)
        if name in predictive:
            labels = predictive[f"{name}_row"].to_numpy()
            rows = pd.Index(self.draws.series.labels).get_indexer(labels)
            replicates[:, rows] = flat(predictive[name])
        return replicates


@dataclass(frozen=True)
class Comparison:
    """A source of data beside the fit, for the posterior predictive checks."""

    source: str  # Its name in `data_fit.csv`
    rows: np.ndarray  # Whether each row of the series is shown
    observed: np.ndarray
    replicated: np.ndarray  # By draw and row, as `fitted` is
    fitted: np.ndarray


def no_comparison(fitted: Fitted) -> None:
    """For a kind whose observations are not one number for each run."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    tables: tuple[str, ...]  # The input tables that it reads. It is given no other.
    columns: tuple[str, ...]  # The columns of the series that it fills. It may change no other.
    # It fills those columns, and returns a note for each thing that it had to assume.
    add_to_series: Callable[[Series, Sources], list[str]]
    likelihood: Callable[["Likelihood", "States"], None]
    comparison: Callable[[Fitted], Comparison | None]
    rivers: tuple[RiverKind, ...] = tuple(RiverKind)
    threshold_only: bool = False  # Other fits then do not wait for its tables.

    def __post_init__(self) -> None:
        if unknown := set(self.tables) - set(SCHEMAS):
            raise ValueError(f"No reader knows the tables {sorted(unknown)}. Add them to SCHEMAS.")

    def fill(self, series: Series, sources: Sources) -> list[str]:
        """Run `add_to_series`, and hold it to the tables and columns that the kind has named."""
        before, tables = series.table.copy(), _NamedTables(sources.tables, self.tables)
        notes = self.add_to_series(series, Sources(tables, sources.history, sources.fallback))
        for name, values in series.table.items():
            if name not in self.columns and not values.equals(before.get(name)):
                raise RuntimeError(f"The column `{name}` is not among this kind's `columns`.")
        return notes


class _NamedTables(dict[str, pd.DataFrame]):
    """A job is given only the tables that a kind names, so any other would seem to be absent."""

    def __init__(self, tables: Tables, names: tuple[str, ...]) -> None:
        super().__init__({name: tables[name] for name in names if name in tables})
        self._names = names

    def __contains__(self, name: object) -> bool:
        if name not in self._names:
            raise RuntimeError(f"The table `{name}` is not among this kind's `tables`.")
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401
