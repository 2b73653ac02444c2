"""The answer on inheritance, in whole sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from grilse.report import markdown, wording
from grilse.report.evolution_text import Evolution
from grilse.report.markdown import estimate, number, percent
from grilse.report.results import Results
from grilse.report.sea_age_text import SeaAge

_WHY_OPEN = {
    "no_threshold_fit": "The threshold fit, which tests for it, was taken out of the config.",
    "unconverged": "The threshold fit, which tests for it, did not converge.",
    "second_look": "The counts seemed to show it, but that result did not hold once a steady "
    "change at sea was allowed for.",
    "second_look_unconverged": "The counts seem to show it, but the fit that checks that result "
    "did not converge.",
    "independent_years": "The threshold fit was set to take the years as independent, so a "
    "lasting change at sea would pass for inheritance.",
}
_FROM_COUNTS = (
    "The fish followed their parents, even allowing for several high or low years in a row and for "
    "a steady change at sea. That is no proof, because anything else that parents hand on, such as "
    "the size of their eggs, would look the same in counts of fish. Genotypes would test it."
)


@dataclass(frozen=True)
class Inheritance:
    results: Results

    @property
    def _evolution(self) -> Evolution:
        return Evolution(self.results)

    @property
    def verdict(self) -> str:
        r = self.results
        if r.no_verdict:
            return f"This report gives no verdict on inheritance, because {r.no_verdict}."
        if r.inheritance["basis"] == "gene":
            return (
                "Sea age is inherited in this river: fish of different genotypes mature at "
                "different ages."
            )
        return {
            "clear": "The counts of fish suggest that sea age is partly inherited in this river.",
            "small": "Any inherited part in the change of sea age is small in this river.",
        }.get(
            r.inheritance["verdict"],
            "These data do not show whether sea age is inherited in this river.",
        )

    def _reasons(self) -> Iterator[str]:
        r, evolution = self.results, self._evolution
        verdict, basis = r.inheritance["verdict"], r.inheritance["basis"]
        if basis == "gene":
            for share in evolution.gene_shares(True):
                yield (
                    f"Among {share['sex']}s, the gene explains {estimate(share, 'percent')} of the "
                    "variation in sea age."
                )
        elif verdict == "clear":
            yield _FROM_COUNTS
        elif basis == "second_look" and not evolution.trend_check["converged"]:
            yield _WHY_OPEN["second_look_unconverged"]
        elif basis in _WHY_OPEN:
            yield _WHY_OPEN[basis]
        if evolution.has_gene and basis not in ("gene", "unconverged"):
            yield "The genotypes show no clear effect of their gene."

    def _heritability(self) -> Iterator[str]:
        evolution, h2 = self._evolution, self._evolution.h2
        yield (
            "Heritability (h²) runs from 0, where none of the differences between fish are "
            "inherited, to 1, where all of them are."
        )
        subject = "the heritability" + " due to all the other genes" * evolution.has_gene
        if evolution.basis["h2_from_prior"]:
            yield (
                f"The data say almost nothing about {subject}. Its 90% interval in the "
                f"threshold fit runs from {number(h2['q05'])} to {number(h2['q95'])}."
            )
            return
        yield f"In this river, {subject} is {estimate(h2)}."
        if evolution.trend_check["converged"]:
            yield (
                "If a steady change at sea is allowed for, it is "
                f"{estimate(evolution.trend_check)}."
            )

    @property
    def answer(self) -> str:
        r, sentences = self.results, [self.verdict]
        if not r.no_verdict:
            sentences += self._reasons()
            sentences += self._heritability() if r.has("maturation_parts") else ()
        return " ".join(sentences)

    @property
    def power(self) -> str:
        """How far the counts could have shown inheritance. It is empty if they settle h²."""
        r, evolution = self.results, self._evolution
        is_untested = r.inheritance["basis"] in ("unconverged", "independent_years")
        if r.no_verdict or is_untested or not evolution.supposed:
            return ""
        sea_age = SeaAge(r)
        response = sea_age.of("both")["response_at_high_h2"]
        sentences = [
            f"Counts of fish had {'little' if abs(response) < sea_age.by_chance else 'some'} power "
            f"to show {'the effect of the other genes' if evolution.has_gene else 'inheritance'}.",
            f"Even with a heritability as high as {sea_age.HIGH_H2}, the selection of "
            f"{sea_age.years} would have moved the 1SW share by about "
            f"{markdown.points_apart(response)} percentage "
            "points.",
            "The natural variation between years can hide a trend of up to about "
            f"{markdown.points_apart(sea_age.by_chance)} points.",
        ]
        if r.inheritance["verdict"] == "open":
            sentences += ["So the lack of a verdict is no evidence against inheritance."]
        return " ".join(sentences)

    @property
    def inherited_part(self) -> str:
        r, evolution = self.results, self._evolution
        part = r.row("maturation_part_changes", sex="both", part="inherited")
        moved = wording.change_in_points(part, "risen", "fallen")
        if not (h2 := evolution.reported_h2):
            sentences = [f"Through inheritance alone, the 1SW share would have {moved}."]
        else:
            sentences = [
                f"If h² is {h2:g}, the 1SW share would have {moved} through inheritance alone."
            ]
        if evolution.supposed:
            of_gene = "Apart from any change that the genotypes show, that"
            sentences += [
                f"{of_gene if evolution.has_gene else 'That'} figure is calculated from the "
                "selection of those years, and is not measured.",
                "So even an interval that excludes zero is no evidence of inheritance.",
            ]
        return " ".join([*sentences, r.resting("The direction of the inherited change rests")])

    @property
    def prior_and_posterior(self) -> str:
        evolution = self._evolution
        prior = self.results.row("prior_shift", fit="threshold", parameter="h2")["prior"]
        narrowed = (
            f"The prior of h² is {prior}, and the data removed {percent(evolution.narrowing)} of "
            "its variance."
        )
        if not (h2 := evolution.reported_h2):
            return narrowed
        return (
            f"{narrowed} The estimate therefore mostly repeats the prior, and this report does not "
            f"use its median. Where a figure depends on h², the report supposes a value of {h2:g}, "
            "unless it names another."
        )
