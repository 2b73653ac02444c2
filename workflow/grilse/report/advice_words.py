"""The names and short phrases that the page of advice and the overview share."""

from dataclasses import dataclass

from grilse.assessment.stock_advice import Estimate, Status, StockAdvice
from grilse.language.speaker import Speaker


@dataclass(frozen=True)
class Words:
    advice: StockAdvice
    speaker: Speaker

    def stage(self, stage: str) -> str:
        say = self.speaker.say
        names = {"smolt": say("Smolts"), "repeat": say("Repeat spawners")}
        if not self.advice.size_classes:
            return (names | {"1SW": say("1SW"), "2SW": say("2SW"), "3SW": say("3SW")})[stage]
        second = say("Medium") if "3SW" in self.advice.stages else say("Larger")
        return (names | {"1SW": say("Small"), "2SW": second, "3SW": say("Large")})[stage]

    def grade(self, grade: str) -> str:
        say = self.speaker.say
        return {"good": say("good"), "moderate": say("moderate"), "poor": say("poor")}[grade]

    def fish(self, estimate: Estimate) -> str:
        ends = estimate.median, estimate.q05, estimate.q95
        return self.speaker.interval(*map(self.speaker.rounded, ends))

    def eggs(self, eggs: float, is_exact: bool = False) -> str:
        s = self.speaker
        number = s.whole(eggs) if is_exact else s.rounded(eggs)
        if not self.advice.eggs_per_kg:
            return s.say("{eggs} eggs", eggs=number)
        kg = s.rounded(eggs / self.advice.eggs_per_kg)
        return s.say("{eggs} eggs ({kg} kg of females)", eggs=number, kg=kg)


def status_word(speaker: Speaker, status: Status) -> str:
    say = speaker.say
    return {Status.MET: say("Met"), Status.UNSURE: say("Unsure"), Status.NOT_MET: say("Not met")}[
        status
    ]
