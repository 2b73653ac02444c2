"""The test of the harvest rules in a few sentences, for the page of advice and the summary."""

from collections.abc import Iterator
from dataclasses import dataclass

from grilse.config.harvest_rule import ADVISED
from grilse.harvest.harvest_result import YEARS, Choice, HarvestResult, Survival
from grilse.language.rule_names import rule_name
from grilse.language.speaker import Speaker
from grilse.report.layout import Paragraph


@dataclass(frozen=True)
class HarvestText:
    result: HarvestResult
    speaker: Speaker

    def name(self, rule: str) -> str:
        is_default = self.result.rules[rule].is_default
        return rule_name(rule, is_default, self.result.size_classes, self.speaker)

    def definition(self) -> str:
        s, share = self.speaker, self.speaker.percent(self.result.probability)
        if not self.result.sparing:
            return s.say(
                "A rule is called safe if it meets the limit in at least {percent} of the next "
                "{years} years, at current survival in the river and at sea.",
                years=YEARS,
                percent=share,
            )
        return s.say(
            "A rule is called safe if it meets the limit in at least {percent} of the next {years} "
            "years, at current survival in the river and at sea. It must also leave at least half "
            "as many of the older, larger fish as there would be without fishing.",
            years=YEARS,
            percent=share,
        )

    def answer(self, choice: Choice) -> str:
        s, rules, best = self.speaker, self.result.rules, choice.most_catch
        if not choice.safe:
            return s.say(
                "No rule that was tested is safe, and the best meets the limit in "
                "{percent} of the years.",
                percent=s.chance(max((r.years_limit_met or 0 for r in rules.values()), default=0)),
            )
        if not best:
            return s.say("Of the rules that were tested, only those that kill no fish are safe.")
        advised = rules.get(ADVISED)
        values = {"rule": self.name(best), "catch": s.rounded(rules[best].catch)}
        if not (advised and advised.is_default) or best == ADVISED:
            return s.say(
                "The safe rule with the most catch is “{rule}”, with {catch} fish a year.", **values
            )
        if ADVISED not in choice.safe:
            return s.say(
                "The safe rule with the most catch is “{rule}”, with {catch} fish a year, and "
                "fishing as advised in every year is not safe.",
                **values,
            )
        return s.say(
            "The safe rule with the most catch is “{rule}”, with {catch} fish a year, against "
            "{advised} for fishing as advised, which is also safe.",
            advised=s.rounded(advised.catch),
            **values,
        )

    def long_term_answer(self) -> str:
        """It is empty unless the lack of a safe rule is due to the present conditions alone."""
        current, usual = self.result.choice, self.result.choices.get(Survival.LONG_TERM)
        if not (current and usual and usual.safe) or current.safe:
            return ""
        return self.speaker.say(
            "At least one rule would be safe if survival in the river and at sea went back to its "
            "long-term level."
        )

    def rebuilding(self) -> str:
        """It is empty for a stock that needs none."""
        s, years = self.speaker, self.result.years_to_rebuild.get(Survival.CURRENT, 0)
        chance = s.percent(self.result.probability)
        if years is None:
            return s.say(
                "If survival stayed at its current level, the stock would not rebuild within "
                "{years} years, even with no fishing. To rebuild is to have a {chance} chance of "
                "meeting the limit for five years in a row.",
                years=YEARS,
                chance=chance,
            )
        if not years:
            return ""
        return s.say_of(
            "If survival stayed at its current level and there were no fishing, the stock would "
            "need {count} year to get back to a {chance} chance of meeting its limit.",
            "If survival stayed at its current level and there were no fishing, the stock would "
            "need {count} years to get back to a {chance} chance of meeting its limit.",
            years,
            chance=chance,
        )

    def sparing(self) -> str:
        say, by_size = self.speaker.say, self.result.size_classes
        match self.result.sparing and self.result.sparing.spare:
            case "older" if by_size:
                return say(
                    "For the same catch, sparing the larger fish leaves more eggs than sparing "
                    "the small ones."
                )
            case "older":
                return say(
                    "For the same catch, sparing the older fish leaves more eggs than sparing the "
                    "1SW fish."
                )
            case "1SW" if by_size:
                return say(
                    "For the same catch, sparing the small fish leaves more eggs than sparing the "
                    "larger ones."
                )
            case "1SW":
                return say(
                    "For the same catch, sparing the 1SW fish leaves more eggs than sparing the "
                    "older fish."
                )
            case "unclear":
                return say("For the same catch, it is unclear which fish are best spared.")
        return ""

    def _sentences(self) -> Iterator[str]:
        if choice := self.result.choice:
            yield self.definition()
            yield self.answer(choice)
            yield self.long_term_answer()
        else:
            yield self.speaker.say("Without a conservation limit, no rule can be called safe.")
        yield self.rebuilding() or self.sparing()

    @property
    def paragraph(self) -> Paragraph:
        say = self.speaker.say
        evolving = say("Harvest rules, with and without evolution.")
        lead = evolving if self.result.evolution else say("Harvest rules, without evolution.")
        return Paragraph.of(lead, filter(None, self._sentences()))
