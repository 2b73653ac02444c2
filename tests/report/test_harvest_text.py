"""What the page, the overview and the report's chapter say of the harvest rules."""

from dataclasses import replace
from pathlib import Path

import pytest

from grilse.config.loading import checked_config
from grilse.config.top_level import LANGUAGES
from grilse.harvest.harvest_result import (
    Choice,
    Contrast,
    Evolving,
    HarvestResult,
    RuleResult,
    Sensitivity,
    Sparing,
    Survival,
)
from grilse.language.speaker import Speaker
from grilse.report.harvest_chapter import HarvestChapter
from grilse.report.harvest_text import HarvestText
from grilse.report.results import Results
from stocks import Stock, overview_of

CATCHES = {"no_fishing": 0, "advised": 127, "advised_1sw_only": 185, "*mine*": 228}
DEFINITION = (
    "A rule is called safe if it meets the limit in at least 75% of the next 30 years, at current "
    "survival in the river and at sea. It must also leave at least half as many of the older, "
    "larger fish as there would be without fishing. "
)


def choice_of(*safe):
    return Choice(
        safe=safe, most_catch=max(filter(CATCHES.get, safe), key=CATCHES.get, default=None)
    )


def result_of(*safe, rebuilding=0, **changes):
    contrast = Contrast(older_spared=180, older_fished=80, gain_without_evolution=10)
    return HarvestResult(
        first_year=2025,
        probability=0.75,
        converged=True,
        size_classes=False,
        forecast_sd=0.5,
        evolution=None,
        rules={
            name: RuleResult(is_default=name != "*mine*", catch=catch, years_limit_met=0.5)
            for name, catch in CATCHES.items()
        },
        choices=dict.fromkeys(Survival, choice_of(*safe)),
        years_to_rebuild=dict.fromkeys(Survival, rebuilding),
        sparing=Sparing(spare="older", catch=contrast, eggs=contrast, older_fish=contrast),
        sensitivities=(),
    ).model_copy(update=changes)


def chapter_of(result):
    return HarvestChapter(Results(checked_config({}), Path(), {}, {}, False), result)


SPARE = " For the same catch, sparing the older fish leaves more eggs than sparing the 1SW fish."
CASES = {
    "The safe rule with the most catch is “As advised, 1SW only”, with 185 fish a year, against "
    "127 for fishing as advised, which is also safe." + SPARE: result_of(
        "advised", "advised_1sw_only"
    ),
    "The safe rule with the most catch is “As advised”, with 127 fish a year." + SPARE: result_of(
        "advised"
    ),
    "The safe rule with the most catch is “*mine*”, with 228 fish a year, and fishing as advised "
    "in every year is not safe." + SPARE: result_of("*mine*"),
    "Of the rules that were tested, only those that kill no fish are safe. If survival stayed at "
    "its current level and there were no fishing, the stock would need 6 years to get back to "
    "a 75% chance of meeting its limit.": result_of("no_fishing", rebuilding=6),
    "No rule that was tested is safe, and the best meets the limit in 50% of the years. "
    "If survival stayed at its current level, the "
    "stock would not rebuild within 30 years, even with no fishing. To rebuild is to have a "
    "75% chance of meeting the limit for five years in a row.": result_of(rebuilding=None),
}


@pytest.mark.parametrize("text", CASES)
def test_the_pages_sentences(text):
    assert HarvestText(CASES[text], Speaker.of("en")).paragraph.text == DEFINITION + text
    for language in set(LANGUAGES) - {"en"}:
        translated = HarvestText(CASES[text], Speaker.of(language)).paragraph.text
        assert " the " not in translated and "{" not in translated


def test_the_page_says_so_if_a_rule_is_safe_only_under_long_term_conditions():
    def text(**choices):
        choices = dict.fromkeys(Survival, choice_of()) | choices
        return HarvestText(result_of(choices=choices), Speaker.of("en")).paragraph.text

    hope, safe = "At least one rule would be safe if survival", choice_of("advised")
    assert hope in text(long_term=safe)
    assert hope not in text() and hope not in text(long_term=safe, current=safe)


def test_without_a_limit_no_rule_is_called_safe():
    result = result_of(choices={}, years_to_rebuild={})
    text = HarvestText(result, Speaker.of("en")).paragraph.text
    assert text == "Without a conservation limit, no rule can be called safe." + SPARE
    assert "no rule can be called safe" in next(chapter_of(result).answers).text


@pytest.mark.parametrize("matters", [True, False])
def test_the_chapter_says_first_that_evolution_changes_little(matters):
    evolution = Evolving(supposed_h2=(0.25, 0.5), male_success=1, matters=matters)
    answers = list(chapter_of(result_of("no_fishing", "advised", evolution=evolution)).answers)
    assert (answers[0].lead == "Evolution changes little here.") != matters
    text = " ".join(answer.text for answer in answers)
    assert "supposes values of 0.25 and 0.5" in text
    assert "Evolution accounts for 90% of the difference in eggs" in text
    assert "The choice among the safe rules is for the managers." in text


def test_the_chapter_says_whether_the_answer_holds_with_fitter_old_males():
    def sentence(choice, spare):
        case = Sensitivity(assumption="male_success", value=3, choice=choice, spare=spare)
        return chapter_of(result_of("advised", sensitivities=(case,))).sensitivities[0]

    opening = "If an older male has 3 times as many offspring as a 1SW male, "
    assert sentence(choice_of("advised"), "older") == opening + (
        "the answers on safe rules and on which fish to spare do not change."
    )
    assert sentence(choice_of("*mine*"), "1SW") == opening + (
        "“As advised” would no longer be safe, and “*mine*” would become safe, and “*mine*” would "
        "give the most catch, and the 1SW fish would be the ones to spare."
    )


def test_a_time_to_rebuild_is_never_a_forecast():
    answers = {a.lead: a.text for a in chapter_of(result_of(rebuilding=6)).answers}
    assert answers["How long would the stock take to rebuild?"].endswith("they are not forecasts.")


def test_the_overview_gives_each_rivers_years_to_rebuild():
    years = {"A": 0, "B": 7, "C": None}
    overview = replace(
        overview_of(**dict.fromkeys(years, Stock().advice)),
        harvest={river: result_of(rebuilding=n) for river, n in years.items()},
    )
    cells = [overview.cells(river)["rebuilding"] for river in overview.rivers.itertuples()]
    assert cells == ["0", "7", "over 30"] and "not a forecast" in overview.key_to_table
