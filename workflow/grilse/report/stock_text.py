"""The state of the stock, as the report's summary and its first chapter of results give it."""

from collections.abc import Iterator
from dataclasses import dataclass

from grilse.assessment.stock_advice import Case, CaveatKind, StockAdvice
from grilse.language.speaker import Speaker
from grilse.report.advice_words import Words
from grilse.report.assessor_text import river_and_sea
from grilse.report.caveat_text import in_full
from grilse.report.layout import Paragraph
from grilse.report.manager_text import (
    advice_in_brief,
    advice_paragraph,
    last_status,
    returns_paragraph,
    status_paragraph,
)

# These limit the advice itself, so they go wherever it is repeated.
_OF_THE_ADVICE = (
    CaveatKind.UNCONVERGED,
    CaveatKind.LIMIT_IMPLAUSIBLE,
    CaveatKind.RUN_ASSUMED,
    CaveatKind.LIMIT_ESTIMATED,
    CaveatKind.LIMIT_FROM_PRIORS,
    CaveatKind.NO_RECENT_DATA,
)


@dataclass(frozen=True)
class StockText:
    advice: StockAdvice

    @property
    def _words(self) -> Words:
        return Words(self.advice, Speaker.of("en"))

    @property
    def headline(self) -> str:
        if self.advice.is_collapse(self.advice.state.last_returns.q95):
            return "The stock has collapsed."
        if self.advice.is_collapse(self.advice.state.last_returns.median):
            return "The stock has probably collapsed."
        return returns_paragraph(self._words).lead

    @property
    def limit_met(self) -> str:
        record, limit = self.advice.state.record, self.advice.limit
        if not (record and limit):
            return ""
        doubt = " That limit is only an estimate." if limit.is_estimated else ""
        return last_status(self._words, record) + doubt

    @property
    def cause(self) -> str:
        survival, s = self.advice.basis.survival, self._words.speaker
        if not (survival and self.advice.caveat(CaveatKind.LOW_SURVIVAL)):
            return ""
        return (
            f"Only an estimated {s.fine_percent(survival.last_seen)} of the smolts of "
            f"{s.years(survival.smolt_years)} survived their first summer at sea, against a "
            f"long-term level of {s.fine_percent(survival.long_term)}."
        )

    @property
    def state(self) -> Paragraph:
        sentences = self.returns, self.limit_met, self.cause
        return Paragraph.of(self.headline, filter(None, sentences))

    def _reservations(self) -> Iterator[Paragraph]:
        kinds = set(_OF_THE_ADVICE)
        if self.advice.next.case is Case.NOT_REPLACING:
            kinds.add(CaveatKind.NOT_REPLACING)
        caveats = (caveat for caveat in self.advice.caveats if caveat.kind in kinds)
        return (in_full(self._words, caveat) for caveat in caveats)

    @property
    def advised(self) -> str:
        """The headline of the advice, and whatever must be said with it."""
        reservations = (paragraph.lead for paragraph in self._reservations())
        return " ".join([advice_paragraph(self._words).lead, *reservations])

    @property
    def advised_with_reasons(self) -> Paragraph:
        reservations = (f"{caveat.lead} {caveat.text}" for caveat in self._reservations())
        where = "The first page gives the advice in full."
        return Paragraph.marked_up("Advice.", advice_in_brief(self._words), *reservations, where)

    @property
    def returns(self) -> str:
        return returns_paragraph(self._words).text

    @property
    def against_limit(self) -> str:
        return status_paragraph(self._words).text

    @property
    def river_and_sea(self) -> str:
        return " ".join(river_and_sea(self._words))

    @property
    def replacement(self) -> str:
        caveat = self.advice.caveat(CaveatKind.NOT_REPLACING)
        paragraph = caveat and in_full(self._words, caveat)
        return f"{paragraph.lead} {paragraph.text}" if paragraph else ""
