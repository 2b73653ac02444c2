"""The page of advice, in whole sentences and tables. Its template only lays them out."""

from dataclasses import dataclass

from grilse.assessment.stock_advice import SURE, YEARS_SHOWN, Case, CaveatKind, Status, StockAdvice
from grilse.comparison.changes import Comparison
from grilse.harvest.harvest_result import HarvestResult
from grilse.language.speaker import NO_VALUE, Speaker
from grilse.report import layout, markdown
from grilse.report.advice_words import Words, status_word
from grilse.report.assessor_text import basis_paragraphs
from grilse.report.caveat_text import FOR_THE_ASSESSOR, in_full
from grilse.report.comparison_text import comparison_paragraphs
from grilse.report.harvest_text import HarvestText
from grilse.report.layout import Column, Heading, Paragraph
from grilse.report.manager_text import advice_paragraph, returns_paragraph, status_paragraph
from grilse.report.markdown import Markdown
from grilse.report.retrospective_text import bias_warnings, retrospective_paragraphs
from grilse.report.season_text import update_columns, update_paragraphs
from grilse.validation.mohns_rho import Retrospective


@dataclass(frozen=True)
class AdvicePage:
    words: Words
    river: str
    is_simulated: bool
    harvest: HarvestResult | None = None
    comparison: Comparison | None = None
    retrospective: Retrospective | None = None

    @classmethod
    def of(
        cls,
        advice: StockAdvice,
        language: str,
        river: str,
        is_simulated: bool,
        harvest: HarvestResult | None = None,
        comparison: Comparison | None = None,
        retrospective: Retrospective | None = None,
    ) -> "AdvicePage":
        words = Words(advice, Speaker.of(language))
        return cls(words, river, is_simulated, harvest, comparison, retrospective)

    @property
    def heading(self) -> Heading:
        s = self.words.speaker
        simulated = s.say("Simulated data: this page describes no real river")
        title = s.say("Salmon stock advice: {river}", river=self.river)
        return Heading.of(s, title, simulated if self.is_simulated else "")

    @property
    def first_title(self) -> str:
        say, year = self.words.speaker.say, self.words.advice.next.year
        if self.words.advice.update:
            return say("Advice for {year}, updated within the season", year=year)
        return say("Advice for {year}", year=year)

    @property
    def second_title(self) -> str:
        return self.words.speaker.say("For the assessor")

    @property
    def box(self) -> list[Paragraph]:
        """The advice and its caveats. That the fit failed comes even before the advice."""
        caveats = [c for c in self.words.advice.caveats if c.kind not in FOR_THE_ASSESSOR]
        paragraphs = [in_full(self.words, caveat) for caveat in caveats]
        place = int(bool(self.words.advice.caveat(CaveatKind.UNCONVERGED)))
        paragraphs[place:place] = [advice_paragraph(self.words), *update_paragraphs(self.words)]
        return paragraphs + bias_warnings(self.words.speaker, self.retrospective)

    @property
    def status(self) -> list[Paragraph]:
        return [returns_paragraph(self.words), status_paragraph(self.words)]

    @property
    def changes(self) -> list[Paragraph]:
        return comparison_paragraphs(self.words, self.comparison) if self.comparison else []

    @property
    def notes(self) -> list[Paragraph]:
        caveats = [c for c in self.words.advice.caveats if c.kind in FOR_THE_ASSESSOR]
        rules = [HarvestText(self.harvest, self.words.speaker).paragraph] if self.harvest else []
        check = retrospective_paragraphs(self.words.speaker, self.retrospective)
        return [
            *(in_full(self.words, c) for c in caveats),
            *check,
            *rules,
            *basis_paragraphs(self.words),
        ]

    @property
    def figure_caption(self) -> Markdown:
        caption = self.words.speaker.say(
            "The stock by year, with medians and 90% intervals. The forecast of eggs supposes the "
            "fishing of recent years."
        )
        return Markdown(markdown.escaped(caption))

    @property
    def figure_description(self) -> Markdown:
        say = self.words.speaker.say
        return Markdown(
            markdown.escaped(say("Charts of the returns and the eggs by year, with forecasts."))
        )

    def _table(self, name: str, caption: str, columns: list[Column]) -> Markdown:
        if self.is_simulated:
            caption += " " + self.words.speaker.say("Simulated data.")
        return layout.table(name, caption, columns)

    @property
    def advised_catch(self) -> Markdown:
        words, s, year = self.words, self.words.speaker, self.words.advice.next
        if year.case is not Case.CATCH or len(stages := words.advice.stages) == 1:
            return Markdown("")
        columns = [
            Column(s.say("Group"), [words.stage(stage) for stage in stages], "text"),
            Column(s.say("Adults expected"), [words.fish(year.runs[stage]) for stage in stages]),
            Column(s.say("Kill at most"), [s.percent(year.rates[stage]) for stage in stages]),
        ]
        if year.quota:
            columns += [
                Column(s.say("Or a fixed catch of"), [s.whole(year.quotas[g]) for g in stages])
            ]
        if (remaining := words.advice.remaining) and year.quota:
            left = [s.whole(remaining[g]) if g in remaining else NO_VALUE for g in stages]
            columns += [Column(s.say("Left of that catch"), left)]
        caption = s.say("What one group does not give may not be taken from another.")
        if not words.advice.size_classes:
            caption += " " + s.say("SW counts the winters that a fish spent at sea.")
        return self._table("advised-catch", caption, columns)

    @property
    def update(self) -> Markdown:
        if not (columns := update_columns(self.words)):
            return Markdown("")
        say = self.words.speaker.say
        caption = say("The tally so far, and the forecast without it and with it (90% intervals).")
        return self._table("update", caption, columns)

    @property
    def forecast(self) -> Markdown:
        words, s, years = self.words, self.words.speaker, self.words.advice.years[:YEARS_SHOWN]
        columns = [Column(s.say("Year"), [str(year.year) for year in years], "text")]
        for stage in words.advice.stages:
            columns += [
                Column(words.stage(stage), [words.fish(year.runs[stage]) for year in years])
            ]
        if words.advice.limit:
            chances = [s.chance(year.chance_unfished) for year in years]
            columns += [Column(s.say("Limit met, if unfished"), chances)]
        caption = s.say(
            "Forecast returns, with 90% intervals. The forecasts allow for changes in survival. "
            "Only the first year has advice."
        )
        return self._table("forecast", caption, columns)

    @property
    def options(self) -> Markdown:
        """It is left out if every option has the same chance."""
        s, options = self.words.speaker, self.words.advice.basis.options
        if len(set(chances := [s.chance(option.chance) for option in options])) < 2:
            return Markdown("")
        names = [
            s.say("Fish killed"),
            s.say("Highest rate in any group"),
            s.say("Chance of meeting the limit"),
        ]
        columns = [Column(s.say("Share of the run killed"), names, "text")]
        for option, chance in zip(options, chances, strict=True):
            cells = [s.whole(option.catch), s.percent(option.highest_stage_rate), chance]
            columns.append(Column(s.percent(option.exploitation), cells))
        caption = s.say(
            "Catch options for {year}. They are not advice.", year=self.words.advice.next.year
        )
        if self.words.advice.releases:
            caption += " " + s.say("Each also allows for catch and release, and its deaths.")
        if self.words.advice.update:
            caption += " " + s.say("Each is for the whole season, as if it were yet to begin.")
        return self._table("catch-options", caption, columns)

    @property
    def record(self) -> Markdown:
        s, record = self.words.speaker, self.words.advice.state.record
        if not record:
            return Markdown("")
        years = record.recent
        rows = {
            s.say("Limit"): [status_word(s, year.status) for year in years],
            s.say("Chance it was met"): [s.chance(year.chance) for year in years],
        }
        if any(year.one_year_chance is not None for year in years):
            rows[s.say("By the one-year method")] = [s.chance(y.one_year_chance) for y in years]
        rows[s.say("Attainment")] = [s.percent(year.attainment) for year in years]
        columns = [Column(s.say("Year"), list(rows), "text")]
        for year, cells in zip(years, zip(*rows.values(), strict=True), strict=True):
            columns.append(Column(str(year.year), cells))
        caption = s.say(
            "A limit is called met if the chance is at least {sure}, and not met if it is at most "
            "{unlikely}. Of all the years with data, {met} met it, {not_met} did not and {unsure} "
            "are unsure. "
            "Attainment is the eggs as a percentage of the limit. It is a mean, so it can be "
            "higher than the median on the first page. "
            "The one-year method, which agencies use, takes each year’s data on their own.",
            sure=s.percent(SURE),
            unlikely=s.percent(1 - SURE),
            **{status.value: record.years.get(status, 0) for status in Status},
        )
        if self.words.advice.caveat(CaveatKind.LIMIT_ESTIMATED):
            caption += " " + s.say(
                "The uncertainty of an estimated limit can inflate the attainment greatly."
            )
        return self._table("record", caption, columns)
