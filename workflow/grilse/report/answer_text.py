"""The answers on how sea age has changed, and on growth. Several chapters give them."""

from collections.abc import Iterator

from grilse.report import markdown, wording
from grilse.report.growth_text import Growth
from grilse.report.sea_age_text import SeaAge

_NO_VERDICT_ON_GROWTH = {
    "no_growth": (
        "Growth was not measured, so this report cannot say how much of any change follows it."
    ),
    "no_threshold_fit": "There is no verdict on growth, because the fit that gives it, "
    "`threshold`, was taken out of the config.",
    "unconverged": "There is no verdict on growth, because the fit that gives it did not converge.",
}
_NO_PART_FOR_GROWTH = {
    "unanswerable": "Nearly all the fish have the same sea age, so the yearly means cannot show "
    "an effect of growth.",
    "small": "Size after the first summer has little or no effect on whether a fish matures, so "
    "growth at sea explains little of any change.",
}


def sea_age_answer(sea_age: SeaAge) -> Iterator[str]:
    both = sea_age.of("both")
    way = wording.direction(
        {"q05": both["change_q05"], "q95": both["change_q95"]}, "rose", "fell", ""
    )
    yield (
        f"The share {way or 'shows no clear change'} over the smolt years {sea_age.years}: along a "
        f"straight line, it changed by {markdown.estimate(both, 'points', 'change')} percentage "
        "points."
    )
    if way and both["verdict"] == way:
        yield (
            "That is more than a chance run of high or low years would give, so it counts as a "
            "lasting trend."
        )
    elif way:
        yield (
            "A chance run of high or low years could give such a line, so it does not show a "
            "lasting trend."
        )


def _share_explained(growth: Growth, cause: str) -> str:
    part, change = growth.part, "that fall" if growth.whole["median"] < 0 else "that rise"
    match growth.accounts_for:
        case "more":
            return f"So {cause} is more than enough to explain {change}."
        case "all" if part["share"] >= 1:
            return f"So {cause} probably explains the whole of {change}."
        case "all":
            share = markdown.percent(part["share"])
            return f"So {cause} explains about {share} of {change}, and perhaps all of it."
        case "some":
            return f"So {cause} explains {markdown.estimate(part, 'percent', 'share')} of {change}."
        case "unsure":
            return f"So the data do not show that {cause} explains any of {change}."
        case "against":
            return f"So {cause} worked against {change}."
    return f"So there is no clear change for {cause} to explain."


def _effect_of_growth(growth: Growth, sea_age: SeaAge) -> Iterator[str]:
    by_size, is_positive = growth.verdict["basis"] == "sizes", growth.verdict["median"] > 0
    if by_size:
        effect = f"{'Larger' if is_positive else 'Smaller'} fish were more likely to mature as 1SW"
    else:
        effect = (
            f"{'More' if is_positive else 'Fewer'} fish matured as 1SW after a summer of good "
            "growth"
        )
    if not (part := growth.part):
        yield (
            f"{effect}, but too few years were measured to say how much of the change follows size."
        )
        return
    span, cause = f"{part['first_year']}–{part['last_year']}", "size" if by_size else "growth"
    period = f"Over the smolt years {span},"
    if span != sea_age.years:
        period = f"Fish were measured only in the smolt years {span}. Over that shorter time,"
    yield f"{effect}."
    yield f"{period} the 1SW share changed by {markdown.estimate(growth.whole, 'points')} points."
    yield f"The change in {cause} alone would have moved it by {markdown.estimate(part, 'points')}."
    yield _share_explained(growth, cause)


def growth_answer(growth: Growth, sea_age: SeaAge) -> Iterator[str]:
    basis, verdict = growth.verdict["basis"], growth.verdict["verdict"]
    if sentence := _NO_VERDICT_ON_GROWTH.get(basis) or _NO_PART_FOR_GROWTH.get(verdict):
        yield sentence
    elif verdict == "open":
        evidence = "The measured fish" if basis == "sizes" else "The yearly means of growth"
        yield (
            f"{evidence} do not show clearly whether maturation follows growth, so its part in "
            "any change is not known."
        )
    else:
        yield from _effect_of_growth(growth, sea_age)
