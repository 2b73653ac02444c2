"""What the test of the harvest rules found: the one result that every document shows."""

from collections.abc import Mapping
from enum import StrEnum, auto
from typing import Literal

from pydantic import BaseModel, ConfigDict

YEARS = 30
COLUMNS = ["rule", "conditions", "evolution", "measure", "mean", "q05", "q95"]
NUMBERS = ("catch", "older_fish", "eggs")  # The other measures are shares.
LEAST_OLDER_FISH = 0.5  # A safe rule keeps this share of the older fish of an unfished river.


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="forbid")


class Survival(StrEnum):
    """The conditions under which a rule is tried."""

    CURRENT = auto()
    LONG_TERM = auto()
    HALVED = "halved_survival"


class RuleResult(_Value):
    """Under current survival. The catch is the median over the draws."""

    is_default: bool  # Whether it is still the rule that grilse ships under its name
    catch: float
    years_limit_met: float | None


class Choice(_Value):
    safe: tuple[str, ...]
    most_catch: str | None  # Among the safe rules, if any of them has a catch


class Contrast(_Value):
    """A measure in the river that spares its older fish, and in the one that spares its 1SW."""

    older_spared: float
    older_fished: float
    gain_without_evolution: float | None = None

    @property
    def due_to_evolution(self) -> float | None:
        """The share of the gain from sparing the older fish, if there is a gain."""
        gain = self.older_spared - self.older_fished
        if self.gain_without_evolution is None or gain < 1:
            return None
        return min(max(1 - self.gain_without_evolution / gain, 0), 1)


class Sparing(_Value):
    """About the same catch, taken only from the 1SW fish or only from the older ones."""

    spare: Literal["older", "1SW", "unclear"]
    catch: Contrast
    eggs: Contrast
    older_fish: Contrast


class Sensitivity(_Value):
    """The same test under current survival, with one assumption changed."""

    assumption: Literal["h2", "male_success", "forecast_bias"]
    value: float
    choice: Choice | None
    spare: Literal["older", "1SW", "unclear"] | None = None  # If the assumption could change it


class Evolving(_Value):
    supposed_h2: tuple[float, ...]  # Empty if the counts settle it
    male_success: float
    matters: bool


class HarvestResult(_Value):
    first_year: int
    probability: float
    converged: bool
    size_classes: bool
    forecast_sd: float
    evolution: Evolving | None
    rules: Mapping[str, RuleResult]
    # These two are empty for a river without a limit. Rebuilding is with no fishing.
    choices: Mapping[Survival, Choice]
    years_to_rebuild: Mapping[Survival, int | None]
    sparing: Sparing | None  # A river of one sea age has none to spare, and no older fish to keep.
    sensitivities: tuple[Sensitivity, ...]

    @property
    def choice(self) -> Choice | None:
        return self.choices.get(Survival.CURRENT)

    def holds(self, case: Sensitivity) -> bool:
        return case.choice == self.choice and case.spare in (
            None,
            self.sparing and self.sparing.spare,
        )
