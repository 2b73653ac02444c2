"""The sentences of the second side of the page of advice, which is for an assessor."""

from collections.abc import Iterator

from grilse.assessment.stock_advice import Case, CatchBasis, SeaSurvival, Trend
from grilse.report.advice_words import Words
from grilse.report.layout import Paragraph


def _catch_rates(words: Words, catches: CatchBasis) -> Iterator[str]:
    s = words.speaker
    if catches.fitted_rate is None:
        return
    yield s.say(
        "The fit estimates that anglers caught an average of {percent} of the run in {years}.",
        percent=s.percent(catches.fitted_rate),
        years=s.years(catches.fished_years),
    )
    if catches.experts_rate is None:
        yield s.say("No experts’ rates were given, so the fit starts from those of other rivers.")
    else:
        yield s.say(
            "The experts’ nearest figures give {percent}.", percent=s.percent(catches.experts_rate)
        )
    if catches.released_share:
        yield s.say(
            "Anglers released {percent} of their catch.", percent=s.percent(catches.released_share)
        )
    if catches.above_experts:
        yield s.say(
            "The fitted rate is above the experts’ range in {years}.",
            years=s.years(catches.above_experts),
        )
    if catches.below_experts:
        yield s.say(
            "The fitted rate is below the experts’ range in {years}.",
            years=s.years(catches.below_experts),
        )


def _catches(words: Words, catches: CatchBasis) -> Iterator[str]:
    s = words.speaker
    if counted := catches.counted_years:
        yield s.say_of(
            "Adults were counted only in {year}.",
            "Adults were counted in {count} years, of which the last was {year}.",
            len(counted),
            year=counted[-1],
        )
    else:
        yield s.say(
            "The whole run has never been counted, so a change in the catch rate could pass for "
            "one in the stock."
        )
    yield from _catch_rates(words, catches)
    if catches.closed_years:
        yield s.say(
            "Nothing was caught in {years}, which is taken as a closure.",
            years=s.years(catches.closed_years),
        )
    for case in catches.low_and_high or ():
        yield s.say(
            "If the catch rate was {percent}, the forecast is {run}, the chance of meeting the "
            "limit "
            "unfished is {chance}, and the fixed catch is {quota}.",
            percent=s.percent(case.catch_rate),
            run=s.rounded(case.returns),
            chance=s.chance(case.chance_unfished),
            quota=s.whole(case.quota),
        )


def _survival(words: Words, survival: SeaSurvival) -> Iterator[str]:
    s, advice = words.speaker, words.advice
    yield s.say(
        "Current survival through the first summer at sea is {percent}, which is the mean for the "
        "smolts of {years}. Its long-term level is {usual}.",
        percent=s.fine_percent(survival.last_seen),
        years=s.years(survival.smolt_years),
        usual=s.fine_percent(survival.long_term),
    )
    if chances := survival.chances_if_it_stays:
        yield s.say(
            "If survival stays at its current level, the chance of meeting the limit without "
            "fishing is "
            "{first} in {first_year} and {last} in {last_year}.",
            first=s.chance(chances[0]),
            first_year=advice.next.year,
            last=s.chance(chances[-1]),
            last_year=advice.next.year + len(chances) - 1,
        )
    change = advice.state.long_term_change
    if survival.cause and change.trend in (Trend.FALLEN, Trend.RISEN):
        years = s.years(change.years)
        yield {
            "survival": s.say(
                "Survival at sea is the main reason why the returns of {years} differ from the "
                "long term.",
                years=years,
            ),
            "smolts": s.say(
                "The number of smolts is the main reason why the returns of {years} differ from "
                "the long term.",
                years=years,
            ),
            "both": s.say(
                "The returns of {years} differ from the long term because of both the number of "
                "smolts and their survival.",
                years=years,
            ),
        }[survival.cause]


def river_and_sea(words: Words) -> Iterator[str]:
    s, basis = words.speaker, words.advice.basis
    if basis.survival:
        yield from _survival(words, basis.survival)
    else:
        yield s.say(
            "Without enough recent counts of smolts, a change in the river cannot be told from "
            "one at sea."
        )
    if basis.last_smolt_count:
        year, count, usual = basis.last_smolt_count
        yield s.say(
            "The last count of smolts, in {year}, was {smolts}, and all the counts average "
            "{usual}.",
            year=year,
            smolts=s.whole(count),
            usual=s.rounded(usual),
        )


def _fishery(words: Words) -> Iterator[str]:
    s, advice, basis = words.speaker, words.advice, words.advice.basis
    if basis.assumed_exploitation is not None:
        yield s.say(
            "No catches were given, so {percent} of each run is assumed to have been killed.",
            percent=s.percent(basis.assumed_exploitation),
        )
        if basis.counts_spawners:
            yield s.say("That share also turns the counts of spawners into runs.")
    if len(advice.stages) > 1:
        if basis.selectivity_from == "recent":
            yield s.say(
                "The advice assumes that the fishery has the same selectivity as in {years}.",
                years=s.years(basis.selectivity_years),
            )
        elif basis.selectivity_from == "config":
            yield s.say("The groups of fish have the relative rates of `advice.selectivity`.")
        else:
            yield s.say("All groups of fish are killed at one rate.")
    if advice.next.case is Case.CATCH and basis.quota_if_only_1sw > advice.next.quota:
        yield s.say(
            "If only the first group ({stage}) is killed, the fixed catch may be {quota}.",
            stage=words.stage("1SW"),
            quota=s.whole(basis.quota_if_only_1sw),
        )
    if basis.release_mortality and (advice.releases or advice.next.case is not Case.CATCH):
        yield s.say(
            "Of the released fish, {percent} are taken to die.",
            percent=s.percent(basis.release_mortality),
        )


def _uncertainty(words: Words) -> Iterator[str]:
    s, limit, basis = words.speaker, words.advice.limit, words.advice.basis
    if limit and limit.lower < limit.upper:
        yield s.say(
            "The chances of meeting the limit allow for its uncertainty, from {lower} to {upper} "
            "eggs.",
            lower=s.rounded(limit.lower),
            upper=s.rounded(limit.upper),
        )
    if limit and limit.fecundity_sd:
        yield s.say(
            "The chances of meeting the limit allow for an error of {percent} in the eggs per "
            "female.",
            percent=s.percent(limit.fecundity_sd),
        )
    if basis.eggs_assumed:
        yield s.say("The eggs per female are assumed.")
    if basis.sexes_assumed:
        yield s.say("The shares of females are assumed.")
    yield s.say("Typical levels are geometric means, and probabilities are rounded down.")


def basis_paragraphs(words: Words) -> Iterator[Paragraph]:
    say = words.speaker.say
    if catches := words.advice.basis.catches:
        yield Paragraph.of(say("The run from the catches."), _catches(words, catches))
    yield Paragraph.of(say("River and sea."), river_and_sea(words))
    yield Paragraph.of(say("Basis."), [*_fishery(words), *_uncertainty(words)])
