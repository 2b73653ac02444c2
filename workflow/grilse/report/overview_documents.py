"""The overview's sections and figures, and its rendering."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from babel.numbers import get_decimal_symbol

from grilse.figures.overview_figures import can_draw
from grilse.language.speaker import NO_VALUE
from grilse.region.shared_trends import QUANTITIES
from grilse.report import markdown, trend_text
from grilse.report.layout import Column
from grilse.report.markdown import Markdown
from grilse.report.overview_text import Overview
from grilse.report.render import render
from grilse.report.templates import filled_in, template_environment
from grilse.report.trend_text import SharedTrend, percent_with_interval


@dataclass(frozen=True)
class Sections:
    overview: Overview
    drawn: dict[str, list[Path]]  # The files of each figure's parts
    shown: dict[str, Path] = field(default_factory=dict)

    @property
    def titles(self) -> dict[str, str]:
        say = self.overview.speaker.say
        return {
            "left_out": say("Rivers without advice"),
            "status": say("Status and returns"),
            "side_by_side": say("The rivers side by side"),
            "trends": say("Shared trends"),
            "warnings": say("Warnings about the tables"),
        }

    def _figures(self, captions: dict[str, str]) -> Markdown:
        say, parts = self.overview.speaker.say, []
        for name, caption in captions.items():
            for number, file in enumerate(files := self.drawn.get(name, []), 1):
                self.shown[key := f"overview/{file.stem}"] = file
                further = say(
                    "As the figure before: part {number} of {parts}.",
                    number=number,
                    parts=len(files),
                )
                words = markdown.escaped(caption if number == 1 else further)
                parts.append(markdown.figure(key, words, markdown.escaped(caption)))
        return Markdown("".join(parts))

    @property
    def _marks(self) -> str:
        say, rivers, notes = self.overview.speaker.say, self.overview.rivers, []
        if (rivers["state"] == "unconverged").any():
            notes += [say("An asterisk marks a fit that did not converge.")]
        if not all(map(can_draw, rivers["river"])):
            notes += [say("A name that the font lacks is replaced by that of the river’s folder.")]
        return "".join(f" {note}" for note in notes)

    @property
    def status(self) -> Markdown:
        s, rivers = self.overview.speaker, self.overview.rivers
        of_map = s.say("The rivers by their status against the limit. The coastline is from GSHHG.")
        if unplaced := rivers[["latitude", "longitude"]].isna().any(axis="columns").sum():
            of_map += " " + s.say_of(
                "{count} river is not shown, for lack of a position.",
                "{count} rivers are not shown, for lack of a position.",
                unplaced,
            )
        returns = s.say(
            "Adults returning to each river, with next year’s forecast: medians and 90% intervals. "
            "Each river has its own scale."
        )
        limits = s.say(
            "The share of rivers that met their conservation limit: the expected share and its 90% "
            "interval. A year counts only the assessed rivers with an agreed limit and with a "
            "catch "
            "or a count in that year, so the rivers may differ between years."
        )
        return self._figures(
            {"positions": of_map, "returns": returns + self._marks, "limits": limits}
        )

    @property
    def side_by_side_key(self) -> str:
        say = self.overview.speaker.say
        key = say(
            "A figure has a panel for each river with the data, on one scale. Bands and bars are "
            "90% intervals."
        )
        return key + self._marks

    def _fecundity_table(self) -> Markdown:
        o, say = self.overview, self.overview.speaker.say
        if (changes := o.rows("fecundity_change")).empty:
            return Markdown("")
        cells = {
            (None if pd.isna(row["river"]) else row["river"], row["stage"]): row
            for row in changes.to_dict("records")
        }
        rivers = {river: row for (river, _), row in cells.items()}
        years = [
            f"{row['first_year']:.0f}–{row['last_year']:.0f}" if river else NO_VALUE
            for river, row in rivers.items()
        ]
        columns = [
            Column(say("River"), [river or say("Mean") for river in rivers], "text"),
            Column(say("Years"), years, "text"),
        ]
        names = {"adult": say("All females"), "repeat": say("Repeat spawners")}
        names |= {"1SW": say("1SW"), "2SW": say("2SW"), "3SW": say("3SW")}
        for stage in changes["stage"].unique():
            rows = (cells.get((river, stage)) for river in rivers)
            columns += [
                Column(
                    names[stage],
                    [percent_with_interval(o, row) if row else NO_VALUE for row in rows],
                )
            ]
        caption = say(
            "The change in eggs per female along a straight line from the first year to the last, "
            "with its 90% interval."
        )
        if None in rivers:
            caption += " " + say(
                "The mean gives each river the same weight, whatever its years. Its interval is "
                "the "
                "mean of theirs, since rivers share good and bad years."
            )
        return o.table("fecundity", caption, columns)

    @property
    def side_by_side(self) -> Markdown:
        say = self.overview.speaker.say
        of_samples = {
            "smolt_sexes": say(
                "The share of males among smolts: yearly samples, and the best of the models "
                "fitted to them."
            ),
            "adult_sexes": say(
                "The share of males among adults: yearly samples, and the best of the models "
                "fitted to them."
            ),
            "lengths": say(
                "The length of adults: yearly means, and the best of the models fitted to them."
            ),
            "fecundity": say(
                "Eggs per female. They follow from the lengths, through the river’s own fecundity "
                "curve or a published one."
            ),
        }
        at_sea = {
            "survival": say(
                "Survival through the first summer at sea, by smolt year, where smolts were "
                "counted."
            ),
            "maturation": say(
                "The share of fish that matured after one sea winter, by smolt year, where both "
                "sea ages were counted."
            ),
            "growth": say(
                "Growth in the first summer at sea, by smolt year, in standard deviations from "
                "the river’s own mean."
            ),
        }
        return Markdown(self._figures(of_samples) + self._fecundity_table() + self._figures(at_sea))

    @property
    def trend_introduction(self) -> str:
        has_several = len(self.overview.standing.advice) > 1
        return trend_text.introduction(self.overview) if has_several else ""

    @property
    def trends(self) -> list[tuple[SharedTrend, Markdown]]:
        """Each with its figure."""
        caption = self.overview.speaker.say(
            "The shared trend, where there is one, as a multiple of the usual level in a river "
            "that "
            "follows it: medians and 90% intervals."
        )
        trends = (SharedTrend(self.overview, quantity) for quantity in QUANTITIES)
        return [(t, self._figures({f"trend_{t.quantity}": caption})) for t in trends if t.regions]

    @property
    def words_for_script(self) -> Markdown:
        """As JSON that can close neither its script nor the block around that."""
        s = self.overview.speaker
        words = {
            "filter": s.say("Filter"),
            "hint": s.say("A river, region or word"),
            "rows": s.say("{shown} of {all} rows", shown="{shown}", all="{all}"),
            "under": s.chance(0),
            "over": s.chance(1),
            "decimal": get_decimal_symbol(s.locale),
            "stressed": [
                s.say("Not met"),
                s.say("Not known"),
                s.say("Refused"),
                s.say("Failed"),
                s.say("falling"),
            ],
        }
        return Markdown(json.dumps(words).replace("<", "\\u003c"))


def write_overview_documents(
    overview: Overview, drawn: dict[str, list[Path]], templates: Path, folder: Path
) -> None:
    sections, environment = Sections(overview, drawn), template_environment(templates)
    environment.globals |= {
        "overview": overview,
        "sections": sections,
        "author": overview.config.author,
    }
    render(
        lambda engine: (filled_in(environment, "overview"), sections.shown),
        overview.config.engine,
        templates,
        folder / "overview.qmd",
    )
