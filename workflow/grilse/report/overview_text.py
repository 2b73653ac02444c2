"""The overview's opening and its table of rivers, in the reader's language."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from grilse.assessment.stock_advice import SURE, Case, CaveatKind, Status, StockAdvice
from grilse.config.top_level import Config
from grilse.harvest.harvest_result import YEARS, HarvestResult, Survival
from grilse.language.speaker import NO_VALUE, Speaker
from grilse.region.combined_tables import ALL_RIVERS, OTHER_RIVERS
from grilse.region.standing import Standing
from grilse.report import layout, markdown
from grilse.report.advice_words import Words, status_word
from grilse.report.caveat_text import in_a_few_words
from grilse.report.layout import Column, Heading, Paragraph
from grilse.report.markdown import Markdown
from grilse.report.overview_changes import RegionChanges
from grilse.report.retrospective_text import bias_in_a_few_words
from grilse.tables.files import Tables
from grilse.validation.mohns_rho import Retrospective

_MOST_NAMED = 8  # Rivers in one sentence


@dataclass(frozen=True)
class Overview:
    config: Config
    tables: Tables
    advice: Mapping[str, StockAdvice]  # By river
    warnings: list[str]  # Of the list of rivers
    of_data: dict[str, list[str]]  # The check's warnings, by river
    harvest: Mapping[str, HarvestResult] = field(default_factory=dict)
    changes: RegionChanges = field(default_factory=RegionChanges)
    retrospectives: Mapping[str, Retrospective] = field(default_factory=dict)

    @cached_property
    def speaker(self) -> Speaker:
        return Speaker.of(self.config.language)

    def rows(self, table: str, **equal: Any) -> pd.DataFrame:
        selected = self.tables.get(table, pd.DataFrame(columns=["river", *equal]))
        for column, value in equal.items():
            selected = selected[selected[column] == value]
        return selected

    @cached_property
    def standing(self) -> Standing:
        assessed = self.rows("rivers", state="assessed")["river"]
        return Standing({river: self.advice[river] for river in assessed})

    def region(self, name: str) -> str:
        say = self.speaker.say
        return {ALL_RIVERS: say("All rivers"), OTHER_RIVERS: say("Other rivers")}.get(name, name)

    @cached_property
    def rivers(self) -> pd.DataFrame:
        """A row for each river, with the regions in the order of the list."""
        regions = self.tables["rivers"].groupby("region", sort=False)
        rivers = pd.concat((of_region for _, of_region in regions), ignore_index=True)
        return rivers.assign(
            status=[self.standing.status(river) for river in rivers["river"]],
            region_name=rivers["region"].map(self.region),
        )

    @property
    def has_regions(self) -> bool:
        return self.rivers["region"].nunique() > 1

    @property
    def simulated(self) -> str:
        """`all`, `some` or `none` of the rivers that have results."""
        is_simulated = self.rivers.loc[self.rivers["river"].isin(list(self.advice)), "simulated"]
        return "none" if not is_simulated.any() else "all" if is_simulated.all() else "some"

    def named(self, rivers: list[str]) -> str:
        return self.speaker.some(rivers, _MOST_NAMED)

    def table(self, name: str, caption: str, columns: list[Column]) -> Markdown:
        say = self.speaker.say
        label = {"all": say("Simulated data."), "some": say("Partly simulated data."), "none": ""}
        return layout.table(name, f"{caption} {label[self.simulated]}".strip(), columns)

    @property
    def heading(self) -> Heading:
        say = self.speaker.say
        subtitle = {
            "all": say("Simulated data: this overview describes no real river"),
            "some": say("Partly simulated data: the table marks the rivers that are not real"),
            "none": "",
        }[self.simulated]
        return Heading.of(
            self.speaker, say("Salmon rivers: {name}", name=self.config.name), subtitle
        )

    def _totals(self) -> Iterator[str]:
        s, standing = self.speaker, self.standing
        if (statuses := standing.statuses).total():
            yield s.say(
                "In {year}, the conservation limit was met in {met} of the rivers with data and "
                "not "
                "met in {not_met}, and it is unsure in {unsure}.",
                year=standing.year - 1,
                **{status.value: statuses[status] for status in Status},
            )
        if count := standing.with_caveat(CaveatKind.LIMIT_ESTIMATED):
            yield s.say_of(
                "In {count} river the limit is only an estimate, so the advice is provisional.",
                "In {count} rivers the limit is only an estimate, so the advice is provisional.",
                count,
            )
        if count := standing.with_caveat(CaveatKind.RUN_ASSUMED):
            yield s.say_of(
                "In {count} river the size of the run is an assumption.",
                "In {count} rivers the size of the run is an assumption.",
                count,
            )
        if count := standing.in_case(Case.NO_LIMIT):
            yield s.say_of(
                "No limit is set or can be estimated for {count} river.",
                "No limit is set or can be estimated for {count} rivers.",
                count,
            )
        if count := len(standing.advice) - len(standing.current):
            yield s.say_of(
                "These totals leave out {count} river, whose data end in another year.",
                "These totals leave out {count} rivers, whose data end in another year.",
                count,
            )

    @property
    def box(self) -> Paragraph:
        s, standing = self.speaker, self.standing
        if not standing.advice:
            return Paragraph(s.say("No river could be assessed."), "")
        lead = s.say_of(
            "In {year}, fish may be killed in {open} of {count} river.",
            "In {year}, fish may be killed in {open} of {count} rivers.",
            len(standing.current),
            year=standing.year,
            open=standing.open_rivers,
        )
        sentences = list(self._totals())
        if count := len(self.rivers) - len(standing.advice):
            sentences += [
                s.say_of(
                    "There is no advice for {count} other river, for the reason given below.",
                    "There is no advice for {count} other rivers, for the reasons given below.",
                    count,
                )
            ]
        return Paragraph.of(lead, sentences)

    @property
    def since_last_time(self) -> list[Paragraph]:
        return self.changes.paragraphs(self.speaker, self.named)

    def _state_word(self, state: str) -> str:
        say = self.speaker.say
        return {
            "refused": say("Refused"),
            "failed": say("Failed"),
            "unconverged": say("Not known"),
        }[state]

    def _notes(self, river: Any, words: Words) -> str:
        say, notes = self.speaker.say, [in_a_few_words(words, c) for c in words.advice.caveats]
        notes += bias_in_a_few_words(self.speaker, self.retrospectives.get(river.river))
        if river.river in self.changes.new:
            notes.insert(0, say("new"))
        left = words.advice.fish_remaining
        if left is not None and words.advice.limit and river.state == "assessed":
            left_over = self.speaker.whole(left)
            notes.insert(0, say("updated in season, with {fish} left to kill", fish=left_over))
        elif words.advice.update:
            notes.insert(0, say("updated in season"))
        if self.standing.ends_early(river.river):
            notes.insert(0, say("out of date: advice is for {year}", year=words.advice.next.year))
        if self.simulated == "some" and river.simulated:
            notes.insert(0, say("simulated"))
        return "; ".join(notes)

    def _years_to_rebuild(self, river: str) -> str:
        s, harvest = self.speaker, self.harvest.get(river)
        if not (harvest and harvest.years_to_rebuild):
            return NO_VALUE
        years = harvest.years_to_rebuild[Survival.CURRENT]
        return s.say("over {years}", years=YEARS) if years is None else s.whole(years)

    def cells(self, river: Any) -> dict[str, str]:
        """One river's row. A fit that did not converge gives no figure."""
        s, name = self.speaker, markdown.escaped(river.river)
        if not (advice := self.advice.get(river.river)):
            return {
                "link": name,
                "limit": self._state_word(river.state),
                "notes": s.say("see below"),
            }
        words, year = Words(advice, s), advice.next
        link = f"[{name}](../rivers/{river.folder}/advice/advice.html)"
        row = {"link": link, "notes": self._notes(river, words)}
        if river.state != "assessed":
            return row | {"limit": self._state_word(river.state)}
        row |= {"year": str(advice.state.years[-1]), "forecast": words.fish(year.returns)}
        if not (record := advice.state.record):
            return row | {"limit": s.say("No limit")}
        last = record.recent[-1]
        row |= {
            "limit": status_word(s, last.status),
            "attainment": s.percent(last.attainment),
            "grade": words.grade(record.grade),
            "rate": s.percent(year.exploitation),
            "quota": s.whole(year.quota),
            "rebuilding": self._years_to_rebuild(river.river),
        }
        return self.changes.marked(river.river, row, words)

    @property
    def river_table(self) -> Markdown:
        say, rows = self.speaker.say, [self.cells(river) for river in self.rivers.itertuples()]

        def column(heading: str, key: str, form: str = "figure") -> Column:
            return Column(heading, [row.get(key, NO_VALUE) for row in rows], form)

        years = {row["year"] for row in rows if "year" in row}
        columns = [column(say("River"), "link", "markup")]
        columns += [
            Column(say("Region"), list(self.rivers["region_name"]), "text")
        ] * self.has_regions
        columns += [column(say("Last data"), "year")] * (len(years) > 1)
        columns += [
            column(say("Limit"), "limit", "unbroken"),
            column(say("Attainment"), "attainment"),
            column(say("Grade"), "grade", "text"),
            column(say("Adults expected"), "forecast"),
            column(say("Kill at most"), "rate"),
            column(say("Or a fixed catch of"), "quota"),
            column(say("Years to rebuild"), "rebuilding"),
            column(say("Warnings"), "notes", "text"),
        ]
        caption = say(
            "Each river’s status in its last year with data, and its forecast and advice. A "
            "river’s "
            "name leads to its page."
        )
        return self.table("rivers", caption, columns)

    @property
    def key_to_table(self) -> str:
        if not self.standing.advice:
            return ""
        rebuilding = self.speaker.say(
            "The years to rebuild are those that would pass before the stock had the required "
            "chance of meeting its limit for five years in a row. They suppose no fishing, and "
            "survival at its current level, so they are not a forecast."
        )
        key = self.speaker.say(
            "A limit is called met if that is at least {sure} likely, and not met if missing it "
            "is at least {sure} likely. Attainment is the eggs as a percentage of the limit, and "
            "the grade follows the mean chance of recent years. "
            "Brackets hold 90% intervals. “Kill at most” is a share of the returning adults, and "
            "the "
            "fixed catch is a number of fish that is set before the season. Each river’s page "
            "divides "
            "them among the groups of fish, and explains the warnings.",
            sure=self.speaker.percent(SURE),
        )
        return f"{key} {rebuilding}"

    @property
    def not_assessed(self) -> list[Paragraph]:
        say = self.speaker.say
        unconverged = say(
            "Its fit did not converge, so its numbers may be wrong. Give it more `sampler.draws`."
        )
        return [
            Paragraph(f"{row.river}.", unconverged if row.state == "unconverged" else row.message)
            for row in self.rivers.query("state != 'assessed'").itertuples()
        ]

    @property
    def table_warnings(self) -> list[Paragraph]:
        """Each warning once, with the rivers that it concerns."""
        by_warning: dict[str, list[str]] = {}
        for river, warnings in self.of_data.items():
            for warning in warnings:
                by_warning.setdefault(warning, []).append(river)
        of_list = [Paragraph(self.speaker.say("The list of rivers."), w) for w in self.warnings]
        return of_list + [Paragraph(f"{self.named(names)}.", w) for w, names in by_warning.items()]
