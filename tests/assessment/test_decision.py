"""What must hold of the advice on any stock at all."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.decision import advice_table
from grilse.assessment.options import Options
from grilse.assessment.stock_advice import Case, Constraint, StockAdvice
from grilse.biology import ADULTS
from grilse.config.loading import checked_config
from grilse.config.stages import Advice
from grilse.errors import GrilseError
from grilse.report.advice_page import AdvicePage
from grilse.report.advice_words import Words
from grilse.report.caveat_text import in_a_few_words
from grilse.sampling.storage import open_fit
from rivers import ROOT
from stocks import EGGS, Stock, overview_of

FISH = st.floats(-2, 6).map(lambda power: 10**power)
SAME_EACH_TIME = settings(max_examples=100, deadline=None, derandomize=True, database=None)


@st.composite
def stocks(draw):
    stages = draw(st.sampled_from([ADULTS[:1], ADULTS[:2], ADULTS[:3], ADULTS]))
    runs = {stage: draw(FISH) for stage in stages}
    relative = {stage: draw(st.sampled_from([0, 0.3, 1, 2.5])) for stage in stages}
    years = sorted(draw(st.sets(st.integers(1995, 2024), min_size=1, max_size=14)))
    eggs = sum(fish * EGGS[stage] for stage, fish in runs.items())
    limit = draw(st.none() | st.floats(-2, 0.3).map(lambda power: eggs * 10**power))
    msy_rate = limit and draw(st.none() | st.floats(0, 0.9))
    return Stock(
        runs=runs,
        log_sd=draw(st.sampled_from([0, 0.3, 1.2])),
        past={year: draw(FISH | st.just(0)) for year in years},
        year=years[-1] + draw(st.sampled_from([1, 1, 4])),  # The river may have been closed since.
        limit=limit,
        limit_range=draw(st.sampled_from([0, 0.3])),
        fecundity_sd=draw(st.sampled_from([0, 0.15])),
        relative=relative if any(relative.values()) else None,
        probability=draw(st.sampled_from([0.5, 0.75, 0.95])),
        highest_rate=draw(st.sampled_from([0.07, 0.29, 0.5, 0.99])),
        msy_rate=msy_rate,
        is_dwindling=msy_rate is not None and draw(st.integers(0, 4)) == 0,
        caught=draw(st.none() | st.floats(0.01, 0.9)),
        size_classes=draw(st.booleans()) and "repeat" not in stages,
        eggs_per_kg=draw(st.sampled_from([None, 1450])),
    )


def chance_after(stock, killed):
    """Worked out again, fish by fish. `killed` are numbers, by stage and draw."""
    limit, eggs = stock.rules.limit, 0
    for stage, fish in stock.fish.items():
        taken = np.minimum(killed[stage], fish)
        released = np.maximum((stock.caught or 0) * fish - taken, 0)
        eggs += (fish - taken - 0.07 * released) * EGGS[stage]
    return np.mean(eggs * limit.fecundity >= limit.draws * (1 - 1e-9))


@SAME_EACH_TIME
@given(stocks())
def test_the_rates_keep_to_their_caps_and_the_catch_has_the_promised_chance(stock):
    advice, fish = stock.advice.next, stock.fish
    cap = min(stock.highest_rate, 1 if stock.msy_rate is None else stock.msy_rate) + 1e-9
    assert max(advice.rates.values()) <= cap and advice.exploitation <= cap
    for stage, relative in stock.rules.relative.items():
        assert relative or not advice.rates[stage]
        assert advice.quotas[stage] <= cap * np.quantile(fish[stage], 1 - stock.probability)
    by_rate = {stage: rate * fish[stage] for stage, rate in advice.rates.items()}
    assert advice.catch == pytest.approx(np.median(sum(by_rate.values())))
    assert advice.catch == pytest.approx(advice.exploitation * np.median(sum(fish.values())))
    if advice.case is Case.CATCH:
        assert advice.catch >= 0.5 and chance_after(stock, by_rate) >= stock.probability
        assert chance_after(stock, advice.quotas) >= stock.probability
    else:
        assert not any(advice.rates.values()) and not advice.quota and not advice.catch


@SAME_EACH_TIME
@given(stocks().filter(lambda stock: stock.limit), st.floats(1, 3))
def test_a_higher_limit_never_gives_a_higher_catch(stock, factor):
    lower, higher = stock.advice.next, replace(stock, limit=stock.limit * factor).advice.next
    assert higher.catch <= lower.catch and higher.quota <= lower.quota


def words_of(page):
    paragraphs = [*page.box, *page.status, *page.notes]
    tables = page.advised_catch, page.forecast, page.options, page.record
    return " ".join([*(f"{p.lead} {p.text}" for p in paragraphs), *tables])


@SAME_EACH_TIME
@given(stocks(), st.sampled_from(["en", "en", "fr", "nb"]))
def test_the_page_the_overview_and_the_table_agree_and_read_cleanly(stock, language):
    advice = StockAdvice.model_validate_json(stock.advice.model_dump_json())
    page, overview = AdvicePage.of(advice, language, "A", False), overview_of(language, A=advice)
    row, cells = advice_table(advice.years).iloc[0], overview.cells(overview.rivers.iloc[0])
    speaker, box = overview.speaker, page.box[0]
    assert (row["case"] == "catch") == (row["exploitation"] > 0) == ("%" in box.lead)
    if stock.limit:
        assert cells["rate"] == speaker.percent(row["exploitation"])
        assert cells["quota"] == speaker.whole(row["quota"])
        _, _, statuses, *_ = re.findall(r"(?m)^\|.*", page.record)
        assert cells["limit"] in statuses.split("|")[-2]
    if row["case"] == "catch":
        assert cells["rate"] in box.lead and speaker.whole(row["catch"]) in box.text
        assert row["quota"] == sum(row[f"quota_{stage.lower()}"] for stage in stock.runs)
        assert not row["quota"] or cells["quota"] in box.text
    notes = [in_a_few_words(Words(advice, speaker), caveat) for caveat in advice.caveats]
    assert cells["notes"] == "; ".join(notes) and len(page.box) == 1 + len(notes)

    text = " ".join([words_of(page), overview.box.lead, overview.box.text, overview.river_table])
    assert not re.search(r"\b(nan|None|inf|(19|20)\d\d\.0)\b|∞|\[\]|\(\)|\{\w+\}| [.,]( |$)", text)


def test_what_one_stage_cannot_give_is_not_moved_to_another():
    advice = Stock(relative={"1SW": 1, "2SW": 2}).advice.next
    assert advice.rates == {"1SW": 0.25, "2SW": 0.5} and advice.quotas == {"1SW": 200, "2SW": 100}
    assert (advice.exploitation, advice.decided_by) == (0.3, Constraint.HIGHEST_RATE)


def test_the_whole_surplus_is_the_closed_form():
    """It is 1 − 1 / 2.6 of the run."""
    advice = Stock(highest_rate=0.99).advice.next
    assert advice.exploitation == pytest.approx(0.61) and advice.decided_by is Constraint.LIMIT


def test_the_printed_rate_is_that_of_the_catch_where_a_stage_is_spared():
    runs, relative = {"1SW": 300, "2SW": 300, "3SW": 400}, {"1SW": 1, "2SW": 1, "3SW": 0}
    advice = Stock(runs=runs, relative=relative, highest_rate=0.99).advice.next
    assert advice.exploitation == pytest.approx(0.99 * 0.6) and advice.rates["3SW"] == 0


@pytest.mark.parametrize("doubt", [{"limit_range": 0.4}, {"fecundity_sd": 0.2}])
def test_an_uncertain_limit_or_fecundity_lowers_the_catch(doubt):
    sure = Stock(limit=2e6)
    assert replace(sure, **doubt).advice.next.catch < 0.75 * sure.advice.next.catch


def test_the_selectivity_may_name_size_classes():
    def read(**given):
        return checked_config({"advice": {"selectivity": given}}).advice.selectivity

    assert read(small=1, medium=2, large=0) == {"1SW": 1, "2SW": 2, "3SW": 0}
    assert read(small=1, large=0) == {"1SW": 1, "2SW": 0}


@pytest.mark.parametrize("given", [{"conservation_limit": 5}, {}])
def test_a_limit_must_lie_in_its_range(given):
    with pytest.raises(GrilseError, match="lies between"):
        checked_config(given | {"conservation_limit_lower": 10})


def test_catch_options_that_skip_the_projection_are_those_of_the_projection():
    state = current_state_of(open_fit(ROOT / "tests/stored/format_3/assessment.nc"), Advice(), 400)
    unchanged = state.calendar.smolt_ages[0] + 2
    future = state.future(unchanged + 1, np.random.default_rng(0))
    rules = replace(Stock(limit=300_000).rules, relative=dict.fromkeys(state.calendar.adults, 1))
    short, long = (Options(state, years, rules) for years in (future[:-1], future))
    assert short._same_runs and not long._same_runs
    rows, projected = (pd.DataFrame(options._rows(0.6)) for options in (short, long))
    pd.testing.assert_frame_equal(rows, projected[:-1])
