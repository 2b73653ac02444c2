"""The report's chapter on harvest rules, in whole sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import expm1

from grilse.harvest.harvest_result import YEARS, Choice, HarvestResult, Sensitivity, Survival
from grilse.harvest.judging import MATERIAL_POINTS, MATERIAL_SHARE
from grilse.harvest.management_errors import CATCH_SD, CORRELATION
from grilse.harvest.measures import LAST_YEARS
from grilse.language.speaker import Speaker
from grilse.report import wording
from grilse.report.harvest_text import HarvestText
from grilse.report.layout import Paragraph
from grilse.report.markdown import Markdown, percent, rounded
from grilse.report.results import Results
from grilse.report.rule_descriptions import described

_UNDER = {
    Survival.LONG_TERM: "If survival in the river and at sea went back to its long-term level",
    Survival.HALVED: "If survival fell to half of its current level",
}


@dataclass(frozen=True)
class HarvestChapter:
    results: Results
    result: HarvestResult

    @cached_property
    def text(self) -> HarvestText:
        return HarvestText(self.result, Speaker.of("en"))

    @property
    def _young(self) -> str:
        return "small fish" if self.result.size_classes else "1SW fish"

    @property
    def older(self) -> str:
        return "larger fish" if self.result.size_classes else "older fish"

    @property
    def last_years(self) -> str:
        last = self.result.first_year + YEARS - 1
        return f"{last - LAST_YEARS + 1}–{last}"

    def _listed(self, rules: tuple[str, ...]) -> str:
        return wording.listed(f"“{self.text.name(rule)}”" for rule in rules)

    def _safe_rules(self, choice: Choice) -> str:
        if not choice.safe:
            return "no rule is safe"
        if len(choice.safe) == len(self.result.rules) > 1:
            return "every rule is safe"
        if len(choice.safe) == 1:
            return f"the only safe rule is {self._listed(choice.safe)}"
        return f"the safe rules are {self._listed(choice.safe)}"

    def _against_current(self, choice: Choice) -> str:
        """How another choice differs from the one under current survival."""
        current = self.result.choice
        assert current
        if not choice.safe:
            return "no rule would be safe" + ("" if current.safe else " either")
        if not current.safe and len(choice.safe) == len(self.result.rules) > 1:
            return "every rule would be safe"
        lost = tuple(rule for rule in current.safe if rule not in choice.safe)
        gained = tuple(rule for rule in choice.safe if rule not in current.safe)
        changes = [f"{self._listed(lost)} would no longer be safe"] if lost else []
        changes += [f"{self._listed(gained)} would become safe"] if gained else []
        changes = changes or ["the same rules would be safe"]
        if choice.most_catch and choice.most_catch != current.most_catch:
            changes += [f"{self._listed((choice.most_catch,))} would give the most catch"]
        return ", and ".join(changes)

    def _safety(self) -> Iterator[str]:
        if not (choice := self.result.choice):
            yield "The river has no conservation limit, and none can be estimated."
            yield "So no rule can be called safe, and the rules that take a surplus are left out."
            return
        yield self.text.definition()
        if self.result.evolution:
            yield "It must do so both with and without evolution."
        yield f"By that test, {self._safe_rules(choice)}."
        if choice.most_catch:
            yield self.text.answer(choice)
        if len(choice.safe) > 1:
            yield "The choice among the safe rules is for the managers."
        for survival, condition in _UNDER.items():
            yield f"{condition}, {self._against_current(self.result.choices[survival])}."

    def _rebuilding(self) -> Iterator[str]:
        yield self.text.rebuilding()
        condition, years = _UNDER[Survival.LONG_TERM], self.result.years_to_rebuild
        match years[Survival.LONG_TERM]:
            case None:
                either = " either" if years[Survival.CURRENT] is None else ""
                yield f"{condition}, the stock would not rebuild within {YEARS} years{either}."
                yield (
                    "The simulation starts from today’s stock. So even at long-term survival, the "
                    "limit may be met less often than it was in the past."
                )
            case 0:
                yield f"{condition}, the stock would have that chance at once."
            case needed:
                yield f"{condition}, the stock would need {needed} year{'s' * (needed > 1)}."
        yield "These times depend on a survival that nobody can foresee, so they are not forecasts."

    def _sparing(self) -> Iterator[str]:
        pair = self.result.sparing
        assert pair
        yield self.text.sparing()
        yield (
            "To show that, two more fisheries were simulated, which start with the same catch. "
            "The first kills only "
            f"{self._young}, and the second kills only {self.older}."
        )
        yield (
            f"In {self.last_years}, the first leaves {rounded(pair.eggs.older_spared)} eggs a "
            f"year and the second {rounded(pair.eggs.older_fished)}."
        )
        yield (
            f"An average year then has a run of {rounded(pair.older_fish.older_spared)} "
            f"{self.older} with the first fishery, and {rounded(pair.older_fish.older_fished)} "
            "with the second."
        )
        shares = {"eggs": pair.eggs, self.older: pair.older_fish}
        parts = [
            f"{percent(round(share, 2))} of the difference in {name}"
            for name, contrast in shares.items()
            if (share := contrast.due_to_evolution) is not None
        ]
        if parts:
            yield f"Evolution accounts for {', and '.join(parts)}."

    def _evolution(self) -> Paragraph:
        if not (evolution := self.result.evolution):
            return Paragraph(
                "Evolution is left out.",
                "That needs a converged threshold fit, which this river does not have. If sea age "
                "is inherited, a rule that kills more of one sea age will make that age rarer "
                "than these figures show.",
            )
        values = wording.listed(f"{h2:g}" for h2 in evolution.supposed_h2 or (0,))
        basis = "The fish evolve at the heritability that was fitted."
        if evolution.supposed_h2:
            basis = "The data say little of the heritability, so the simulation supposes "
            several = f"values of {values}, each in an equal share of the draws."
            basis += several if evolution.supposed_h2[1:] else f"a value of {values}."
        if not evolution.matters:
            return Paragraph(
                "Evolution changes little here.",
                "At current survival, evolution has little effect on any rule’s catch or number "
                f"of {self.older}. Wherever the effect is over {percent(MATERIAL_SHARE)}, it is "
                "less than one fish a year. Evolution changes "
                "the share of years that meet the limit by at most "
                f"{100 * MATERIAL_POINTS:.0f} percentage points. {basis}",
            )
        return Paragraph(
            "Evolution matters here.",
            f"The table gives the number of {self.older} with and without it. {basis}",
        )

    @property
    def answers(self) -> Iterator[Paragraph]:
        if not self.result.converged:
            yield Paragraph("Warning.", "The fit did not converge, so these numbers may be wrong.")
        evolution = self._evolution()
        is_first = bool(self.result.evolution and not self.result.evolution.matters)
        if is_first:
            yield evolution
        yield Paragraph.of("Which rules are safe?", self._safety())
        if self.text.rebuilding():
            yield Paragraph.of("How long would the stock take to rebuild?", self._rebuilding())
        if self.result.sparing:
            yield Paragraph.of("Which fish should be spared?", self._sparing())
        if not is_first:
            yield evolution

    def _if_changed(self, case: Sensitivity) -> str:
        opening = {
            "h2": f"If the heritability is {case.value:g}",
            "male_success": f"If an older male has {wording.male_success(case.value)}",
            "forecast_bias": (
                f"If the forecasts are about {percent(expm1(case.value))} too high, as they have "
                "been on other rivers"
            ),
        }[case.assumption]
        if self.result.holds(case):
            return f"{opening}, the answers on safe rules and on which fish to spare do not change."
        changes = [self._against_current(case.choice)] if case.choice else []
        if self.result.sparing and case.spare not in (None, self.result.sparing.spare):
            spared = {"older": self.older, "1SW": self._young}.get(str(case.spare))
            unclear = "it would be unclear which fish to spare"
            changes += [f"the {spared} would be the ones to spare" if spared else unclear]
        return f"{opening}, {', and '.join(changes)}."

    @property
    def sensitivities(self) -> list[str]:
        cases = [case for case in self.result.sensitivities if case.choice or case.spare]
        sentences = list(map(self._if_changed, cases))
        if evolution := self.result.evolution:
            assumed = wording.male_success(evolution.male_success)
            sentences.insert(0, f"The answers above assume that an older male has {assumed}.")
        return sentences

    @property
    def assumptions(self) -> str:
        return self.results.named(self.results.resting("All of this rests"))

    @property
    def figure_caption(self) -> Markdown:
        caption = "Each rule’s catch against its effect on the stock, at current survival."
        evolving = " Filled symbols are with evolution, and open symbols are without it."
        return Markdown(caption + evolving * bool(self.result.evolution))

    @property
    def rules(self) -> list[Paragraph]:
        config = self.results.config
        return [
            Paragraph(
                f"{self.text.name(name)}.",
                self.results.named(described(rule, config.advice.highest_rate)),
            )
            for name, rule in config.harvest_rules.items()
            if rule and name in self.result.rules
        ]

    @property
    def method(self) -> str:
        return (
            f"Each draw of the {'threshold fit' if self.result.evolution else 'assessment'} is "
            f"taken as the true river, and is run forward for {YEARS} years under each rule. The "
            "manager never sees the true run. Each simulated forecast is as uncertain as this "
            "river’s forecast for next year, with a standard deviation of "
            f"{self.result.forecast_sd:.2f} on the log scale. Its error has two parts. One part "
            "is a constant bias in the estimated size of the stock. The other changes every "
            f"year, with an autocorrelation of {CORRELATION:g}. The catch misses its "
            f"target by about {percent(CATCH_SD)}, and released fish die at the usual rate. Every "
            "rule has the same sequence of good and bad years. The river is not assessed "
            "again along the way, "
            "so the manager never learns more about it."
        )
