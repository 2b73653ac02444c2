"""A user's own variant is a file in the analysis folder, and touches no other fit."""

import pytest

from grilse.config.fits import FitSettings
from grilse.config.loading import checked_config
from grilse.errors import GrilseError
from grilse.fits.run import model_of
from grilse.sampling.recording import record
from rivers import annual_tables, series_of_tables

CROWDED = """
from grilse.lifecycle.maturation import Term, Variant

def effect(parameters, cohort, sex):
    return parameters["crowding"] * cohort.log_smolts

VARIANT = Variant("Crowded", (Term("growth", effect, {"crowding": "crowding"}),))
"""
PRIORS = {"other": {"crowding": {"mean": 0, "sd": 1}}}
SERIES = series_of_tables(annual_tables(years=7))


@pytest.fixture
def variants(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "variants").mkdir()
    return tmp_path / "variants"


def tape_of(variant):
    model = model_of(SERIES, FitSettings(variant=variant, priors=PRIORS))
    tape = record(model, model.initial_point())
    return (
        list(model.named_vars),
        tape.steps.tolist(),
        tape.constants.tolist(),
        tape.weights.tolist(),
    )


def test_a_variant_cannot_change_another_fit(variants):
    alone = tape_of("growth")
    (variants / "crowded.py").write_text(CROWDED)
    (variants / "unfinished.py").write_text("raise SystemExit('this file was read')")
    checked_config({"fits": {"mine": {"variant": "crowded"}}, "priors": PRIORS})
    assert {"crowding", "capacity"} <= set(tape_of("crowded")[0])
    assert tape_of("growth") == alone


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("crowded", CROWDED.replace("sex):", "sex)"), r"crowded.py, line 4: SyntaxError"),
        ("crowded", CROWDED.replace("VARIANT", "variant"), "must set `VARIANT"),
        ("crowded", CROWDED.replace('"crowding"}', '"crowd"}'), "priors.other.crowd: the variant"),
        ("growth", CROWDED, "has the name of a built-in variant"),
        ("crowded", CROWDED.replace("log_smolts", "smolts"), "crowded.py, line 5: AttributeError"),
        (
            "crowded",
            CROWDED.replace('"crowding":', '"capacity": "crowding", "crowding":'),
            "capacity already exists",
        ),
    ],
)
def test_a_faulty_variant_is_named_without_a_traceback(variants, name, code, words):
    (variants / f"{name}.py").write_text(code)
    with pytest.raises(GrilseError, match=words):
        config = checked_config({"fits": {"mine": {"variant": name}}, "priors": PRIORS})
        model_of(SERIES, config.fit_settings("mine"))
