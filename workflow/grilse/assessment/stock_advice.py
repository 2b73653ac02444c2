"""What is advised for a river, and why: the one result that every document and table shows."""

from collections.abc import Mapping
from enum import StrEnum, auto
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from grilse.tables.intervals import interval

SURE = 0.75  # A limit is called met, or not met, with this chance.
# A stock has collapsed if its last run is below these shares of its earlier and long-term levels.
COLLAPSED, COLLAPSED_OF_USUAL = 0.25, 0.5
YEARS_SHOWN = 3  # Later forecasts have been too far off to put before a manager.


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="forbid")


class Estimate(Value):
    median: float
    q05: float
    q95: float

    @classmethod
    def of(cls, draws: np.ndarray) -> Self:
        return cls.model_validate(interval(draws))


class Case(StrEnum):
    """Which advice applies."""

    NO_LIMIT = auto()  # None was agreed, and none can be estimated.
    NOT_REPLACING = auto()  # The limit is estimated, and the stock is probably dwindling.
    BELOW_LIMIT = auto()  # Even an unfished run lacks the required chance.
    NO_SURPLUS = auto()  # It has that chance, but less than a fish can be spared.
    CATCH = auto()


class Constraint(StrEnum):
    """What keeps the advice from being higher."""

    LIMIT = auto()
    HIGHEST_RATE = auto()
    MSY_RATE = auto()


class PoorRun(Value):
    """What the fixed catch does to a run that is at its 5% quantile."""

    share_killed: float
    attainment: float


class ReleaseOnly(Value):
    """What it costs if anglers catch as they have lately done, and kill nothing."""

    deaths: float
    egg_loss: float
    chance: float | None


class YearAdvice(Value):
    """The rates and the fixed catches are by stage, and are alternatives."""

    year: int
    case: Case
    decided_by: Constraint | None
    returns: Estimate
    runs: Mapping[str, Estimate]
    chance_unfished: float | None
    rates: Mapping[str, float]
    catch: float  # The median at those rates
    quotas: Mapping[str, int]
    poor_run: PoorRun | None
    release_only: ReleaseOnly | None
    chance_if_stopped: float | None = None  # Within the season, with no more fishing

    @property
    def exploitation(self) -> float:
        """The share of all the returns that the catch is."""
        return self.catch / self.returns.median if self.catch else 0.0

    @property
    def quota(self) -> int:
        return sum(self.quotas.values())


class Status(StrEnum):
    """Of one year's eggs against the limit."""

    MET = auto()
    UNSURE = auto()
    NOT_MET = auto()


class YearStatus(Value):
    year: int
    status: Status
    chance: float
    attainment: float
    one_year_chance: float | None


class Record(Value):
    """The stock against its limit, in the years that have data."""

    recent: tuple[YearStatus, ...]
    years: Mapping[Status, int]  # How many of all the years had each status
    mean_chance: float  # Over the recent years
    grade: Literal["good", "moderate", "poor"]


class Trend(StrEnum):
    FALLEN = auto()
    FALLEN_SOMEWHAT = auto()
    SIMILAR = auto()
    UNSURE = auto()
    RISEN_SOMEWHAT = auto()
    RISEN = auto()


class Change(Value):
    """The typical returns of some years, against those of the years in `before`."""

    trend: Trend
    years: tuple[int, ...]
    level: float
    before: tuple[int, ...]
    level_before: float


class StockState(Value):
    years: tuple[int, ...]  # Those with data
    last_returns: Estimate
    last_count: float | None  # The run that the last year's count gives
    last_eggs: float
    sharp_change: Change | None
    long_term_change: Change
    record: Record | None

    @property
    def is_falling(self) -> bool:
        trend = (self.sharp_change or self.long_term_change).trend
        return trend in (Trend.FALLEN, Trend.FALLEN_SOMEWHAT)


class CaveatKind(StrEnum):
    """In the order in which they are shown."""

    UNCONVERGED = auto()
    LIMIT_IMPLAUSIBLE = auto()
    TALLY_SURPRISING = auto()
    TALLY_UNUSED = auto()
    RUN_ASSUMED = auto()
    LIMIT_ESTIMATED = auto()
    LIMIT_FROM_PRIORS = auto()
    NO_RECENT_DATA = auto()
    MISSING_COUNT = auto()
    COUNT_OVERRULED = auto()
    FALLING = auto()
    LOW_SURVIVAL = auto()
    NOT_REPLACING = auto()
    AGES_GUESSED = auto()
    METHODS_DISAGREE = auto()
    HIGH_SURVIVAL = auto()
    HIGH_RECRUITMENT = auto()
    MISFIT = auto()


class Caveat(Value):
    kind: CaveatKind
    years: tuple[int, ...] = ()
    stages: tuple[str, ...] = ()
    value: float | None = None
    compared_with: tuple[float, ...] = ()


class Disagreement(Value):
    """A recent year whose limit was probably met by one method, and probably not by the other."""

    year: int
    met_by: Literal["life_cycle", "one_year"]
    reason: Literal["count", "catch_rate", "season", "eggs_per_spawner"]


class Option(Value):
    """Next year, if a share of all the returns is killed."""

    exploitation: float
    catch: float
    highest_stage_rate: float
    chance: float | None


class CatchRateCase(Value):
    """Next year's advice, if the catch rate is at one end of what the data allow."""

    catch_rate: float
    returns: float
    chance_unfished: float
    quota: int


class CatchBasis(Value):
    """How a river's runs follow from its catches."""

    counted_years: tuple[int, ...]
    closed_years: tuple[int, ...]
    fished_years: tuple[int, ...]  # The last in which fish were caught
    fitted_rate: float | None  # In those years
    experts_rate: float | None
    released_share: float
    above_experts: tuple[int, ...]  # Uncounted years whose fitted rate is outside their range
    below_experts: tuple[int, ...]
    low_and_high: tuple[CatchRateCase, CatchRateCase] | None


class SeaSurvival(Value):
    """Where smolts were counted lately."""

    smolt_years: tuple[int, ...]  # The last that have come back
    last_seen: float  # Their geometric mean survival
    long_term: float
    chances_if_it_stays: tuple[float, ...]  # Of meeting the limit unfished, in the years shown
    cause: Literal["survival", "smolts", "both"] | None  # Of the long-term change in returns


class Basis(Value):
    """What the assessor needs, to see what the advice rests on."""

    options: tuple[Option, ...] = ()
    disagreements: tuple[Disagreement, ...] = ()
    catches: CatchBasis | None = None
    survival: SeaSurvival | None = None
    last_smolt_count: tuple[int, float, float] | None = None  # Its year, itself and the usual
    selectivity_from: Literal["recent", "equal", "config", "no_catches"] = "equal"
    selectivity_years: tuple[int, ...] = ()
    release_mortality: float | None = None  # If any fish are released
    assumed_exploitation: float | None = None  # Lately, if no catches were given
    counts_spawners: bool = False
    sexes_assumed: bool = False
    eggs_assumed: bool = False
    quota_if_only_1sw: int = 0


class LimitUsed(Value):
    eggs: float
    lower: float
    upper: float
    is_estimated: bool
    fecundity_sd: float


class SeasonUpdate(Value):
    """The tally that the advice allows for, by stage, and the advice without it."""

    before: YearAdvice
    seen: Mapping[str, float]
    shares: Mapping[str, float]
    killed: Mapping[str, float] | None  # So far, if that is known
    killed_is_assumed: bool


class StockAdvice(Value):
    years: tuple[YearAdvice, ...]
    state: StockState
    caveats: tuple[Caveat, ...]
    limit: LimitUsed | None
    probability: float
    highest_rate: float
    msy_rate: float | None  # Where it caps the advice
    releases: bool  # Whether anglers put fish back
    size_classes: bool
    stages: tuple[str, ...]  # Those that the river has
    eggs_per_kg: float | None
    basis: Basis
    update: SeasonUpdate | None = None

    @property
    def next(self) -> YearAdvice:
        return self.years[0]

    @property
    def remaining(self) -> dict[str, int] | None:
        """What is left of the fixed catches, for the stages whose kills so far are known."""
        if not (self.update and self.update.killed):
            return None
        return {s: max(int(self.next.quotas[s] - n), 0) for s, n in self.update.killed.items()}

    @property
    def fish_remaining(self) -> int | None:
        """None unless the kills are known for every stage that has a fixed catch."""
        remaining = self.remaining
        if not remaining or any(n and s not in remaining for s, n in self.next.quotas.items()):
            return None
        return sum(remaining.values())

    @property
    def is_open(self) -> bool:
        """Whether any more fish may be killed."""
        return self.next.case is Case.CATCH and self.fish_remaining != 0

    def is_collapse(self, last: float) -> bool:
        """Whether a last run of this size means a collapse.

        One bad year is not enough. Nor is the end of a boom, or a fall in catches alone.
        """
        usual = self.state.long_term_change
        has_fallen_far = any(
            change.trend is Trend.FALLEN
            and len(change.years) > 1
            and last < COLLAPSED * change.level_before
            for change in filter(None, (self.state.sharp_change, usual))
        )
        is_low = last < COLLAPSED_OF_USUAL * usual.level_before
        return has_fallen_far and is_low and not self.caveat(CaveatKind.RUN_ASSUMED)

    def caveat(self, kind: CaveatKind) -> Caveat | None:
        return next((caveat for caveat in self.caveats if caveat.kind is kind), None)
