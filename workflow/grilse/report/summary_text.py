"""The report's summary: the verdicts of `verdicts.csv`, and their figures, as sentences."""

from collections.abc import Iterator
from dataclasses import dataclass

from grilse.language.speaker import Speaker
from grilse.projection.horizons import SHORT
from grilse.report import markdown, wording
from grilse.report.answer_text import growth_answer, sea_age_answer
from grilse.report.eggs_text import Eggs
from grilse.report.evolution_text import Evolution
from grilse.report.growth_text import Growth
from grilse.report.harvest_text import HarvestText
from grilse.report.layout import Paragraph
from grilse.report.markdown import Markdown, estimate, percent
from grilse.report.results import Results
from grilse.report.sea_age_text import SeaAge

_WHY_OPEN = {
    "no_threshold_fit": ", because the threshold fit was taken out of the config",
    "unconverged": ", because the threshold fit did not converge",
    "second_look": ": the counts seemed to, but that did not hold once a steady change at sea was "
    "allowed for",
    "second_look_unconverged": (
        ": the counts seem to, but the fit that checks them did not converge"
    ),
    "independent_years": ": the threshold fit was set to take the years as independent, so a "
    "lasting change at sea would pass for inheritance",
}
_CLEAR = (
    "The data support an inherited part in sea age: the fish followed their parents, even allowing "
    "for chance runs of high or low years and for a steady change at sea. That is no proof. It "
    "rests on counts of fish, and anything else that parents hand on, such as the size of their "
    "eggs, would look the same. Genotypes would test it."
)
_TRADE_OFFS = {
    "smolting": (
        "Parr that were set to smolt at age 1 survived their first winter better than the rest.",
        "Parr that were set to smolt at age 1 survived their first winter worse than the rest.",
        "The data cannot tell whether smolting at age 1 changes first-winter survival.",
    ),
    "maturing": (
        "Males that matured as parr survived the next winter better.",
        "Males that matured as parr paid for it in survival the next winter.",
        "The data cannot tell whether maturing as a parr costs a male survival.",
    ),
}


def _paragraph(lead: str, *sentences: str) -> Paragraph:
    """Its config keys and cross-references are markup, and any other text is escaped."""
    text = " ".join(s if isinstance(s, Markdown) else markdown.with_keys(s) for s in sentences if s)
    return Paragraph(lead, Markdown(text))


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
            yield _paragraph(
                "Warning: not every fit converged.",
                Markdown(f"{names} did not meet the convergence criteria (@tbl-diagnostics)."),
                f"What rests on {them} should not be relied on.",
                "Raise `sampler.draws` or `sampler.attempts`, and run again.",
            )
        if r.history.ages_from == "guess":
            yield _paragraph(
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
            yield _paragraph("Simulated data.", made, truth if r.has("truth_parameters") else "")

    @property
    def opening(self) -> str:
        later = "two or more (2SW and 3SW)" if "3SW" in self.results.history.adults else "two (2SW)"
        return (
            "A salmon comes back to spawn after one winter at sea (1SW, a grilse) or after "
            f"{later}. "
            "This report asks what decides whether it is home after one. Ranges in brackets are "
            "90% "
            "intervals, unless the text says otherwise."
        )

    def _maturation(self) -> str:
        means = SeaAge(self.results).of
        is_assumed = self.results.has("series", sexing_assumed=True)
        return (
            f"On average {estimate(means('both'), 'percent')} of the fish alive after their first "
            f"summer at sea matured as 1SW: {percent(means('female')['median'])} of females and "
            f"{percent(means('male')['median'])} of males"
            f"{', though that split rests on an assumed sex ratio' if is_assumed else ''}."
        )

    def _inheritance(self) -> Iterator[str]:
        r, evolution = self.results, Evolution(self.results)
        verdict, basis = r.inheritance["verdict"], r.inheritance["basis"]
        if r.no_verdict:
            yield f"This report gives no verdict, because {r.no_verdict}."
        elif basis == "gene":
            yield (
                "Sea age is inherited in this river: fish of different genotypes mature at "
                "different ages."
            )
            shares = [
                f"{estimate(share, 'percent')} of "
                f"{'that' if place else 'the variation in sea age'} "
                f"among {share['sex']}s"
                for place, share in enumerate(evolution.gene_shares(True))
            ]
            yield f"The gene explains {', and '.join(shares)}." if shares else ""
        elif verdict in ("clear", "small"):
            yield _CLEAR if verdict == "clear" else "Any inherited part in sea age is small."
        else:
            if basis == "second_look" and not evolution.trend_check.get("converged"):
                basis = "second_look_unconverged"
            yield (
                "These data do not show whether sea age is inherited in this "
                f"river{_WHY_OPEN.get(basis, '')}."
            )

    def _heritability(self) -> Iterator[str]:
        r, evolution = self.results, Evolution(self.results)
        if not r.has("maturation_parts") or r.no_verdict:
            return
        if evolution.has_gene and r.inheritance["basis"] not in ("gene", "unconverged"):
            yield "The genotypes show no clear effect of their gene."
        yield (
            "Heritability, h², runs from 0, where offspring owe nothing of their sea age to their "
            "parents, to 1."
        )
        subject, doubt = (
            "For all the other genes together it" if evolution.has_gene else "Here it",
            "",
        )
        if evolution.basis["h2_from_prior"]:
            doubt = (
                ", but that range comes mostly from what was assumed beforehand (the prior), and "
                "not from the data"
            )
        elif evolution.trend_check.get("converged"):
            doubt = (
                f", or {estimate(evolution.trend_check)} if a steady change at sea is allowed for"
            )
        yield f"{subject} is {estimate(evolution.h2)}{doubt}."

    @property
    def _older(self) -> str:
        return "2SW" if len(self.results.history.adults) == 2 else "older"

    def _selection(self, evolution: Evolution) -> Iterator[str]:
        years, older = evolution.years, self._older
        ways = "favours 1SW fish", f"favours {older} fish", "has no clear effect on sea age"
        yield (
            "Compared with no fishing, that "
            f"{wording.direction(evolution.own('fishing_effect', years), *ways)}."
        )
        supposed: list[float | None] = [*evolution.supposed] or [None]
        for h2 in supposed:
            soon, later = (evolution.own("fishing_effect", span, h2) for span in (SHORT, years))
            yield (
                f"{f'If h² is about {h2}, it' if h2 else 'It'} changes the 1SW share by "
                f"{markdown.points(soon['median'])} points in {SHORT} years and by "
                f"{estimate(later, 'points')} in {years}."
            )
        if evolution.gene_shares(False):
            yield "That includes a gene whose effect comes partly from its prior."
        ways = "favour 1SW fish", f"favour {older} fish", "favour neither sea age clearly"
        way = wording.direction(evolution.own("inherited_change", years), *ways)
        doubt = ", though that direction is not secure" if evolution.near_tipping else ""
        yield f"Nature selects too, and the two together {way}{doubt}."
        yield f"That assumes that an older male has {wording.male_success(evolution.male_ratio)}."
        holds = map(evolution.holds_with_other_males, ("fishing_effect", "inherited_change"))
        yield (
            f"If he has {wording.male_success(evolution.other_male_ratio)}, "
            + {
                (True, True): "both conclusions hold.",
                (True, False): "the conclusion on fishing holds, but not that on the two together.",
                (False, True): "the conclusion on the two together holds, but not that on fishing.",
                (False, False): "neither conclusion holds.",
            }[next(holds), next(holds)]
        )
        yield self.results.resting("These figures rest")

    def _fishing(self) -> Iterator[str]:
        r, evolution = self.results, Evolution(self.results)
        if evolution.is_fished:
            rates = evolution.own("fishing_effect", evolution.years)
            yield (
                "On average over all the years, the fishery "
                f"{'took' if r.knows_catches else 'is modelled as taking'} "
                f"{percent(rates['h_1sw'])} "
                f"of 1SW and {percent(rates['h_2sw'])} of {self._older} returns."
            )
        else:
            reason = "No fish were caught" if r.knows_catches else "No catches were given"
            yield f"{reason}, so the river was modelled without a fishery."
        if r.no_verdict:
            yield Markdown(
                "How fishing would change the sea ages depends on inheritance, so @sec-evolution "
                "is only an illustration."
            )
        elif evolution.is_fished:
            yield from self._selection(evolution)
        else:
            yield Markdown("@sec-evolution shows what one would do.")

    def _eggs(self) -> Iterator[Paragraph]:
        r = self.results
        if not r.advice and (eggs := Eggs(r).laid()) and (limit := r.config.conservation_limit):
            latest = eggs["latest"]
            yield _paragraph(
                "Eggs.",
                f"The conservation limit of {limit:,.0f} eggs was more likely met than not in "
                f"{eggs['years_met']} of {eggs['years']} years. In {latest['year']}, the latest, "
                f"the chance was {markdown.chance(latest['probability_met'])}.",
            )

    @property
    def findings(self) -> Iterator[Paragraph]:
        r = self.results
        yield _paragraph("Maturation.", self._maturation(), self.sea_age_answer)
        if not r.history.counts_smolts:
            yield _paragraph(
                "No smolt counts.",
                "Survival in the river cannot be separated from survival at sea, so this report "
                "gives "
                "neither, nor the number of smolts. The share that matures comes from the adults "
                "alone.",
            )
        yield _paragraph("Growth at sea.", self.growth_answer)
        yield _paragraph("Inheritance.", *self._inheritance(), *self._heritability())
        if r.has("maturation_parts"):
            yield _paragraph("Fishing.", *self._fishing())
        if r.harvest:
            rules = HarvestText(r.harvest, Speaker.of("en")).paragraph
            yield _paragraph(rules.lead, rules.text)
        yield from self._eggs()
        if r.has("juveniles"):
            rows = {name: r.row("juvenile_trade_offs", trade_off=name) for name in _TRADE_OFFS}
            sentences = (wording.direction(rows[name], *ways) for name, ways in _TRADE_OFFS.items())
            yield _paragraph("Juveniles.", *sentences)

    @property
    def has_assumptions(self) -> bool:
        return self.results.has("assumptions") or bool(self.results.checked["warnings"])
