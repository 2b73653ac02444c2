"""This river's findings, set against the four studies and the work that they cite."""

from collections.abc import Iterator

from grilse.report import wording
from grilse.report.evolution_text import Evolution
from grilse.report.growth_text import Growth
from grilse.report.layout import Paragraph
from grilse.report.markdown import Markdown, estimate, percent
from grilse.report.results import Results
from grilse.report.sea_age_text import SeaAge
from grilse.report.summary_text import trade_offs


def _survival(r: Results) -> Iterator[str]:
    yield Markdown(
        "Salmon have declined around the North Atlantic, and lower survival at sea is the usual "
        "explanation [@chaput2012; @olmos2019]."
    )
    if not (survival := r.row("status_summary", quantity="survival")):
        yield "This river has no smolt counts with which to test that."
        return
    years = f"{survival['first_recent_year']}–{survival['last_recent_year']}"
    yield {
        "lower": f"This river fits that picture: the smolts of {years} survived less well than "
        "the long-term level.",
        "higher": f"In this river, however, the smolts of {years} survived better than the "
        "long-term level.",
        "similar": f"In this river, the survival of the smolts of {years} was near its long-term "
        "level.",
        "unsure": "The data cannot tell whether survival has lately changed in this river.",
    }[survival["change"]]


def _sea_age(r: Results) -> Iterator[str]:
    means = SeaAge(r).of
    yield Markdown(
        "The thesis found that about 68% of females and 93% of males matured as 1SW [@favreau2022]."
    )
    yield (
        f"This report finds {percent(means('female')['median'])} and "
        f"{percent(means('male')['median'])}."
    )
    if r.has("series", sexing_assumed=True):
        yield "These two figures rest on an assumed sex ratio, so they do not test the thesis’s."
    yield Markdown(
        "The usual explanation of the difference between the sexes is that a female gains more "
        "offspring from a further year of growth than a male does [@fleming1998]."
    )


def _growth(r: Results) -> Iterator[str]:
    verdict = Growth(r).verdict
    yield Markdown(
        "@trehin2021 found that salmon which grow more in their first summer at sea are more "
        "likely to mature as 1SW. In Norway, growth at sea and the share of early-maturing fish "
        "have fallen together [@vollset2022]."
    )
    if verdict["verdict"] == "clear":
        yield (
            "The effect of growth in this report agrees with those studies."
            if verdict["median"] > 0
            else "The effect of growth in this report goes the opposite way."
        )
    elif verdict["verdict"] == "small":
        yield "This report finds little or no such effect."
    else:
        yield "This river’s data neither support nor contradict those studies."


def _inheritance(r: Results) -> Iterator[str]:
    yield Markdown(
        "Breeding experiments have shown that sea age is heritable in salmon [@gjerde1984]. One "
        "gene, *vgll3*, explains up to about 40% of its variation [@barson2015], and the frequency "
        "of its alleles has changed within a few decades in the wild [@czorlich2018]. The thesis "
        "estimated a heritability of 0.26 by regressing offspring on parents, but that estimate "
        "fell to nearly zero once growth was allowed for."
    )
    alone, jointly = (r.parameter(fit, "h2") for fit in ("heritability", "growth_heritability"))
    if alone and not r.no_verdict:
        with_growth = f", and {estimate(jointly)} once growth is allowed for" if jointly else ""
        yield f"Here the same regression gives {estimate(alone)}{with_growth}."
        yield (
            "This report does not take that regression as evidence, because a slow change at sea "
            "also makes offspring resemble their parents."
        )
    if r.inheritance["basis"] == "gene":
        yield "This river’s genotypes agree with the other studies that a gene affects sea age."
    elif r.inheritance["verdict"] in ("open", "unanswerable"):
        yield "Given the other studies, it would be unwise to manage as if nothing were inherited."


def _fishing(r: Results) -> Iterator[str]:
    yield Markdown(
        "The thesis warned that a fishery which takes more 2SW than 1SW fish will make 2SW fish "
        "rarer, and it cites the simulations of @piou2015 in favour of sparing them."
    )
    if r.has("maturation_parts") and not r.no_verdict and (evolution := Evolution(r)).is_fished:
        yield wording.direction(
            evolution.own("fishing_effect", evolution.years),
            "This river’s average fishing selects in that same direction.",
            "This river’s average fishing selects in the other direction, against the 1SW fish.",
            "This river’s average fishing has no clear effect on sea age.",
        )
    if r.harvest and r.harvest.sparing:
        yield {
            "older": "The test of harvest rules also supports sparing the older fish.",
            "1SW": (
                "In this river, the test of harvest rules supports sparing the 1SW fish instead."
            ),
            "unclear": "The test of harvest rules does not show which fish are best spared here.",
        }[r.harvest.sparing.spare]


def _fecundity(r: Results) -> Iterator[str]:
    yield Markdown(
        "In five French and English rivers, @nevoux2020 found fairly stable sex ratios. They also "
        "found that eggs per female fell by 15% between 1985 and 2018, as the fish became smaller."
    )
    verdicts = r.rows("verdicts")
    trends = verdicts[verdicts["question"].str.match(r"male_share_trend_\dsw")]["verdict"]
    if len(trends):
        yield (
            "In this river, the share of males shows no clear trend in any sea age that was tested."
            if (trends == "open").all()
            else "In this river, the share of males shows a trend in at least one sea age."
        )
    if trend := r.row("length_trends", quantity="fecundity", stage="adult"):
        way = wording.direction(trend, "rose", "fell", "show no clear trend")
        yield f"Eggs per female {way} here: the change is {estimate(trend, 'percent')}."
    elif r.has_fixed_fecundity:
        yield (
            "This report takes eggs per female to be the same in every year. If they have fallen "
            "here too, the recent egg deposition may be lower than this report estimates."
        )


def _smolt_size(r: Results) -> Iterator[str]:
    yield Markdown(
        "@silve2019 found that the scales of returning adults imply larger smolts than were "
        "measured in the river. One explanation that she offered is that larger smolts survive "
        "better at sea."
    )
    if not r.has("entry_sizes"):
        yield "This river has no measurements with which to test that."
        return
    yield wording.direction(
        Growth(r).effect("survivors_gain"),
        "This river’s fish support that explanation, since the survivors had been the larger "
        "smolts",
        "This river’s fish go against that explanation, since the survivors had been the smaller "
        "smolts",
        "This river’s fish neither support nor contradict that explanation",
    )
    yield Markdown("(@sec-selective-survival).")


def _juveniles(r: Results) -> Iterator[str]:
    yield Markdown(
        "By following tagged parr, @buoro2010 found that males which mature as parr survive the "
        "next winter less well, and that parr which are set to smolt at age 1 survive their first "
        "winter better."
    )
    if r.has("juveniles"):
        yield Markdown("@sec-juveniles applies their model to this river.")
        yield from trade_offs(r)
    else:
        yield "No tagged parr were given for this river, so their model was not fitted."


def against_the_studies(results: Results) -> Iterator[Paragraph]:
    topics = {
        "Survival at sea.": _survival if results.advice else None,
        "Sea age.": _sea_age,
        "Growth.": _growth,
        "Inheritance.": _inheritance,
        "Fishing.": _fishing,
        "Sex ratio and fecundity.": _fecundity,
        "The size of smolts.": _smolt_size,
        "Young fish.": _juveniles,
    }
    for lead, sentences in topics.items():
        if sentences:
            yield Paragraph.marked_up(lead, *sentences(results))
