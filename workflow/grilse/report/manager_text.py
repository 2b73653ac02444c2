"""The sentences of the first side of the page of advice, which is for a manager."""

from collections.abc import Iterator
from typing import assert_never

from grilse.assessment.stock_advice import (
    Case,
    Change,
    Constraint,
    LimitUsed,
    Record,
    Status,
    Trend,
)
from grilse.report.advice_words import Words
from grilse.report.layout import Paragraph


def _headline(words: Words) -> str:
    s, advice = words.speaker, words.advice
    year, percent = advice.next.year, s.percent(advice.next.exploitation)
    if advice.next.case is Case.NO_LIMIT:
        return s.say("No catch can be advised for {year}.", year=year)
    if advice.update and not advice.is_open:
        return s.say("No more fish should be killed in {year}.", year=year)
    if advice.fish_remaining:
        return s.say_of(
            "Kill at most {count} more fish in {year}.",
            "Kill at most {count} more fish in {year}.",
            advice.fish_remaining,
            year=year,
        )
    if advice.next.case is not Case.CATCH:
        if advice.releases:
            return s.say("No fish should be killed in {year}.", year=year)
        return s.say("No catch is advised for {year}.", year=year)
    if advice.releases:
        return s.say("Kill at most {percent} of the returns in {year}.", percent=percent, year=year)
    return s.say("Take at most {percent} of the returns in {year}.", percent=percent, year=year)


def _constraint(words: Words) -> str:
    s, advice = words.speaker, words.advice
    if advice.next.decided_by is Constraint.LIMIT:
        return s.say(
            "The conservation limit decides this: a higher catch would leave less than the "
            "required {required} chance of meeting it.",
            required=s.percent(advice.probability),
        )
    if advice.next.decided_by is Constraint.MSY_RATE:
        return s.say(
            "The rate of maximum sustainable yield decides this: no group of fish may lose more "
            "than {percent}.",
            percent=s.percent(int(100 * (advice.msy_rate or 0)) / 100),
        )
    return s.say(
        "The ceiling on the rates decides this: no group of fish may lose more than {percent}.",
        percent=s.percent(advice.highest_rate),
    )


def _catch(words: Words) -> Iterator[str]:
    s, advice, year = words.speaker, words.advice, words.advice.next
    yield s.say_of("That is about {count} fish.", "That is about {count} fish.", year.catch)
    if len(advice.stages) > 1:
        yield s.say("Each group of fish has its own highest rate, in the table below.")
    yield _constraint(words)
    if not year.poor_run:
        yield s.say("The run may be too small for any catch to be fixed in advance.")
        return
    yield s.say_of(
        "A catch that is fixed in advance should be at most {count} fish.",
        "A catch that is fixed in advance should be at most {count} fish.",
        year.quota,
    )
    yield s.say(
        "There is one chance in twenty that the run is {run} or less. That fixed catch would kill "
        "{percent} of such a run, and leave the eggs at {attainment} of the limit.",
        run=s.rounded(year.returns.q05),
        percent=s.percent(year.poor_run.share_killed),
        attainment=s.percent(year.poor_run.attainment),
    )


def _remaining_catch(words: Words) -> Iterator[str]:
    s, advice, year = words.speaker, words.advice, words.advice.next
    assert advice.update and advice.update.killed
    yield s.say(
        "For the whole season, the advice is now {percent} of the returns, or a fixed catch of "
        "{quota}. The number of fish killed so far is {killed}.",
        percent=s.percent(year.exploitation),
        quota=s.whole(year.quota),
        killed=s.whole(sum(advice.update.killed.values())),
    )
    if len(advice.stages) > 1:
        yield s.say("The table below shows what is left of each group’s fixed catch.")
    yield _constraint(words)


def _reasons(words: Words) -> Iterator[str]:
    s, advice, year = words.speaker, words.advice, words.advice.next
    required = s.percent(advice.probability)
    match year.case:
        case Case.CATCH if advice.fish_remaining is not None:
            yield from _remaining_catch(words)
        case Case.CATCH:
            yield from _catch(words)
            if advice.update:
                yield s.say("Any fish that have been killed this season count towards this.")
        case Case.NO_LIMIT:
            yield s.say(
                "No conservation limit is set. Nor can one be estimated, because the stock is "
                "unlikely to have a surplus even without fishing. Set `conservation_limit`."
            )
        case Case.NOT_REPLACING:
            yield s.say(
                "At current survival in the river and at sea, there is more than an even chance "
                "that the stock cannot replace itself. No agreed limit was given, and an "
                "estimated limit is no safe guide for such a stock."
            )
        case Case.BELOW_LIMIT if advice.remaining:
            yield s.say(
                "Even with no more fishing, the chance of meeting the conservation limit is "
                "{chance}, which is short of the {required} required.",
                chance=s.chance(year.chance_if_stopped),
                required=required,
            )
        case Case.BELOW_LIMIT:
            yield s.say(
                "Even with no fishing, the chance of meeting the conservation limit is {chance}, "
                "which is short of the {required} required.",
                chance=s.chance(year.chance_unfished),
                required=required,
            )
        case Case.NO_SURPLUS if advice.remaining and year.decided_by is Constraint.LIMIT:
            yield s.say(
                "The run has the required {required} chance of meeting the conservation limit only "
                "if next to no more of it dies in the fishery.",
                required=required,
            )
        case Case.NO_SURPLUS if year.decided_by is Constraint.LIMIT:
            yield s.say(
                "The run has the required {required} chance of meeting the conservation limit only "
                "if next to none of it dies in the fishery.",
                required=required,
            )
        case Case.NO_SURPLUS:
            yield s.say("The highest rate that is allowed would give less than one fish.")
        case _:
            assert_never(year.case)


def _release_only(words: Words) -> Iterator[str]:
    s, year = words.speaker, words.advice.next
    if year.case is Case.CATCH or words.advice.update or not (cost := year.release_only):
        return
    loss = s.fine_percent(cost.egg_loss)
    if cost.deaths < 0.5:
        yield s.say(
            "Catch and release alone would cost less than one fish, and {percent} of the eggs.",
            percent=loss,
        )
    else:
        yield s.say_of(
            "Catch and release alone would cost about {count} fish, and {percent} of the eggs.",
            "Catch and release alone would cost about {count} fish, and {percent} of the eggs.",
            cost.deaths,
            percent=loss,
        )
    if (year.chance_unfished or 0) >= 0.01:
        yield s.say(
            "The chance of meeting the limit would then be {chance}.", chance=s.chance(cost.chance)
        )


def advice_in_brief(words: Words) -> str:
    """The headline and its main reason, which stand without the page's table."""
    return f"{_headline(words)} {next(_reasons(words))}"


def advice_paragraph(words: Words) -> Paragraph:
    return Paragraph.of(_headline(words), [*_reasons(words), *_release_only(words)])


def _levels(words: Words, change: Change, before: str) -> str:
    s = words.speaker
    return s.say_of(
        "The run was about {level} in {years}, against {level_before} a year in {before}.",
        "The run was about {level} a year in {years}, against {level_before} in {before}.",
        len(change.years),
        level=s.rounded(change.level),
        years=s.years(change.years),
        level_before=s.rounded(change.level_before),
        before=before,
    )


def _returns(words: Words) -> Iterator[str]:
    s, state = words.speaker, words.advice.state
    last, usual = state.years[-1], state.long_term_change
    span = f"{state.years[0]}–{last}"
    if sharp := state.sharp_change:
        has_fallen = sharp.trend is Trend.FALLEN
        yield (
            s.say("Returns have fallen sharply.")
            if has_fallen
            else s.say("Returns have risen sharply.")
        )
        yield _levels(words, sharp, s.years(sharp.before))
        yield s.say(
            "Over {years} it was about {level} a year.",
            years=span,
            level=s.rounded(usual.level_before),
        )
    else:
        yield {
            Trend.FALLEN: s.say("Returns have lately been well below their long-term level."),
            Trend.FALLEN_SOMEWHAT: s.say(
                "Returns have lately been somewhat below their long-term level."
            ),
            Trend.SIMILAR: s.say("Returns have lately been near their long-term level."),
            Trend.UNSURE: s.say("The data cannot tell whether returns have changed."),
            Trend.RISEN_SOMEWHAT: s.say(
                "Returns have lately been somewhat above their long-term level."
            ),
            Trend.RISEN: s.say("Returns have lately been well above their long-term level."),
        }[usual.trend]
        yield _levels(words, usual, span)
    if len((sharp or usual).years) > 1:
        yield s.say(
            "The model puts the run of {year} at {run}.",
            year=last,
            run=s.rounded(state.last_returns.median),
        )
    if state.last_count is not None:
        yield s.say(
            "The count of {year}, taken alone, gives a run of {run}.",
            year=last,
            run=s.whole(state.last_count),
        )
    if gaps := set(range(state.years[0], last)) - set(state.years):
        yield s.say(
            "There is no catch or count for {years}, and no figure here includes that time.",
            years=s.years(gaps),
        )


def returns_paragraph(words: Words) -> Paragraph:
    s, year = words.speaker, words.advice.next
    forecast = s.say(
        "The forecast for {year} is {run} adults.", year=year.year, run=words.fish(year.returns)
    )
    trend, *sentences = _returns(words)
    return Paragraph.of(trend, [*sentences, forecast])


def last_status(words: Words, record: Record) -> str:
    s, last = words.speaker, record.recent[-1]
    values = {"year": last.year, "chance": s.chance(last.chance)}
    return {
        Status.MET: s.say(
            "The limit was met in {year}. The chance that enough eggs were laid is {chance}.",
            **values,
        ),
        Status.UNSURE: s.say(
            "It is unsure whether the limit was met in {year}. The chance that enough eggs "
            "were laid is {chance}.",
            **values,
        ),
        Status.NOT_MET: s.say(
            "The limit was not met in {year}. The chance that enough eggs were laid is {chance}.",
            **values,
        ),
    }[last.status]


def _record(words: Words, record: Record, limit: LimitUsed) -> Iterator[str]:
    s, state, last = words.speaker, words.advice.state, record.recent[-1]
    yield s.say(
        "In {year} the spawners laid about {eggs}, which is {percent} of the limit.",
        year=last.year,
        eggs=words.eggs(state.last_eggs),
        percent=s.percent(state.last_eggs / limit.eggs),
    )
    yield last_status(words, record)
    yield s.say(
        "In {years}, the yearly chance of meeting the limit averaged {chance}, so the river’s "
        "grade is {grade}.",
        years=s.years(year.year for year in record.recent),
        chance=s.chance(record.mean_chance),
        grade=words.grade(record.grade),
    )


def status_paragraph(words: Words) -> Paragraph:
    s, limit, state = words.speaker, words.advice.limit, words.advice.state
    if not (limit and state.record):
        laid = s.say(
            "In {year} the spawners laid about {eggs}.",
            year=state.years[-1],
            eggs=words.eggs(state.last_eggs),
        )
        return Paragraph(s.say("Status."), laid)
    if limit.is_estimated:
        of_limit = s.say("The estimated limit is {eggs}.", eggs=words.eggs(limit.eggs))
    else:
        of_limit = s.say(
            "The conservation limit is {eggs}.", eggs=words.eggs(limit.eggs, is_exact=True)
        )
    return Paragraph.of(s.say("Status."), [of_limit, *_record(words, state.record, limit)])
