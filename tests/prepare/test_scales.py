from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

from grilse.config.stages import Scales
from grilse.prepare.back_calculation import MODELS, Coefficients, fit_coefficients
from grilse.prepare.scales import scale_tables
from grilse.tables.files import read_json
from rivers import ROOT

K = Coefficients(20, 100, 10, 1.5, 0.5, 40, 140, 1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_dahl_lea_gives_the_published_bass_lengths(public):
    folder = public / "fishR-Core-Team" / "RFishBC"
    fish, radii = (
        rdata.read_rda(folder / "data" / f"SMBassWB{n}.RData")[f"SMBassWB{n}"] for n in (1, 2)
    )
    bass = fish.merge(radii, on="id").astype({"id": int}).set_index("id")
    published = pd.read_csv(folder / "dahl_lea_from_manual.csv")
    assert len(published) == 15
    for row in published.itertuples():
        one = bass.loc[row.id]
        assert (
            round(MODELS["dahl_lea"](one[f"rad{row.ann}"], one["radcap"], one["lencap"], K))
            == row.bclen_mm
        )


# For a 940 mm fish with a 9 mm scale, at a radius of 4 mm, by hand from Table 1.
BY_HAND = {
    "fraser_lee": 428.8889,  # 20 + 920 × 4/9
    "bph": 429.1304,  # 940 × 420/920
    "sph": 423.3333,  # 10 + 930 × 4/9
    "monastyrsky_bph": 278.5185,  # 940 × 8/27
    "monastyrsky_sph": 626.6667,  # 940 × 2/3
    "campana": 440.0,  # 940 − 5 × 800/8
    "modified_fry": 440.0,  # 40 + exp(ln 100 + ln 9 × ln 4 / ln 9)
}


@pytest.mark.parametrize("model", BY_HAND)
def test_models_against_values_worked_by_hand(model):
    assert MODELS[model](4, 9, 940, K) == pytest.approx(BY_HAND[model], abs=1e-4)


def test_modified_fry_curves_where_campana_does_not():
    assert MODELS["modified_fry"](2, 4, 940, K) == pytest.approx(340)  # 40 + 100 × √9


def test_regressions_match_lm_and_nls(demo):
    fish = demo["fish"].query("river_age == 1")
    found = fit_coefficients(
        fish["scale_radius_mm"].to_numpy(),
        fish["fork_length_mm"].to_numpy(),
        (fish["stage"] == "smolt").to_numpy(),
    )
    for name, value in pd.read_csv(ROOT / "tests/reference/scale_regressions.csv").iloc[0].items():
        assert asdict(found)[name] == pytest.approx(value, rel=1e-3), name


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.integers(0, 10**6), st.floats(0.75, 1.2), st.floats(3, 8), st.floats(450, 1000))
def test_every_model_returns_the_length_at_capture_and_rises_with_radius(
    seed, power, radius, length
):
    rng = np.random.default_rng(seed)
    lengths = np.concatenate([rng.normal(135, 12, 30), rng.normal(680, 70, 30)])
    radii = 1.2 * (lengths / 135) ** power * rng.lognormal(0, 0.08, 60)
    k = fit_coefficients(radii, lengths, np.arange(60) < 30)
    for name, model in MODELS.items():
        path = model(np.linspace(1, radius, 30), radius, length, k)
        assert path[-1] == pytest.approx(length), name
        assert (np.diff(path) > 0).all(), name


@pytest.fixture(scope="module")
def tables(demo):
    return scale_tables(demo, Scales(bootstrap=30), 1)


def correlation_with_truth(growth):
    truth = read_json(ROOT / "raw/demo/truth.json")
    return growth.set_index("smolt_year")["anomaly"].corr(
        pd.Series(truth["growth"], truth["smolt_year"])
    )


def test_growth_anomalies_follow_the_truth(tables):
    assert set(tables["growth_anomalies"]["measure"]) == {"body"}
    assert correlation_with_truth(tables["growth_anomalies"]) > 0.9


def test_without_lengths_growth_is_the_scale_increment(demo):
    found = scale_tables(demo | {"fish": demo["fish"].assign(fork_length_mm=np.nan)}, Scales(), 1)
    assert set(found["growth_anomalies"]["measure"]) == {"scale"}
    assert correlation_with_truth(found["growth_anomalies"]) > 0.9
    assert "back_calculated" not in found


def test_the_average_leaves_out_dahl_lea_and_has_both_intervals(tables):
    example = tables["back_calculated_example"]
    circuli = tables["back_calculated"].merge(example[["fish_id", "circulus"]])
    seven = example[[model for model in MODELS if model != "dahl_lea"]].to_numpy()
    np.testing.assert_allclose(circuli["length_mm"], seven.mean(axis=1))
    half = 2.446912 * seven.std(axis=1, ddof=1) / np.sqrt(7)  # Student's t, 6 degrees of freedom
    np.testing.assert_allclose(circuli["models_q975"] - circuli["length_mm"], half, atol=1e-4)
    first = circuli.iloc[0]
    assert first["bootstrap_q025"] < first["length_mm"] < first["bootstrap_q975"]


def test_tagged_fish_validate_the_models(demo, tables):
    scores = tables["scale_validation"].set_index("model")
    assert (scores["recaptures"] == 14).all()
    squares = 0
    for _, fish in demo["fish"].groupby("tag"):
        smolt, adult = fish.sort_values("year").itertuples()
        estimate = adult.fork_length_mm * smolt.scale_radius_mm / adult.scale_radius_mm
        squares += (estimate - smolt.fork_length_mm) ** 2
    assert scores.loc["dahl_lea", "sum_of_squares"] == pytest.approx(squares)


def test_regressions_can_be_split_by_sea_age(demo):
    found = scale_tables(demo, Scales(by_sea_age=True, bootstrap=20), 1)["scale_regressions"]
    assert list(zip(found["river_age"], found["sea_age"], strict=True)) == [
        (1, "1SW"),
        (1, "2SW"),
        (2, "1SW"),
        (2, "2SW"),
    ]


def test_every_fish_is_used_or_listed_with_its_reason(demo):
    fish, marks = demo["fish"].set_index("fish_id"), demo["scale_marks"].copy()
    unread, swapped, eroded, unaged = fish.index[fish["stage"] == "2SW"][:4]
    marks = marks[marks["fish_id"] != unread]
    marks.loc[(marks["fish_id"] == swapped) & (marks["circulus"] == 3), "radius_mm"] = 2.0
    fish.loc[eroded, "scale_radius_mm"] = 2.0
    fish.loc[unaged, "river_age"] = np.nan
    found = scale_tables(
        {"fish": fish.reset_index(), "scale_marks": marks}, Scales(bootstrap=20), 1
    )
    reasons = found["unusable_scales"].groupby("fish_id")["reason"].agg(" ".join)
    for name, words in {
        unread: "no circuli",
        swapped: "do not increase",
        eroded: "edge",
        unaged: "no river age",
    }.items():
        assert words in reasons[name]
    adults = found["scale_fish"].query("stage != 'smolt'")
    assert set(adults.loc[adults["body_increment_mm"].isna(), "fish_id"]) == set(reasons.index)
