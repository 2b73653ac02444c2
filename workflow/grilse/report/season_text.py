"""What the page of advice says of an update within the season."""

from collections.abc import Iterator

from grilse.language.speaker import NO_VALUE
from grilse.report.advice_words import Words
from grilse.report.layout import Column, Paragraph


def update_paragraphs(words: Words) -> Iterator[Paragraph]:
    s, advice = words.speaker, words.advice
    if not (update := advice.update):
        return
    sentences = [
        s.say(
            "Before the season, the forecast was {before} adults and the fixed catch was {quota}. "
            "The tally of {seen} so far changes the forecast to {after}.",
            before=words.fish(update.before.returns),
            quota=s.whole(update.before.quota),
            seen=s.whole(sum(update.seen.values())),
            after=words.fish(advice.next.returns),
        )
    ]
    if update.killed_is_assumed:
        sentences.append(
            s.say(
                "The number killed was not given, so the tally is taken as a rod catch, of which "
                "as large a share was killed as in recent years."
            )
        )
    yield Paragraph.of(s.say("This is an update within the season."), sentences)


def update_columns(words: Words) -> list[Column]:
    s, advice, stages = words.speaker, words.advice, words.advice.stages
    if not (update := advice.update):
        return []
    seen = {stage: s.whole(fish) for stage, fish in update.seen.items()}
    shares = {stage: s.fine_percent(share) for stage, share in update.shares.items()}
    killed = {stage: s.whole(fish) for stage, fish in (update.killed or {}).items()}
    given = {s.say("Tally"): seen, s.say("Usual share of the run"): shares, s.say("Killed"): killed}
    return [
        Column(s.say("Group"), [words.stage(stage) for stage in stages], "text"),
        *(
            Column(heading, [cells.get(stage, NO_VALUE) for stage in stages])
            for heading, cells in given.items()
            if cells
        ),
        Column(s.say("Before the season"), [words.fish(update.before.runs[g]) for g in stages]),
        Column(s.say("Updated"), [words.fish(advice.next.runs[stage]) for stage in stages]),
    ]
