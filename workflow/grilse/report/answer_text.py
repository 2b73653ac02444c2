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


def course_of_sea_age(sea_age: SeaAge) -> Iterator[str]:
    if not sea_age.periods:
        line = wording.change_in_points(wording.named(sea_age.of("both"), "change"))
        yield (
            f"Along a straight line through the smolt years {sea_age.years}, the 1SW share {line}."
        )
        return
    before, after = sea_age.periods
    yield (
        "The series is described better by a line with one bend than by a straight line. Along "
        f"the bent line, from the smolts of {before['first_year']} to those of "
        f"{before['last_year']}, the 1SW share {wording.change_in_points(before)}."
    )
    yield f"From then to the smolts of {after['last_year']}, it {wording.change_in_points(after)}."


def lasting_trend(sea_age: SeaAge) -> str:
    way = {"rose": "upward", "fell": "downward"}.get(sea_age.of("both")["verdict"])
    trend = f"a lasting {way} trend" if way else "no lasting trend"
    return f"Over the whole period, the data show {trend}."


def sea_age_answer(sea_age: SeaAge) -> Iterator[str]:
    yield from course_of_sea_age(sea_age)
    yield lasting_trend(sea_age)
    both = sea_age.of("both")
    yield (
        "The test for a trend allows for autocorrelation, the tendency of high or low years to "
        "come in runs. It puts the change "
        f"over {sea_age.years} between {markdown.points(both['trend_q05'])} and "
        f"{markdown.points(both['trend_q95'])} points, and that interval "
        f"{'excludes' if both['verdict'] in ('rose', 'fell') else 'includes'} zero."
    )


def share_explained(growth: Growth) -> str:
    part, cause = growth.part, "size" if growth.verdict["basis"] == "sizes" else "growth"
    span = f"{part['first_year']}–{part['last_year']}"
    change = (
        f"the net {'fall' if growth.whole['median'] < 0 else 'rise'} in the 1SW share over {span}"
    )
    match growth.accounts_for:
        case "more":
            return f"The change in {cause} is more than enough to explain {change}."
        case "all" if part["share"] >= 1:
            return f"The change in {cause} probably explains the whole of {change}."
        case "all":
            share = markdown.percent(part["share"])
            return f"The change in {cause} explains about {share} of {change}, and perhaps all."
        case "some":
            share = markdown.estimate(part, "percent", "share")
            return f"The change in {cause} explains {share} of {change}."
        case "unsure":
            return f"The data do not show that {cause} explains any of {change}."
        case "against":
            return f"The change in {cause} worked against {change}."
    return f"Over {span} as a whole, there is no clear change for {cause} to explain."


def effect_of_growth(growth: Growth) -> str:
    """The verdict alone, without any figure."""
    basis, verdict = growth.verdict["basis"], growth.verdict["verdict"]
    if sentence := _NO_VERDICT_ON_GROWTH.get(basis) or _NO_PART_FOR_GROWTH.get(verdict):
        return sentence
    if verdict == "open":
        evidence = "The measured fish" if basis == "sizes" else "The yearly means of growth"
        return (
            f"{evidence} do not show clearly whether maturation follows growth, so the part of "
            "growth in any change is not known."
        )
    is_positive = growth.verdict["median"] > 0
    if basis == "sizes":
        return (
            f"Fish that were {'larger' if is_positive else 'smaller'} after their first summer at "
            "sea were more likely to mature as 1SW."
        )
    return (
        f"{'More' if is_positive else 'Fewer'} fish matured as 1SW after a summer of good growth."
    )


def growth_answer(growth: Growth, sea_age: SeaAge) -> Iterator[str]:
    yield effect_of_growth(growth)
    if growth.verdict["verdict"] != "clear":
        return
    if not (part := growth.part):
        yield "Too few years were measured to say how much of the change follows size."
        return
    span, by_size = f"{part['first_year']}–{part['last_year']}", growth.verdict["basis"] == "sizes"
    years = f"the smolt years {span}"
    if span != sea_age.years:
        yield f"Sizes are known only for {years}."
        years = "those years"
    yield (
        f"Along a straight line through {years}, the 1SW share "
        f"{wording.change_in_points(growth.whole)}."
    )
    yield (
        f"If only {'size' if by_size else 'growth'} had changed, the share would have "
        f"{wording.change_in_points(part, 'risen', 'fallen')}."
    )
    yield share_explained(growth)
