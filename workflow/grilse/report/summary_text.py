"""The report's summary: the state of the stock, and then the answer to each question."""

from collections.abc import Iterator
from dataclasses import dataclass

from grilse.language.speaker import Speaker
from grilse.report import markdown, wording
from grilse.report.answer_text import growth_answer, sea_age_answer
from grilse.report.eggs_text import Eggs
from grilse.report.fishing_text import Fishing
from grilse.report.growth_text import Growth
from grilse.report.harvest_text import HarvestText
from grilse.report.inheritance_text import Inheritance
from grilse.report.layout import Paragraph
from grilse.report.markdown import Markdown, percent
from grilse.report.results import Results
from grilse.report.sea_age_text import SeaAge
from grilse.report.stock_text import StockText

_TRADE_OFFS = {
    "smolting": (
        "Parr that were set to smolt at age 1 survived their first winter better than the rest.",
        "Parr that were set to smolt at age 1 survived their first winter worse than the rest.",
        "The data cannot tell whether smolting at age 1 changes first-winter survival.",
    ),
    "maturing": (
        "Males that matured as parr survived the next winter better than the rest.",
        "Males that matured as parr survived the next winter worse than the rest.",
        "The data cannot tell whether maturing as a parr changes a male’s survival.",
    ),
}


def trade_offs(results: Results) -> list[str]:
    rows = {name: results.row("juvenile_trade_offs", trade_off=name) for name in _TRADE_OFFS}
    return [wording.direction(rows[name], *ways) for name, ways in _TRADE_OFFS.items()]


@dataclass(frozen=True)
class Summary:
    results: Results

    @property
    def sea_age_answer(self) -> str:
        return " ".join(sea_age_answer(SeaAge(self.results)))

    @property
    def growth_answer(self) -> Markdown:
        sentences = growth_answer(Growth(self.results), SeaAge(self.results))
        return markdown.with_keys(" ".join(sentences))

    @property
    def warnings(self) -> Iterator[Paragraph]:
        r = self.results
        if fits := list(r.rows("diagnostics", converged=False).get("fit", ())):
            names, them = markdown.escaped(wording.listed(fits)), "them" if fits[1:] else "it"
            yield Paragraph.marked_up(
                "Warning: not every fit converged.",
                Markdown(f"{names} did not meet the convergence criteria (@tbl-diagnostics)."),
                f"What rests on {them} should not be relied on.",
                "Raise `sampler.draws` or `sampler.attempts`, and run again.",
            )
        if r.follows_maturation and r.history.ages_from == "guess":
            yield Paragraph.marked_up(
                "Warning: the smolt ages are not known.",
                "The data have too few aged fish, if any, and the config gives no mix. So the fits "
                "guess that smolts are 1 or 2 years old, and this report gives no verdict on "
                "inheritance.",
                Markdown(
                    "Set `fallback.smolt_ages` in the config, as in `{3: 0.65, 4: 0.35}`, or add a "
                    "`smolt_age` table, and run again."
                ),
            )
        if r.simulated:
            truth = Markdown("@sec-truth sets its estimates beside the truth.")
            made = "A computer made this river from known values, to show what the analysis does."
            has_truth = r.has("truth_parameters") or r.has("truth_returns")
            yield Paragraph.marked_up("Simulated data.", made, truth if has_truth else "")

    def _stock(self) -> Iterator[Paragraph]:
        r = self.results
        if r.advice:
            stock = StockText(r.advice)
            yield stock.state
            yield stock.advised_with_reasons
        elif (eggs := Eggs(r).laid()) and (limit := r.config.conservation_limit):
            latest = eggs["latest"]
            yield Paragraph(
                "Eggs.",
                f"The conservation limit of {limit:,.0f} eggs was more likely met than not in "
                f"{eggs['years_met']} of {eggs['years']} years. In {latest['year']}, the latest, "
                f"the chance was {markdown.chance(latest['probability_met'])}.",
            )
        if r.harvest:
            yield HarvestText(r.harvest, Speaker.of("en")).paragraph

    def _sea_age(self) -> Paragraph:
        r, means = self.results, SeaAge(self.results).of
        later = "two or more (2SW and 3SW)" if "3SW" in r.history.adults else "two (2SW)"
        is_assumed = r.has("series", sexing_assumed=True)
        return Paragraph.marked_up(
            "Sea age.",
            f"A salmon comes back to spawn after one winter at sea (1SW) or after {later}.",
            "Of the fish that were alive after their first summer at sea, an average of "
            f"{percent(means('both')['median'])} matured as 1SW. This report calls that figure "
            "the 1SW share.",
            f"It was {percent(means('female')['median'])} in females and "
            f"{percent(means('male')['median'])} in males"
            f"{', though that difference rests on an assumed sex ratio' if is_assumed else ''}.",
            self.sea_age_answer,
        )

    def _maturation(self) -> Iterator[Paragraph]:
        r = self.results
        yield self._sea_age()
        yield Paragraph.marked_up("Growth at sea.", self.growth_answer)
        yield Paragraph.marked_up("Inheritance.", Inheritance(r).answer)
        if r.has("maturation_parts"):
            fishing = Fishing(r)
            yield Paragraph.marked_up("Fishing.", fishing.answer)
            if not r.no_verdict:
                assumed = r.resting("These results rest")
                yield Paragraph.marked_up("Natural selection.", fishing.selection, assumed)
        if r.has("juveniles"):
            yield Paragraph.of("Juveniles.", trade_offs(r))

    @property
    def findings(self) -> Iterator[Paragraph]:
        r = self.results
        yield from self._stock()
        if r.follows_maturation:
            yield from self._maturation()
        else:
            reason = (
                "the fish are classed by size, and a small salmon may have spent two winters at sea"
                if r.history.size_classes
                else "the runs were not counted by sea age in enough years"
            )
            yield Paragraph(
                "Sea age.",
                f"This report gives no verdict on maturation or inheritance, because {reason}.",
            )
        if not r.all_years.counts_smolts:
            yield Paragraph(
                "No smolt counts.",
                "Survival in the river cannot be separated from survival at sea, so this report "
                "estimates neither of them, nor the number of smolts.",
            )

    @property
    def has_assumptions(self) -> bool:
        r = self.results
        table = "assumptions" if r.follows_maturation else "assumptions_all_years"
        return r.has(table) or bool(r.checked["warnings"])
