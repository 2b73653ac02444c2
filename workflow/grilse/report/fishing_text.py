"""The answer on what selective fishing will do to sea age, in whole sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from grilse.projection.horizons import SHORT
from grilse.report import markdown, wording
from grilse.report.evolution_text import Evolution
from grilse.report.markdown import percent
from grilse.report.results import Results


@dataclass(frozen=True)
class Fishing:
    results: Results

    @property
    def _evolution(self) -> Evolution:
        return Evolution(self.results)

    @property
    def _older(self) -> str:
        return "2SW" if len(self.results.history.adults) == 2 else "older"

    def _favoured(self, change: wording.Estimate) -> str:
        ways = "1SW fish", f"{self._older} fish", "neither sea age clearly"
        return wording.direction(change, *ways)

    @property
    def _if_h2(self) -> str:
        """The opening of a sentence whose figure depends on h²."""
        h2 = self._evolution.reported_h2
        return f"If h² is {h2:g}" if h2 else "At the estimated heritability"

    @property
    def rates(self) -> str:
        r, evolution = self.results, self._evolution
        if not evolution.is_fished:
            reason = "No fish were caught" if r.knows_catches else "No catches were given"
            return f"{reason}, so the river was modelled without a fishery."
        rates = evolution.own("fishing_effect", evolution.years)
        return (
            "On average over all the years, the fishery "
            f"{'took' if r.knows_catches else 'is modelled as taking'} {percent(rates['h_1sw'])} "
            f"of the 1SW fish and {percent(rates['h_2sw'])} of the {self._older} fish."
        )

    @property
    def _condition(self) -> str:
        is_shown = self.results.inheritance["basis"] == "gene"
        return f"{'Because' if is_shown else 'If'} sea age is inherited"

    @property
    def direction(self) -> str:
        """Which way the river's own fishing selects or, without any, which way a fishery would."""
        evolution = self._evolution
        if not evolution.is_fished:
            return (
                f"{self._condition}, a fishery that took more of one sea age would make that age "
                "rarer in later generations."
            )
        favoured = self._favoured(evolution.own("fishing_effect", evolution.years))
        return f"{self._condition}, the river’s average fishing favours {favoured}."

    def _own_effect(self) -> Iterator[str]:
        evolution = self._evolution
        soon, later = (evolution.own("fishing_effect", span) for span in (SHORT, evolution.years))
        yield (
            f"{self._if_h2}, that fishing would change the 1SW share by "
            f"{markdown.points(soon['median'])} "
            f"percentage points in {SHORT} years and by {markdown.estimate(later, 'points')} in "
            f"{evolution.years} years, compared with no fishing."
        )

    def _strongest(self) -> Iterator[str]:
        evolution = self._evolution
        if strongest := evolution.strongest():
            yield (
                "Of the simulated fisheries, the one with the largest effect takes "
                f"{percent(strongest['h_1sw'])} of the 1SW fish and {percent(strongest['h_2sw'])} "
                f"of the {self._older} fish."
            )
            yield (
                f"{self._if_h2}, that fishery would change the 1SW share by "
                f"{markdown.points(strongest['soon'])} percentage points in {SHORT} years and by "
                f"{markdown.points(strongest['median'])} in {evolution.years} years."
            )

    def _answer(self) -> Iterator[str]:
        r, evolution = self.results, self._evolution
        yield self.rates
        if r.no_verdict:
            yield (
                "What fishing would do to the sea ages depends on inheritance, so these data give "
                "no answer."
            )
            return
        yield self.direction
        yield from self._own_effect() if evolution.is_fished else ()
        yield from self._strongest()
        if evolution.gene_shares(False):
            yield "These figures include a gene whose effect comes partly from its prior."

    @property
    def answer(self) -> str:
        return " ".join(self._answer())

    def _selection(self) -> Iterator[str]:
        evolution, years = self._evolution, self._evolution.years
        natural, both = evolution.unfished(years), evolution.own("inherited_change", years)
        yield f"Without any fishing, natural selection favours {self._favoured(natural)}."
        if evolution.is_fished:
            fishing = self._favoured(evolution.own("fishing_effect", years))
            sea_ages = {"1SW fish", f"{self._older} fish"}
            if {fishing, self._favoured(natural)} == sea_ages:
                yield "The river’s average fishing pulls the other way."
            yield (
                "Natural selection and the river’s average fishing together favour "
                f"{self._favoured(both)}."
            )

    @property
    def selection(self) -> str:
        """The direction of all selection, with its main doubts."""
        evolution, sentences = self._evolution, list(self._selection())
        change = evolution.own("inherited_change", evolution.years)
        if evolution.near_tipping and wording.direction(change, "up", "down", ""):
            sentences += [
                "That direction is not secure. It would be expected to reverse if 1SW females laid "
                f"{evolution.eggs_that_reverse}."
            ]
        if not evolution.holds_with_other_males("inherited_change"):
            sentences += [
                "That answer depends on the breeding success of older males, which is assumed."
            ]
        sentences += [
            "Selection also depends on survival through the second year at sea, which is assumed "
            "and not estimated."
        ]
        return " ".join(sentences)

    @property
    def selection_in_figures(self) -> str:
        evolution, years = self._evolution, self._evolution.years
        moved = wording.change_in_points(
            evolution.own("inherited_change", years), "risen", "fallen"
        )
        sentences = [
            *self._selection(),
            f"{self._if_h2}, then after {years} years{' of that fishing' * evolution.is_fished} "
            f"the 1SW share would have {moved}, through evolution alone.",
        ]
        if evolution.is_fished:
            alone = wording.change_in_points(evolution.unfished(years), "risen", "fallen")
            sentences += [f"Without fishing, it would have {alone}."]
        if evolution.hardly_moves:
            sentences += ["No scenario moves the share by even one point, so this matters little."]
        return " ".join(sentences)

    @property
    def break_even(self) -> str:
        evolution, basis = self._evolution, self._evolution.basis
        selection = evolution.all_selection
        sentences = [
            f"In this analysis, a 1SW female lays {percent(basis['fecundity_ratio'])} as many eggs "
            "as a 2SW female."
        ]
        if not basis["break_even_ratio"] > 0:
            return (
                f"{sentences[0]} The direction of {selection} would be the same if that figure "
                "were three times lower or three times higher."
            )
        sentences += [
            f"Above about {percent(basis['break_even_ratio'])}, {selection} would favour 1SW fish, "
            f"and below that figure {'they' if evolution.is_fished else 'it'} would favour "
            f"{self._older} fish."
        ]
        if evolution.near_tipping:
            sentences += [
                "The true figure could well be on either side of that threshold, so the direction "
                "is not secure."
            ]
        return " ".join(sentences)

    @property
    def against_thesis(self) -> str:
        """Why the supplement has selection going the other way. It is empty if that is not so."""
        if not self.results.has("scenarios"):
            return ""
        rows = self._evolution.against_thesis.set_index("scenario")
        own = rows.loc["fitted" if "fitted" in rows.index else "no_fishing"]
        if own["disagree"] != "in direction":
            return ""
        theirs = "1SW" if own["thesis_way"] == "earlier" else self._older
        selection = self._evolution.all_selection
        return (
            f"The thesis’s model gives the opposite answer. It has {selection} favouring {theirs} "
            "fish. Selection can favour one sea age in females and the other in males, and the "
            "two models weigh the sexes differently. The thesis’s model gives both sexes the "
            "same weight. The "
            "threshold model gives little weight to a sex in which nearly all the fish have one "
            "sea age, because there is then little variation to select on. This report follows the "
            "threshold model."
        )
