"""What the page of advice says of an earlier assessment."""

from collections.abc import Iterator

from grilse.assessment.stock_advice import Status
from grilse.comparison.changes import Comparison, Difference, Headline, InputChanges, PastForecast
from grilse.language.speaker import Speaker
from grilse.report.advice_words import Words, status_word
from grilse.report.layout import Paragraph

_MOST_NAMED = 5  # Settings in one sentence


def _forecast(words: Words, past: PastForecast) -> Iterator[str]:
    s = words.speaker
    values = {"year": past.year, "forecast": words.fish(past.forecast)}
    if past.is_count:
        yield s.say(
            "The forecast for {year} was {forecast} adults, and the count gave a run of {run}.",
            run=s.whole(past.came),
            **values,
        )
    else:
        yield s.say(
            "The forecast for {year} was {forecast} adults, and the run is now estimated at {run}.",
            run=s.rounded(past.came),
            **values,
        )
    if not past.held:
        yield s.say("That run is outside the forecast’s 90% interval.")
    if past.updated:
        yield s.say(
            "The update within that season gave {forecast}.", forecast=words.fish(past.updated)
        )


def _advice(s: Speaker, then: Headline, now: Headline) -> Iterator[str]:
    def values(headline: Headline) -> dict[str, object]:
        rate, quota = s.percent(headline.exploitation), s.whole(headline.quota)
        return {"year": headline.year, "percent": rate, "quota": quota}

    if then.exploitation:
        yield s.say(
            "The earlier advice, for {year}, was {percent} of the returns or a fixed catch of "
            "{quota}.",
            **values(then),
        )
    else:
        yield s.say("The earlier advice, for {year}, allowed no catch.", year=then.year)
    if now.exploitation:
        yield s.say(
            "This advice, for {year}, is {percent} or a fixed catch of {quota}.", **values(now)
        )
    else:
        yield s.say("This advice, for {year}, allows no catch.", year=now.year)


def _statuses(s: Speaker, comparison: Comparison) -> Iterator[str]:
    years: dict[tuple[Status, Status], list[int]] = {}
    for change in comparison.status_changes:
        years.setdefault((change.then, change.now), []).append(change.year)
    for (then, now), of_change in years.items():
        yield s.say(
            "The status of {years} has changed from “{then}” to “{now}”.",
            years=s.years(of_change),
            then=status_word(s, then).lower(),
            now=status_word(s, now).lower(),
        )
    if comparison.years_in_both and not years:
        yield s.say("No earlier year has another status against the limit.")
    if len(set(comparison.years_met)) > 1:
        yield s.say(
            "So the limit now counts as met in {now} of the {years} earlier years, against {then} "
            "before.",
            years=comparison.years_in_both,
            then=comparison.years_met[0],
            now=comparison.years_met[1],
        )


def _results(words: Words, comparison: Comparison) -> Iterator[str]:
    s, then, now = words.speaker, comparison.then, comparison.now
    if not then:
        yield s.say("The earlier results have no advice, so only the inputs are compared.")
        return
    if not comparison.had_converged:
        yield s.say("The earlier fit had not converged, so its numbers may have been wrong.")
    if comparison.forecast:
        yield from _forecast(words, comparison.forecast)
    yield from _advice(s, then, now)
    if then.grade and now.grade:
        grades = {"then": words.grade(then.grade), "now": words.grade(now.grade)}
        if comparison.grade_changed:
            yield s.say("The grade has changed from {then} to {now}.", **grades)
        else:
            yield s.say("The grade is still {now}.", now=grades["now"])
    if comparison.limit_changed:
        yield s.say(
            "The limit has changed from {then} to {now} eggs.",
            then=s.rounded(then.limit or 0),
            now=s.rounded(now.limit or 0),
        )
    yield from _statuses(s, comparison)


def _inputs(s: Speaker, inputs: InputChanges) -> Iterator[str]:
    if inputs.new_years:
        yield s.say("There are new data for {years}.", years=s.years(inputs.new_years))
    if inputs.old_data:
        tables = (f"`{t}` ({s.years(y)})" if y else f"`{t}`" for t, y in inputs.old_data.items())
        yield s.say("Old data have been changed in {tables}.", tables=s.listed(tables))
    if inputs.tally:
        yield s.say("The tally within the season differs.")
    if keys := [f"`{key}`" for key in inputs.settings]:
        yield s.say("These settings differ: {settings}.", settings=s.some(keys, _MOST_NAMED))
    if inputs.version:
        yield s.say("The version of grilse, or of a library that it uses, differs.")


def _cause(s: Speaker, comparison: Comparison) -> Iterator[str]:
    differences = comparison.inputs.differences
    if not differences:
        yield s.say("The data and settings behind the advice are the same, and so is the version.")
    elif not comparison.has_changes:
        return
    elif comparison.cause:
        yield s.say("Nothing else differs, so the changes come from that.")
        if comparison.cause is Difference.NEW_YEARS and comparison.status_changes:
            yield s.say("A new year revises the old ones, because all years are fitted together.")
    elif differences == [Difference.NEW_YEARS, Difference.OLD_DATA]:
        yield s.say("Both the new data and the changes to old data may matter.")
    elif len(differences) > 1:
        yield s.say("Each of these may matter, so no one cause can be named.")


def comparison_paragraphs(words: Words, comparison: Comparison) -> list[Paragraph]:
    s = words.speaker
    of_inputs = [*_inputs(s, comparison.inputs), *_cause(s, comparison)]
    return [
        Paragraph.of(s.say("Since the earlier assessment."), _results(words, comparison)),
        Paragraph.of(s.say("What differs in the inputs."), of_inputs),
    ]
