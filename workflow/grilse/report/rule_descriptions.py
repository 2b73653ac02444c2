"""What a harvest rule does, in words."""

from grilse.config.harvest_rule import HarvestRule
from grilse.report import wording
from grilse.report.markdown import percent


def _kills(rule: HarvestRule) -> str:
    if rule.catch is not None:
        return f"It kills {rule.catch:,g} fish a year."
    match rule.rate:
        case None:
            return (
                "It kills as many fish as the conservation limit allows, by the same calculation "
                "as the page of advice."
            )
        case "recent":
            return "It kills the share of the run that was killed in recent years."
        case "msy":
            return (
                "It kills the share that gives the maximum sustainable yield at long-term survival."
            )
        case share:
            return f"It kills {percent(share)} of the run." if share else "No fish are kept."


def _selects(rule: HarvestRule) -> str:
    if rule.selectivity == "equal":
        return "All groups of fish are killed at the same rate."
    if not isinstance(rule.selectivity, dict):
        return ""
    if (fished := [stage for stage, rate in rule.selectivity.items() if rate]) == ["1SW"]:
        return f"Only {fished[0]} fish are killed, as they would be under a maximum size limit."
    rates = (f"{rate:g} for {stage} fish" for stage, rate in rule.selectivity.items())
    return f"The relative rates are {wording.listed(rates)}."


def _ceiling(rule: HarvestRule, of_advice: float) -> str:
    highest = rule.highest_rate or (of_advice if rule.surplus else None)
    if highest == 1:
        return "It has no ceiling, so it may kill every fish of one group."
    return (
        f"It aims to kill no more than {percent(highest)} of any group of fish." if highest else ""
    )


def _releases(rule: HarvestRule) -> str:
    if not rule.release:
        return ""
    released = "every fish" if rule.rate == 0 else "the fish that the rule protects"
    return (
        f"Anglers catch the same share of the run as in recent years, and release {released}. "
        "Some of the released fish die."
    )


def described(rule: HarvestRule, highest_rate: float) -> str:
    """`highest_rate` is that of the advice."""
    sentences = _kills(rule), _selects(rule), _ceiling(rule, highest_rate), _releases(rule)
    return " ".join(filter(None, sentences))
