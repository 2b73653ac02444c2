"""How a river's assessment differs from an earlier one: the result that the documents show."""

from collections.abc import Mapping
from enum import StrEnum, auto

from grilse.assessment.stock_advice import Estimate, Status, Value


class Difference(StrEnum):
    """A kind of input that can change the advice."""

    NEW_YEARS = auto()
    OLD_DATA = auto()
    TALLY = auto()
    SETTINGS = auto()
    VERSION = auto()


class PastForecast(Value):
    """The earlier forecast of the latest year, and what came."""

    year: int
    forecast: Estimate
    updated: Estimate | None  # Within that season
    came: float
    is_count: bool

    @property
    def held(self) -> bool:
        return self.forecast.q05 <= self.came <= self.forecast.q95


class Headline(Value):
    year: int
    exploitation: float
    quota: int
    grade: str | None  # No release before format 4 gave one.
    limit: float | None

    @property
    def printed(self) -> tuple[int, int, bool]:
        return round(100 * self.exploitation), self.quota, self.exploitation > 0


class StatusChange(Value):
    year: int
    then: Status
    now: Status


class InputChanges(Value):
    new_years: tuple[int, ...] = ()
    old_data: Mapping[str, tuple[int, ...]] = {}  # The years that differ, by table
    tally: bool = False
    settings: tuple[str, ...] = ()  # Those that bear on the advice
    version: bool = False

    @property
    def differences(self) -> list[Difference]:
        return [difference for difference in Difference if getattr(self, difference.value)]


class Comparison(Value):
    then: Headline | None  # The first release gave no advice.
    now: Headline
    had_converged: bool = True
    forecast: PastForecast | None = None
    years_in_both: int = 0  # Those that have a status in both
    years_met: tuple[int, int] = (0, 0)  # Of those, then and now
    status_changes: tuple[StatusChange, ...] = ()
    inputs: InputChanges = InputChanges()

    @property
    def advice_changed(self) -> bool:
        return bool(self.then and self.then.printed != self.now.printed)

    @property
    def grade_changed(self) -> bool:
        grades = {self.then and self.then.grade, self.now.grade}
        return len(grades) == 2 and None not in grades

    @property
    def limit_changed(self) -> bool:
        if not (self.then and self.then.limit and self.now.limit):
            return False
        return f"{self.then.limit:.3g}" != f"{self.now.limit:.3g}"

    @property
    def has_changes(self) -> bool:
        return self.advice_changed or self.grade_changed or bool(self.status_changes)

    @property
    def cause(self) -> Difference | None:
        """It is known only if nothing else differs."""
        differences = self.inputs.differences
        return differences[0] if len(differences) == 1 and self.had_converged else None
