"""The shipped translations are whole, and a user's own catalogue or template is safe."""

import re

import pytest

from grilse.config.top_level import LANGUAGES
from grilse.errors import GrilseError
from grilse.language.catalogue import catalogue_of, file_of
from grilse.language.extract import messages, updated
from grilse.language.speaker import Speaker
from grilse.report.advice_page import AdvicePage
from pages import page_of
from stocks import Stock

HEADER = 'msgid ""\nmsgstr "Language: sv\\n"\n\n'
ADVICE_FOR = 'msgid "Advice for {year}"\nmsgstr '


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_message_is_in_every_catalogue_and_translated(language):
    assert file_of(language).read_bytes() == updated(language), "Run grilse.language.extract."
    wanted = {message if isinstance(message, str) else message[0] for message in messages()}
    assert len(wanted) > 250
    assert set(catalogue_of(language).forms) == (set() if language == "en" else wanted)


@pytest.mark.parametrize(
    ("language", "sentence"),
    [
        (
            "fr",
            "Prélevez au plus 50\xa0% des retours en 2025.** Cela représente environ 5\xa0000 "
            "poissons.",
        ),
        ("nb", "Ta ut høyst 50\xa0% av innsiget i 2025.** Det er omtrent 5\xa0000 fisk."),
    ],
)
def test_a_page_has_no_english_left(language, sentence):
    box, page = page_of(Stock(runs={"1SW": 8000, "2SW": 2000}).advice, language)
    assert sentence in box and not re.search(r"\b(the|of|is|and|fish|year)\b", page, re.IGNORECASE)


def test_plurals_lists_and_numbers_follow_the_language():
    english, french = Speaker.of("en"), Speaker.of("fr")
    assert french.years([2001, 2002, 2003, 2007, 2010]) == "2001–2003, 2007 et 2010"
    assert (english.number(1234.5), french.number(1234.5)) == ("1,234.5", "1\xa0234,5")
    fish = ["That is about {count} fish."] * 2
    assert [french.say_of(*fish, n).split()[-1] for n in (0, 1, 2)] == ["poisson."] * 2 + [
        "poissons."
    ]
    assert english.chance(0.7499) == "74%" and english.percent(0.002) == "under 1%"


def test_a_users_own_words_stay_text_and_the_rest_stays_english(tmp_path):
    own = tmp_path / "sv.po"
    own.write_text(
        HEADER + ADVICE_FOR + '"Råd *för* <b>{year}</b> [[ 1/0 ]]"\n\nmsgid "Year"\nmsgstr "$a$|"'
    )
    advice = Stock().advice
    assert "# Råd *för* <b>2025</b> [[ 1/0 ]] {#" in (page := page_of(advice, str(own))[1])
    assert 'lang: "sv"' in page and "Take at most 50\xa0%" in page
    assert "| \\$a\\$\\| |" in AdvicePage.of(advice, str(own), "A", False).forecast


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot be read"),
        (b"\xff\xfe", "not in UTF-8"),
        ("", "names no known language"),
        (HEADER.replace("sv", "qq"), "names no known language"),
        (HEADER + "Advice for\n", "line 4"),
        (HEADER + ADVICE_FOR + '"Råd"', "line 4: the translation must have the same names"),
        (HEADER + ADVICE_FOR + '"{year} {år}"', "the same names in braces"),
        (HEADER + ADVICE_FOR + '"{year} {year.__class__}"', "no other braces"),
        (HEADER.replace("sv", "sv\\nPlural-Forms: nplurals=2; plural=open(n);"), "Plural-Forms"),
        (HEADER.replace("sv", "sv\\nPlural-Forms: nplurals=2; plural=n;"), "Plural-Forms"),
    ],
)
def test_a_bad_catalogue_is_refused_by_name(tmp_path, content, words):
    own = tmp_path / "own.po"
    if content is not None:
        own.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(GrilseError, match=rf"own\.po.*{words}"):
        catalogue_of(str(own))


def test_an_analysis_can_replace_a_template_and_is_told_of_its_faults(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (own := tmp_path / "report/chapters/advice.qmd").parent.mkdir(parents=True)
    own.write_text("> Our agency says: [[ page.box[0].lead ]]")
    assert (
        page_of(Stock().advice)[0] == "> Our agency says: Take at most 50% of the returns in 2025."
    )
    for fault in ("[[ page.logo ]]", "[% if %]"):
        own.write_text(f"\n{fault}")
        with pytest.raises(GrilseError, match=r"report/chapters/advice\.qmd, line 2: .*Correct it"):
            page_of(Stock().advice)
