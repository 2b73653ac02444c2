"""What the overview says of the changes since an earlier assessment."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from grilse.comparison.changes import Comparison
from grilse.language.speaker import Speaker
from grilse.report.advice_words import Words
from grilse.report.layout import Paragraph


@dataclass(frozen=True)
class RegionChanges:
    compared: Mapping[str, Comparison] = field(default_factory=dict)  # By river
    new: list[str] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)

    def marked(self, river: str, cells: dict[str, str], words: Words) -> dict[str, str]:
        """A river's row, with the earlier value beside each that has changed."""
        comparison = self.compared.get(river)
        if not (comparison and comparison.had_converged and (then := comparison.then)):
            return cells
        s, earlier = words.speaker, {}
        if comparison.advice_changed:
            earlier = {"rate": s.percent(then.exploitation), "quota": s.whole(then.quota)}
        if comparison.grade_changed and then.grade:
            earlier["grade"] = words.grade(then.grade)
        return cells | {
            name: s.say("{now} (was {then})", now=cells[name], then=value)
            for name, value in earlier.items()
            if cells.get(name, value) != value
        }

    def _sentences(self, s: Speaker, named: Callable[[list[str]], str]) -> Iterator[str]:
        both = {
            river: (c.then, c) for river, c in self.compared.items() if c.then and c.had_converged
        }
        if both:
            yield s.say_of(
                "Of {count} river that could be compared, the advice has changed in {advice} and "
                "the grade in {grade}.",
                "Of {count} rivers that could be compared, the advice has changed in {advice} and "
                "the grade in {grade}.",
                len(both),
                advice=sum(c.advice_changed for _, c in both.values()),
                grade=sum(c.grade_changed for _, c in both.values()),
            )
        if any(c.advice_changed or c.grade_changed for _, c in both.values()):
            yield s.say("The table gives the earlier value in brackets.")
        if opened := [
            r for r, (then, c) in both.items() if c.now.exploitation > then.exploitation == 0
        ]:
            yield s.say("A catch is advised where none was before: {rivers}.", rivers=named(opened))
        if closed := [
            r for r, (then, c) in both.items() if then.exploitation > c.now.exploitation == 0
        ]:
            yield s.say("A catch is no longer advised: {rivers}.", rivers=named(closed))
        if self.new:
            yield s.say("New, or not assessed before: {rivers}.", rivers=s.listed(self.new))
        if self.gone:
            yield s.say("No longer in the list: {rivers}.", rivers=s.listed(self.gone))

    def paragraphs(self, s: Speaker, named: Callable[[list[str]], str]) -> list[Paragraph]:
        sentences = list(self._sentences(s, named))
        return [Paragraph.of(s.say("Since the earlier assessment."), sentences)] * bool(sentences)
