"""What the documents say of the retrospective check."""

from grilse.language.speaker import Speaker
from grilse.report.layout import Paragraph
from grilse.validation.mohns_rho import Bias, Retrospective


def _warning(s: Speaker, bias: Bias) -> str:
    values = {"same": bias.same_way, "refits": bias.refits}
    return {
        ("returns", True): s.say(
            "Later data lowered the last year’s returns in {same} of {refits} refits.", **values
        ),
        ("returns", False): s.say(
            "Later data raised the last year’s returns in {same} of {refits} refits.", **values
        ),
        ("eggs", True): s.say(
            "Later data lowered the last year’s eggs in {same} of {refits} refits.", **values
        ),
        ("eggs", False): s.say(
            "Later data raised the last year’s eggs in {same} of {refits} refits.", **values
        ),
    }[bias.quantity, bias.rho > 0]


def bias_warnings(s: Speaker, check: Retrospective | None) -> list[Paragraph]:
    """For the manager's side."""
    if not (check and check.consistent):
        return []
    lead = s.say("The latest estimates may be too low.")
    if check.runs_high:
        lead = s.say("The latest estimates may be too high.")
    return [Paragraph.of(lead, (_warning(s, bias) for bias in check.consistent))]


def retrospective_paragraphs(s: Speaker, check: Retrospective | None) -> list[Paragraph]:
    """For the assessor's side."""
    if not (check and check.biases):
        return []
    returns, eggs = check.biases
    sentences = [
        s.say(
            "The assessment was refitted {refits} times, each with another year left out. Mohn’s "
            "rho, the mean relative error of a refit’s last year, is {returns} for the returns and "
            "{eggs} for the eggs.",
            refits=returns.refits,
            returns=s.number(returns.rho, 2),
            eggs=s.number(eggs.rho, 2),
        ),
        s.say("That bias is large and consistent.")
        if check.consistent
        else s.say("Neither is both large and consistent."),
    ]
    if check.unconverged:
        years = s.years(check.unconverged)
        sentences.append(s.say("The refits that end in {years} did not converge.", years=years))
    return [Paragraph.of(s.say("Retrospective check."), sentences)]


def bias_in_a_few_words(s: Speaker, check: Retrospective | None) -> list[str]:
    if not (check and check.consistent):
        return []
    return [
        s.say("estimates have run high") if check.runs_high else s.say("estimates have run low")
    ]
