"""What the summary, the conclusion and the methods say of the stock."""

from pathlib import Path

import pandas as pd
import pytest

from grilse.assessment.stock_advice import Caveat, CaveatKind
from grilse.config.loading import checked_config
from grilse.language.speaker import Speaker
from grilse.report import markdown, wording
from grilse.report.assessment_text import Advice
from grilse.report.results import Results
from grilse.report.stock_text import StockText
from grilse.tables.labels import scenario_label
from stocks import Stock

ASSUMED = (Caveat(kind=CaveatKind.RUN_ASSUMED),)


def stock_with(*last_runs, **stock):
    runs = [1000] * (20 - len(last_runs)) + list(last_runs)
    return StockText(Stock(past=dict(enumerate(runs, start=2005)), **stock).advice)


@pytest.mark.parametrize(
    ("stock", "headline"),
    [
        (stock_with(300, 100), "The stock has collapsed."),
        (stock_with(200, 200, log_sd=0.25), "The stock has probably collapsed."),
        (stock_with(300, 100, caveats=ASSUMED), "Returns have fallen sharply."),
        (stock_with(*[5000] * 5, 1000, 1000), "Returns have fallen sharply."),
        (stock_with(400, 400), "Returns have fallen sharply."),
        (stock_with(1500, 1500, 1500, 1500, 100), "Returns have fallen sharply."),
        (stock_with(), "Returns have lately been near their long-term level."),
    ],
)
def test_a_collapse_is_a_deep_fall_of_a_known_run_for_more_than_a_year(stock, headline):
    assert stock.state.lead == headline


def test_a_steady_stock_is_described_without_any_cause():
    assert stock_with().state.text.endswith("The chance that enough eggs were laid is over 99%.")


def test_the_advice_is_never_repeated_without_its_reservations():
    stock = stock_with(caveats=ASSUMED, msy_rate=0.3)
    for text in (stock.advised, stock.advised_with_reasons.text):
        assert text.startswith("Take at most 30% of the returns in 2025.")
        assert "The size of the run is an assumption." in text and "is provisional." in text
        assert "below" not in text


def test_the_conclusion_gives_the_reason_when_a_met_limit_allows_no_catch():
    doubt = (Caveat(kind=CaveatKind.NOT_REPLACING, value=0.56),)
    withheld = stock_with(caveats=doubt, msy_rate=0.3, is_dwindling=True)
    assert "may not replace itself" in withheld.advised
    assert "56%" in withheld.advised_with_reasons.text
    assert "replace itself" not in stock_with(caveats=doubt).advised


@pytest.mark.parametrize(
    ("chance", "shown"), [(0.0875, "8%"), (0.749, "74%"), (0.009, "under 1%"), (0.995, "over 99%")]
)
def test_the_report_and_the_page_show_a_chance_alike(chance, shown):
    assert markdown.chance(chance) == Speaker.of("en").chance(chance) == shown


def test_an_estimate_is_rounded_only_once():
    shown = map(Speaker.of("en").rounded, (41.48, 78.52, 999.4, 1234.5))
    assert list(shown) == ["41", "79", "999", "1,230"]


def chapter_with(**tables):
    history = {"first": 2000, "last": 2010, "adults": ["1SW", "2SW"], "counts_smolts": True}
    history |= {"usual_ages": {"1": 1.0}, "ages_from": "config", "kind": "counted"}
    checked = {"all_years": history, "life_history": history}
    tables = {name: pd.DataFrame(rows) for name, rows in tables.items()}
    return Advice(Results(checked_config({}), Path(), tables, checked, False))


def test_a_fit_in_which_nothing_persists_names_no_process():
    chapter = chapter_with(fits=[{"fit": "assessment", "persistent": "no", "shifting": "no"}])
    assert chapter.persistent == chapter.shifting == []


def test_the_table_of_status_says_which_rows_leave_a_year_out():
    row = {"recent": 1, "long_term": 1, "first_year": 2000, "first_recent_year": 2006}
    rows = [
        row | {"quantity": quantity, "last_recent_year": 2010, "years_left_out": year}
        for quantity, year in {"returns": None, "smolts": 2005, "survival": 2005}.items()
    ]
    assert chapter_with(status_summary=rows).years_left_out == (
        "The rows for smolts and survival leave out the smolt years 2005, whose smolts seem to "
        "have been undercounted. The other rows include those fish."
    )


def test_a_year_from_a_column_with_gaps_is_printed_whole():
    assert markdown.escaped(pd.Series([2005, None])[0]) == "2005"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ((-0.059, -0.081, -0.036), "fell by 5.9 percentage points (3.6 to 8.1)"),
        ((0.134, 0.082, 0.175), "rose by 13.4 percentage points (8.2 to 17.5)"),
        ((-0.024, -0.061, 0.007), "changed by −2.4 percentage points (−6.1 to +0.7)"),
    ],
)
def test_a_change_has_a_direction_only_if_its_whole_interval_does(change, words):
    assert (
        wording.change_in_points(dict(zip(("median", "q05", "q95"), change, strict=True))) == words
    )


def test_a_scenario_is_labelled_by_its_rates():
    rates = {"1SW": 0.067, "2SW": 0.123}
    assert scenario_label("1", rates, True) == "1SW 6.7%, 2SW 12.3%"
    assert scenario_label("fitted", rates, False) == "As assumed: 1SW 6.7%, 2SW 12.3%"
    assert scenario_label("Mine", {"1SW": 1, "older": 0}, True) == "Mine: 1SW 100%, older 0%"
