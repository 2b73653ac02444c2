"""Each caveat as a paragraph of the page of advice, and as a few words of the overview."""

from typing import assert_never

from grilse.assessment.stock_advice import Caveat, CaveatKind
from grilse.report.advice_words import Words
from grilse.report.layout import Paragraph

# These concern single old years or the method, so they stand on the assessor's side.
FOR_THE_ASSESSOR = {
    CaveatKind.METHODS_DISAGREE,
    CaveatKind.HIGH_SURVIVAL,
    CaveatKind.HIGH_RECRUITMENT,
    CaveatKind.MISFIT,
}


def in_a_few_words(words: Words, caveat: Caveat) -> str:
    say = words.speaker.say
    return {
        CaveatKind.UNCONVERGED: say("fit not converged"),
        CaveatKind.LIMIT_IMPLAUSIBLE: say("check the limit"),
        CaveatKind.TALLY_SURPRISING: say("tally far from the forecast"),
        CaveatKind.TALLY_UNUSED: say("tally not used"),
        CaveatKind.RUN_ASSUMED: say("run size assumed"),
        CaveatKind.LIMIT_ESTIMATED: say("limit estimated"),
        CaveatKind.LIMIT_FROM_PRIORS: say("limit rests on assumptions"),
        CaveatKind.NO_RECENT_DATA: say("no data since {year}", year=words.advice.state.years[-1]),
        CaveatKind.MISSING_COUNT: say("last year incomplete"),
        CaveatKind.COUNT_OVERRULED: say("fit overrules the latest count"),
        CaveatKind.FALLING: say("returns have fallen"),
        CaveatKind.LOW_SURVIVAL: say("low survival at sea"),
        CaveatKind.NOT_REPLACING: say("may not replace itself"),
        CaveatKind.AGES_GUESSED: say("smolt ages guessed"),
        CaveatKind.METHODS_DISAGREE: say("one-year method disagrees"),
        CaveatKind.HIGH_SURVIVAL: say("smolts missed?"),
        CaveatKind.HIGH_RECRUITMENT: say("stocked?"),
        CaveatKind.MISFIT: say("odd count"),
    }[caveat.kind]


def _disagreements(words: Words) -> list[str]:
    s, years = words.speaker, dict[str, dict[str, list[int]]]()
    for disagreement in words.advice.basis.disagreements:
        of_reason = years.setdefault(disagreement.reason, {})
        of_reason.setdefault(disagreement.met_by, []).append(disagreement.year)
    reasons = {
        "count": s.say(
            "It takes the count as it stands, while the fit also weighs the other years."
        ),
        "catch_rate": s.say(
            "It takes the experts’ catch rate, from which the fitted rate differs."
        ),
        "season": s.say(
            "It takes an unusual catch for an unusual run, while the fit puts part of it down to "
            "that season’s fishing."
        ),
        "eggs_per_spawner": s.say(
            "The fit has another mix of spawners, which lay other numbers of eggs."
        ),
    }
    sentences = []
    for reason, of_reason in sorted(years.items()):
        if lower := of_reason.get("life_cycle"):
            sentences.append(
                s.say(
                    "That method gives a lower chance of meeting the limit in {years}.",
                    years=s.years(lower),
                )
            )
        if higher := of_reason.get("one_year"):
            sentences.append(
                s.say(
                    "That method gives a higher chance of meeting the limit in {years}.",
                    years=s.years(higher),
                )
            )
        sentences.append(reasons[reason])
    return sentences


def _not_replacing(words: Words, caveat: Caveat) -> Paragraph:
    s = words.speaker
    sentences = [
        s.say(
            "If conditions stay as they are, the chance that it would keep shrinking even without "
            "fishing is {chance}.",
            chance=s.chance(caveat.value),
        )
    ]
    if caveat.compared_with:
        least, most = map(s.chance, caveat.compared_with)
        sentences.append(
            s.say(
                "That chance is uncertain: the other assumptions (priors) that could be tested "
                "give {least} to {most}.",
                least=least,
                most=most,
            )
        )
    return Paragraph.of(s.say("The stock may not replace itself."), sentences)


def in_full(words: Words, caveat: Caveat) -> Paragraph:
    s, value = words.speaker, caveat.value or 0
    say, years = s.say, s.years(caveat.years)
    match caveat.kind:
        case CaveatKind.UNCONVERGED:
            return Paragraph(
                say("Do not base a decision on this page."),
                say(
                    "The calculation behind it did not converge, so any number here may be wrong. "
                    "Run it again with more `sampler.draws` and `sampler.attempts`."
                ),
            )
        case CaveatKind.LIMIT_IMPLAUSIBLE:
            return Paragraph(
                say("Check the conservation limit before using this advice."),
                say(
                    "It is less than a hundredth of the eggs that were last laid, so it may have "
                    "been given in fish, in kg or in thousands."
                ),
            )
        case CaveatKind.TALLY_SURPRISING:
            return Paragraph(
                say("Check the tally and its usual share."),
                say(
                    "The update follows the tally, although the forecast made it very unlikely "
                    "for these groups: {stages}.",
                    stages=s.listed(map(words.stage, caveat.stages)),
                ),
            )
        case CaveatKind.TALLY_UNUSED:
            return Paragraph(
                say("This advice has not been updated within the season."),
                say(
                    "The table `in_season` has no tally of this river’s groups of fish for {year}.",
                    year=words.advice.next.year,
                ),
            )
        case CaveatKind.RUN_ASSUMED:
            return Paragraph(
                say("The size of the run is an assumption."),
                say(
                    "Unless it was counted, it follows from the share that anglers are thought to "
                    "catch, and counts say little or nothing of that share."
                ),
            )
        case CaveatKind.LIMIT_ESTIMATED:
            return Paragraph(
                say("This advice is provisional."),
                say(
                    "No agreed limit was given, so the stock is compared with an estimate of the "
                    "eggs that give the maximum sustainable yield. That estimate supposes that "
                    "the stock can replace itself in the long term."
                ),
            )
        case CaveatKind.LIMIT_FROM_PRIORS:
            return Paragraph(
                say("The estimated limit rests mostly on assumptions."),
                say("This river’s data say little of how many young fish it can hold."),
            )
        case CaveatKind.NO_RECENT_DATA:
            return Paragraph(
                say("Nothing has been caught or counted since {year}.", year=years),
                say("The later years are only a projection."),
            )
        case CaveatKind.MISSING_COUNT:
            return Paragraph(
                say("The data for {year} are incomplete.", year=years),
                say(
                    "The advice is less sure than usual, because these are missing: {stages}.",
                    stages=s.listed(map(words.stage, caveat.stages)),
                ),
            )
        case CaveatKind.COUNT_OVERRULED:
            return Paragraph(
                say("The fit overrules the latest count."),
                say(
                    "That count gives a run of {counted} in {year}. The fit has {fitted}, because "
                    "it "
                    "also weighs the other data.",
                    counted=s.rounded(caveat.compared_with[0]),
                    year=years,
                    fitted=s.rounded(value),
                ),
            )
        case CaveatKind.FALLING:
            return Paragraph(
                say("The forecast may be too high."),
                say(
                    "Returns have fallen here, and on other rivers in decline such forecasts have "
                    "run high."
                ),
            )
        case CaveatKind.LOW_SURVIVAL:
            return Paragraph(
                say("Survival at sea is low."),
                say(
                    "Its current level is {percent} of its long-term level.",
                    percent=s.percent(value),
                ),
            )
        case CaveatKind.NOT_REPLACING:
            return _not_replacing(words, caveat)
        case CaveatKind.AGES_GUESSED:
            return Paragraph(
                say("The smolt ages are a guess."),
                say("Young fish may be paired with the wrong parents. Set `fallback.smolt_age`."),
            )
        case CaveatKind.METHODS_DISAGREE:
            return Paragraph.of(
                say("The one-year method disagrees with the fit."), _disagreements(words)
            )
        case CaveatKind.HIGH_SURVIVAL:
            return Paragraph(
                say("Smolts may have been missed."),
                say(
                    "Those of {years} seem to have survived at up to {percent}. That points to "
                    "missed smolts or to strays, which the model does not allow for.",
                    years=years,
                    percent=s.percent(value),
                ),
            )
        case CaveatKind.HIGH_RECRUITMENT:
            return Paragraph(
                say("The river may have been stocked."),
                say(
                    "Up to {percent} of the eggs of {years} seem to have become smolts. That "
                    "points "
                    "to stocking or to missed spawners, which the model does not allow for.",
                    years=years,
                    percent=s.percent(value),
                ),
            )
        case CaveatKind.MISFIT:
            return Paragraph(
                say("Check the counts of {years}.", years=years),
                say("The model cannot explain them all."),
            )
    assert_never(caveat.kind)
