"""The report's terms are linked to the definitions that the manual gives."""

import re

import pytest

from grilse.report.glossary import PLACE, manual_page, terms_in, with_glossary
from rivers import ROOT

TERMS = terms_in(ROOT / "report")


def linked(text):
    return with_glossary(f"Advice on smolts\n# Summary {{.unnumbered}}\n\n{text}\n\n{PLACE}", TERMS)


def test_the_manuals_page_is_up_to_date():
    assert (ROOT / "docs/glossary.md").read_text(encoding="utf-8") == manual_page(TERMS)


def test_no_pattern_has_a_group_that_would_be_taken_for_another_term():
    assert not [term.name for term in TERMS if re.compile(term.found_as).groups]


def test_a_term_is_linked_once_in_each_chapter_and_only_those_used_are_defined():
    text = linked("Smolts and smolts.\n\nThe 1SW share of a smolt year.\n\n# Next\n\nA smolt.")
    assert text.startswith("Advice on smolts\n")
    assert "[Smolts](#term-smolt) and smolts." in text and "A [smolt](#term-smolt)." in text
    assert "The [1SW share](#term-1sw-share) of a [smolt year](#term-smolt-year)." in text
    assert re.findall(r"\{#(term-[\w-]+)\}", text) == [
        "term-1sw-share",
        "term-smolt",
        "term-smolt-year",
    ]


@pytest.mark.parametrize(
    "line",
    [
        "## The smolts",
        "| Smolts | 1 |",
        "![Smolts by year](figures/a.png)",
        r"The sum $\text{parr}$ and the key `fallback.smolt` in @fig-smolt.",
        "**Smolts.** The rest [@prior].",
        "Post-smolt fish and a priority.",
        "The file spawners.csv, the name !smolt and the call parr(2).",
    ],
)
def test_markup_and_parts_of_words_are_left_alone(line):
    assert "#term-" not in linked(line)
