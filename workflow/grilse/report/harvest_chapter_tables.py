"""The tables of the report's chapter on harvest rules."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from grilse.harvest.harvest_result import YEARS, HarvestResult, Survival
from grilse.language.speaker import NO_VALUE
from grilse.report import layout, markdown
from grilse.report.harvest_chapter import HarvestChapter
from grilse.report.layout import Column
from grilse.report.markdown import Markdown, percent, rounded
from grilse.report.results import Results

type Cell = Callable[[dict[str, Any]], str]  # From a row of `harvest_rules.csv`

_HEADINGS = {
    Survival.CURRENT: "Current",
    Survival.LONG_TERM: "Long-term",
    Survival.HALVED: "Halved",
}


def _fish(row: dict[str, Any]) -> str:
    return rounded(row["median"])


def _fish_with_interval(row: dict[str, Any]) -> str:
    return markdown.estimate(row, "rounded")


def _share(row: dict[str, Any]) -> str:
    """It is cut and not rounded, so that a share below the required one never reads as it."""
    return f"{int(100 * row['mean'] + 1e-9)}%" if row["mean"] >= 0 else NO_VALUE


def _years(row: dict[str, Any]) -> str:
    return markdown.number(row["mean"], 0) if row["mean"] >= 0 else f"over {YEARS}"


@dataclass(frozen=True)
class HarvestTables:
    results: Results
    result: HarvestResult

    @property
    def _chapter(self) -> HarvestChapter:
        return HarvestChapter(self.results, self.result)

    def _cells(self, measure: str, show: Cell, **equal: Any) -> list[str]:
        equal = {"conditions": Survival.CURRENT, "evolution": bool(self.result.evolution)} | equal
        rows = (
            self.results.row("harvest_rules", rule=r, measure=measure, **equal)
            for r in self.result.rules
        )
        return [show(row) for row in rows]

    def _table(self, name: str, caption: str, columns: list[Column]) -> Markdown:
        names = Column(
            "Rule", [self._chapter.text.name(rule) for rule in self.result.rules], "text"
        )
        caption += " Simulated data." * self.results.simulated
        return layout.table(name, caption, [names, *columns]) if self.result.rules else Markdown("")

    @property
    def decision_table(self) -> Markdown:
        columns = [
            Column("Catch a year", self._cells("catch", _fish_with_interval)),
            Column("CV of the catch", self._cells("catch_cv", _share)),
            Column("Years closed", self._cells("years_closed", _share)),
        ]
        if self.result.choice:
            columns += [Column("Years that meet the limit", self._cells("years_limit_met", _share))]
        if self.result.sparing:
            columns += [Column(self._chapter.older.capitalize(), self._cells("older_fish", _fish))]
            if self.result.evolution:
                held = self._cells("older_fish", _fish, evolution=False)
                columns += [Column(f"{self._chapter.older.capitalize()}, without evolution", held)]
            columns += [Column("Their share of the run", self._cells("older_share", _share))]
        if choice := self.result.choice:
            words = ["yes" if rule in choice.safe else "no" for rule in self.result.rules]
            columns += [Column("Safe", words, "text")]
        caption = (
            f"Each rule over {YEARS} years from {self.result.first_year}, if survival stays at its "
            "current level. Numbers of fish are medians, with a 90% interval for the catch, and "
            "percentages are means. The coefficient of variation "
            "(CV) is how much the catch varies between years. A year is closed if no fish may be "
            "kept."
        )
        if self.result.sparing:
            caption += (
                f" The numbers of {self._chapter.older} are their yearly returns in "
                f"{self._chapter.last_years}."
            )
        return self._table("harvest-rules", caption, columns)

    @property
    def survival_table(self) -> Markdown:
        measures: dict[str, tuple[str, Cell]] = {"catch": ("catch", _fish)}
        if self.result.choice:
            measures["limit met"] = ("years_limit_met", _share)
            measures["years to rebuild"] = ("years_to_rebuild", _years)
        columns = [
            Column(f"{heading}: {words}", self._cells(measure, show, conditions=survival))
            for survival, heading in _HEADINGS.items()
            for words, (measure, show) in measures.items()
        ]
        caption = "The median yearly catch under current, long-term and halved survival."
        if self.result.choice:
            caption += (
                " “Limit met” is the share of the years that meet the conservation limit. The "
                "stock has rebuilt once its chance of meeting the limit is at least "
                f"{percent(self.result.probability)} for five years in a row. A time of 0 means "
                "that this is so from the start, though the stock may still decline later."
            )
        return self._table("harvest-survival", caption, columns)
