"""The exact English of each case of the advice, and of what is said of the stock."""

import numpy as np
import pandas as pd
import pytest

from grilse.assessment.stock_advice import Basis, Caveat, CaveatKind, Option, SeaSurvival
from grilse.figures.river_map import land, river_map
from grilse.language.speaker import Speaker
from grilse.report.advice_page import AdvicePage
from pages import page_of
from stocks import Stock, overview_of

GROUPS = "Each group of fish has its own highest rate, in the table below."


def text_of(paragraph):
    return f"{paragraph.lead} {paragraph.text}"


def page(**stock):
    return AdvicePage.of(Stock(**stock).advice, "en", "A", False)


def fixed(fish, percent, attainment):
    return (
        f"A catch that is fixed in advance should be at most {fish} fish. There is one chance in "
        f"twenty that the run is 1,000 or less. That fixed catch would kill {percent}% of such a "
        f"run, and leave the eggs at {attainment}% of the limit."
    )


@pytest.mark.parametrize(
    ("stock", "sentences"),
    [
        (
            {},
            f"Take at most 50% of the returns in 2025. That is about 500 fish. {GROUPS} The "
            "ceiling on "
            "the rates decides this: no group of fish may lose more than 50%. "
            f"{fixed(500, 50, 130)}",
        ),
        (
            {"limit": 1_940_000, "caught": 0.1},
            f"Kill at most 25% of the returns in 2025. That is about 250 fish. {GROUPS} The "
            "conservation "
            "limit decides this: a higher catch would leave less than the required 75% chance of "
            f"meeting it. {fixed(250, 25, 101)}",
        ),
        (
            {"msy_rate": 0.258},
            f"Take at most 25% of the returns in 2025. That is about 250 fish. {GROUPS} The rate "
            "of "
            "maximum sustainable yield decides this: no group of fish may lose more than 25%. "
            f"{fixed(250, 25, 195)}",
        ),
        (
            {"runs": {"1SW": 1.6}, "limit": 10},
            "Take at most 50% of the returns in 2025. That is about 1 fish. The ceiling on the "
            "rates "
            "decides this: no group of fish may lose more than 50%. The run may be too small for "
            "any catch to be fixed in advance.",
        ),
        (
            {"limit": None},
            "No catch can be advised for 2025. No conservation limit is set. Nor can one be "
            "estimated, "
            "because the stock is unlikely to have a surplus even without fishing. Set "
            "`conservation_limit`.",
        ),
        (
            {"msy_rate": 0.3, "is_dwindling": True},
            "No catch is advised for 2025. At current survival in the river and at sea, there is "
            "more than an even chance "
            "that the stock "
            "cannot replace itself. No agreed limit was given, and an estimated limit is no "
            "safe guide for such a stock.",
        ),
        (
            {"limit": 3e6, "caught": 0.4},
            "No fish should be killed in 2025. Even with no fishing, the chance of meeting the "
            "conservation limit is under 1%, which is short of the 75% required. Catch and release "
            "alone would cost about 28 fish, and 2.8% of the eggs.",
        ),
        (
            {"limit": 2_599_000},
            "No catch is advised for 2025. The run has the required 75% chance of meeting the "
            "conservation limit only if next to none of it dies in the fishery.",
        ),
        (
            {"runs": {"1SW": 0.8}, "limit": 10},
            "No catch is advised for 2025. The highest rate that is allowed would give less than "
            "one fish.",
        ),
    ],
)
def test_each_case_has_its_sentences(stock, sentences):
    assert text_of(page(**stock).box[0]) == sentences


def years(*runs):
    return dict(enumerate(runs, 2025 - len(runs)))


@pytest.mark.parametrize(
    ("past", "opening"),
    [
        (
            years(*[400] * 8, *[1500] * 5, 300, 75),
            "Returns have fallen sharply. The run was about 150 a year in 2023–2024, against 1,500 "
            "in 2018–2022.",
        ),
        (
            years(*[900] * 12, *[100] * 5, 300),
            "Returns have risen sharply. The run was about 300 in 2024, against 100 a year in "
            "2019–2023.",
        ),
        (years(*[1000] * 10, *[600] * 5), "Returns have lately been well below their long-term"),
        (years(*[1000] * 10, *[800] * 5), "Returns have lately been somewhat below their"),
        (years(*[800] * 10, *[1000] * 5), "Returns have lately been somewhat above their"),
    ],
)
def test_a_sharp_change_comes_before_any_mean(past, opening):
    written = page(past=past)
    assert text_of(written.status[0]).startswith(opening)
    is_falling = "fallen" in opening or "below" in opening
    assert ("such forecasts have run high" in text_of(written.box[-1])) == is_falling


def test_years_without_data_are_named_and_never_count():
    written = page(
        past=dict.fromkeys([*range(2003, 2012), 2022, 2023, 2024], 1000), eggs_per_kg=1450
    )
    assert "There is no catch or count for 2012–2021" in written.status[0].text
    assert "12 met it, 0 did not" in written.record
    assert written.status[1].text == (
        "The conservation limit is 1,000,000 eggs (690 kg of females). In 2024 the spawners laid "
        "about 2,000,000 eggs (1,380 kg of females), which is 200% of the limit. The limit was met "
        "in 2024. The chance that enough eggs were laid is over 99%. "
        "In 2022–2024, the yearly chance of meeting the limit averaged over 99%, so the river’s "
        "grade is good."
    )


def test_the_page_defines_the_survival_that_it_supposes_to_stay():
    survival = SeaSurvival(
        smolt_years=(2021, 2022, 2023),
        last_seen=0.034,
        long_term=0.11,
        chances_if_it_stays=(0.4, 0.3, 0.2),
        cause=None,
    )
    assert page(basis=Basis(survival=survival)).notes[0].text == (
        "Current survival through the first summer at sea is 3.4%, which is the mean for the "
        "smolts of 2021–2023. Its long-term level is 11%. If survival stays at its current level, "
        "the chance of meeting the limit without fishing is 40% in 2025 and 20% in 2027."
    )


def test_every_caveat_is_on_the_page_and_in_the_overview_and_a_failed_fit_comes_first():
    given = {"years": (2020,), "stages": ("smolt",), "value": 0.6, "compared_with": (0.1, 0.9)}
    advice = Stock(caveats=tuple(Caveat(kind=kind, **given) for kind in CaveatKind)).advice
    written, overview = AdvicePage.of(advice, "en", "A", False), overview_of(A=advice)
    box, whole = page_of(advice)
    assert box.startswith("> **Do not base a decision on this page.**")
    assert all(paragraph.lead in whole for paragraph in (*written.box, *written.notes))
    notes = overview.cells(overview.rivers.iloc[0])["notes"].split("; ")
    assert len(set(notes)) == len(advice.caveats) == len(CaveatKind) - 1


@pytest.mark.parametrize(("second", "is_shown"), [(0.001, False), (0.2, True)])
def test_options_that_all_say_the_same_are_left_out(second, is_shown):
    options = tuple(
        Option(exploitation=rate, catch=rate, highest_stage_rate=rate, chance=chance)
        for rate, chance in ((0, second), (0.1, 0))
    )
    assert bool(page(basis=Basis(options=options)).options) == is_shown


def test_a_river_whose_data_end_early_is_marked_and_left_out_of_the_totals():
    old = Stock(past=dict.fromkeys(range(1996, 2006), 1000), year=2006).advice
    overview = overview_of(Old=old, New=Stock().advice, Low=Stock(limit=3e6).advice)
    assert text_of(overview.box) == (
        "In 2025, fish may be killed in 1 of 2 rivers. In 2024, the conservation limit was met in "
        "1 of the rivers with data and not met in 1, and it is unsure in 0. These totals leave out "
        "1 river, whose data end in another year."
    )
    assert overview.cells(overview.rivers.iloc[0])["notes"] == "out of date: advice is for 2006"


def test_the_map_has_its_coast_and_no_name_covers_another():
    from matplotlib.path import Path

    outlines = [Path(outline) for outline in land(-6, -2, 47, 49)]
    on_land = [any(o.contains_point(at) for o in outlines) for at in ((-3, 48.2), (-5.5, 47.2))]
    assert on_land == [True, False]
    places = np.random.default_rng(0).normal([-3.4, 47.9], 0.04, (8, 2))
    rivers = pd.DataFrame(places, columns=["longitude", "latitude"])
    rivers = rivers.assign(status=None, name=[f"River {n}" for n in range(8)])
    (ax,) = river_map(rivers, rivers, Speaker.of("en")).axes
    boxes = [label.get_window_extent() for label in ax.texts if label.get_text()]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 8
