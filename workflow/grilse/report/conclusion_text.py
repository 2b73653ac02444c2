"""The report's conclusion: each verdict in a sentence or two, with few figures."""

from collections.abc import Iterator

from grilse.language.speaker import Speaker
from grilse.report import wording
from grilse.report.answer_text import effect_of_growth, lasting_trend, share_explained
from grilse.report.evolution_text import Evolution
from grilse.report.fishing_text import Fishing
from grilse.report.growth_text import Growth
from grilse.report.harvest_text import HarvestText
from grilse.report.inheritance_text import Inheritance
from grilse.report.layout import Paragraph
from grilse.report.results import Results
from grilse.report.sea_age_text import SeaAge
from grilse.report.stock_text import StockText


def _sea_age(sea_age: SeaAge) -> Iterator[str]:
    if sea_age.periods:
        before, after = (
            wording.direction(period, "rose", "fell", "showed no clear change")
            for period in sea_age.periods
        )
        turn = sea_age.periods[0]["last_year"]
        yield f"Broadly, the 1SW share {before} until about the smolts of {turn}, and then {after}."
    else:
        line = wording.named(sea_age.of("both"), "change")
        way = wording.direction(line, "rose", "fell", "showed no clear change")
        yield f"The 1SW share {way} over the smolt years {sea_age.years}."
    yield lasting_trend(sea_age)


def _causes(results: Results) -> Iterator[str]:
    growth = Growth(results)
    yield effect_of_growth(growth)
    if growth.verdict["verdict"] == "clear" and growth.part:
        yield share_explained(growth)
    yield Inheritance(results).verdict


def _fishing(results: Results) -> Iterator[str]:
    if not results.has("maturation_parts") or results.no_verdict:
        yield "That depends on inheritance, so this report gives no answer."
        return
    yield Fishing(results).direction
    if Evolution(results).is_slow:
        yield "Evolution under that fishing would be too slow to see within a few generations."


def _management(results: Results) -> Iterator[str]:
    if results.advice:
        yield StockText(results.advice).advised
    if results.harvest:
        rules = HarvestText(results.harvest, Speaker.of("en"))
        yield rules.answer(results.harvest.choice) if results.harvest.choice else ""
        yield rules.long_term_answer()
        yield rules.rebuilding()
        yield rules.sparing()


def conclusion(results: Results) -> Iterator[Paragraph]:
    if results.advice:
        stock = StockText(results.advice)
        yield Paragraph.marked_up("How does the stock stand?", stock.headline, stock.limit_met)
    if results.follows_maturation:
        yield Paragraph.marked_up("How has sea age changed?", *_sea_age(SeaAge(results)))
        yield Paragraph.marked_up("Is that due to growth or to inheritance?", *_causes(results))
        yield Paragraph.marked_up("What will fishing do to sea age?", *_fishing(results))
    if sentences := list(_management(results)):
        yield Paragraph.marked_up("What does this mean for the fishery?", *sentences)
