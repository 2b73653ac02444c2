"""Where a region's rivers stand, by each one's own advice."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from grilse.assessment.stock_advice import Case, CaveatKind, Status, StockAdvice


@dataclass(frozen=True)
class Standing:
    advice: Mapping[str, StockAdvice]  # By river, for those whose fits converged

    @cached_property
    def year(self) -> int:
        """The year that most rivers have advice for, or the later of two that are as common."""
        rivers = Counter(advice.next.year for advice in self.advice.values())
        return max(rivers, key=lambda year: (rivers[year], year))

    @cached_property
    def current(self) -> list[StockAdvice]:
        """Only these count in the totals."""
        return [advice for advice in self.advice.values() if advice.next.year == self.year]

    def ends_early(self, river: str) -> bool:
        return river in self.advice and self.advice[river].next.year < self.year

    def status(self, river: str) -> Status | None:
        """That of the year before the advice, if the river has a limit and data for that year."""
        record = self.advice[river].state.record if river in self.advice else None
        return (
            record.recent[-1].status if record and record.recent[-1].year == self.year - 1 else None
        )

    @property
    def statuses(self) -> Counter[Status]:
        current = (name for name, advice in self.advice.items() if advice.next.year == self.year)
        return Counter(filter(None, map(self.status, current)))

    def in_case(self, *cases: Case) -> int:
        return sum(advice.next.case in cases for advice in self.current)

    @property
    def open_rivers(self) -> int:
        return sum(advice.is_open for advice in self.current)

    def with_caveat(self, kind: CaveatKind) -> int:
        return sum(bool(advice.caveat(kind)) for advice in self.current)
