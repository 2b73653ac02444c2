"""What the overview says of the trends that a region's rivers share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from grilse.language.speaker import NO_VALUE
from grilse.region import shared_trends
from grilse.report.layout import Column, Paragraph
from grilse.report.markdown import Markdown
from grilse.report.overview_text import Overview


def introduction(overview: Overview) -> str:
    s, years = overview.speaker, shared_trends.LEAST_YEARS
    if overview.rows("trend_verdicts").empty:
        return s.say(
            "No two rivers of a region have {years} years of data in common, so no shared trend "
            "was looked for.",
            years=years,
        )
    return s.say(
        "Is a fall one river’s, or everyone’s? Each river’s yearly estimates are split into "
        "a trend that the rivers of its region share, and the river’s own variation. Both "
        "may drift, so agreement over a few years is weak evidence. A trend is called shared "
        "if the chance of that is over {shared}, and a river is said to follow it if that "
        "chance is over {follows}. A river is falling on its own if its own variation was "
        "over a fifth lower in its last five years than over all its years, and the whole "
        "90% interval shows a fall. A river needs {years} years in common with others of its "
        "region.",
        shared=s.percent(shared_trends.SHARED),
        follows=s.percent(shared_trends.FOLLOWS),
        years=years,
    )


def percent_with_interval(overview: Overview, row: dict[str, Any], prefix: str = "") -> str:
    s = overview.speaker
    return s.interval(*(s.percent(row[prefix + level]) for level in ("median", "q05", "q95")))


@dataclass(frozen=True)
class SharedTrend:
    overview: Overview
    quantity: str

    @property
    def _verdicts(self) -> list[dict[str, Any]]:
        return self.overview.rows("trend_verdicts", quantity=self.quantity).to_dict("records")

    @property
    def title(self) -> str:
        say = self.overview.speaker.say
        return {
            "returns": say("Returns"),
            "survival": say("The odds of survival at sea, by smolt year"),
            "maturation": say("The odds of maturing as 1SW, by smolt year"),
        }[self.quantity]

    def _followers(self, verdict: dict[str, Any], follows: dict[str, list[str]]) -> Iterator[str]:
        o, s = self.overview, self.overview.speaker
        yield s.say(
            "There is a shared trend, with a chance of {chance}. In its last five years it stood "
            "at "
            "{percent} of its usual level.",
            chance=s.chance(verdict["probability"]),
            percent=percent_with_interval(o, verdict, "change_"),
        )
        if len(following := follows.get("yes", [])) == verdict["rivers"]:
            yield s.say("Every river follows it.")
        elif following:
            yield s.say_of(
                "{rivers} follows it.",
                "{rivers} follow it.",
                len(following),
                rivers=o.named(following),
            )
        else:
            yield s.say("No single river can be said to follow it.")
        if apart := follows.get("no"):
            yield s.say_of(
                "{rivers} does not follow it.",
                "{rivers} do not follow it.",
                len(apart),
                rivers=o.named(apart),
            )

    def _sentences(self, verdict: dict[str, Any]) -> Iterator[str]:
        o, s = self.overview, self.overview.speaker
        rivers = o.rows("synchrony", quantity=self.quantity, region=verdict["region"])
        years = s.years(range(int(verdict["first_year"]), int(verdict["last_year"]) + 1))
        yield s.say("{number} rivers were compared over {years}.", number=len(rivers), years=years)
        if verdict["verdict"] == "unconverged":
            yield s.say("The fit of the trend did not converge, so nothing is said of it.")
            return
        if is_shared := verdict["verdict"] == "shared":
            yield from self._followers(
                verdict, rivers.groupby("follows")["river"].agg(list).to_dict()
            )
        else:
            yield s.say(
                "No shared trend is shown: the chance of one is {chance}.",
                chance=s.chance(verdict["probability"]),
            )
        if not (falling := list(rivers.loc[rivers["own_change_verdict"] == "lower", "river"])):
            yield s.say("No river is clearly falling on its own.")
            return
        yield s.say_of(
            "{rivers} is falling on its own.",
            "{rivers} are falling on their own.",
            len(falling),
            rivers=o.named(falling),
        )
        if len(falling) > 1 and not is_shared:
            yield s.say("Their falls may still have a common cause.")

    @property
    def regions(self) -> list[Paragraph]:
        name = self.overview.region
        return [Paragraph.of(f"{name(v['region'])}.", self._sentences(v)) for v in self._verdicts]

    @property
    def caution(self) -> str:
        o = self.overview
        rivers = o.rows("synchrony", quantity=self.quantity)["river"]
        if self.quantity != "returns" or not any(o.advice[river].basis.catches for river in rivers):
            return ""
        return o.speaker.say(
            "Some of these returns are worked out from catches. Catches also share weather and "
            "fishing rules, so they can overstate how far the runs agree."
        )

    @property
    def table(self) -> Markdown:
        o, say = self.overview, self.overview.speaker.say
        verdicts = {verdict["region"]: verdict["verdict"] for verdict in self._verdicts}
        rivers = o.rows("synchrony", quantity=self.quantity).to_dict("records")
        if not (rivers := [row for row in rivers if verdicts[row["region"]] != "unconverged"]):
            return Markdown("")
        follows = {"yes": say("yes"), "no": say("no"), "open": say("unsure")}
        changes = {
            "lower": say("falling"),
            "higher": say("rising"),
            "similar": say("no large change"),
            "unsure": say("unsure"),
        }

        def if_shared(heading: str, cells: list[str], form: str) -> Column:
            is_shared = (verdicts[row["region"]] == "shared" for row in rivers)
            return Column(
                heading,
                [c if shared else NO_VALUE for c, shared in zip(cells, is_shared, strict=True)],
                form,
            )

        columns = [Column(say("River"), [row["river"] for row in rivers], "text")]
        if o.has_regions:
            columns += [Column(say("Region"), [o.region(row["region"]) for row in rivers], "text")]
        if "shared" in verdicts.values():
            columns += [
                if_shared(
                    say("Follows the trend"), [follows[row["follows"]] for row in rivers], "text"
                ),
                if_shared(
                    say("Variance explained"),
                    [percent_with_interval(o, row) for row in rivers],
                    "figure",
                ),
            ]
        columns += [
            Column(say("Last year"), [f"{row['last_year']:.0f}" for row in rivers]),
            Column(
                say("Own variation"),
                [percent_with_interval(o, row, "own_change_") for row in rivers],
            ),
            Column(
                say("On its own"), [changes[row["own_change_verdict"]] for row in rivers], "text"
            ),
        ]
        caption = say(
            "Each river’s own variation in its last five years, as a percentage of its usual "
            "level. Brackets hold 90% intervals."
        )
        return o.table(f"trend-{self.quantity}", caption, columns)
