"""A user's own variant is a file in the analysis folder, and touches no other fit."""

from pathlib import Path

import numpy as np
import pytest

from grilse.config.fits import FitSettings
from grilse.config.loading import checked_config
from grilse.errors import GrilseError
from grilse.fits.fitting import model_of
from grilse.lifecycle.maturation import Cohort
from grilse.lifecycle.variants import variant_named
from grilse.pipeline.variant_files import files_of_variant
from grilse.sampling.density import Density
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
    tape = record(Density(model))
    return (
        list(model.named_vars),
        tape.runs.tolist(),
        tape.operands.tolist(),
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


def test_the_documented_functions_work_on_the_tape_and_in_a_projection(variants):
    functions = (
        "np.tanh(abs(x)) + np.sin(x) + np.cos(x) + np.expm1(x.clip(0, 1)) + cohort.time ** abs(x)"
    )
    code = CROWDED.replace('parameters["crowding"] * cohort.log_smolts', functions)
    code = code.replace("    return", '    x = parameters["crowding"]\n    return')
    (variants / "curved.py").write_text(f"import numpy as np{code}")
    assert "crowding" in tape_of("curved")[0]
    (term,) = variant_named("curved").terms
    cohort = Cohort(np.array([2.0]), None, None, None, None)
    assert term.effect({"crowding": np.zeros(1)}, cohort, "male") == 2


def test_a_variant_depends_on_its_helpers_and_data_but_not_on_other_variants(variants):
    files = {
        "variants/mine.py": "import shapes\nfrom variants.parts.one import TERM\nopen('sst.txt')",
        "variants/shapes.py": "from deeper import *\nimport numpy, shapes",
        "variants/deeper.py": "'a text that is far too long for a path' * 9, '\\0'",
        "variants/parts/one.py": "from . import two",
        "variants/parts/two.py": "",
        "variants/nao.csv": "",
        "sst.txt": "",
    }
    for name in (*files, "variants/other.py", "notes.txt"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(files.get(name, ""))
    assert set(map(str, files_of_variant(Path("variants/mine.py")))) == set(files)


def test_two_analyses_may_have_helpers_of_the_same_name(tmp_path):
    for label in ("first", "second"):
        (folder := tmp_path / label / "variants").mkdir(parents=True)
        (folder / "words.py").write_text(f"LABEL = {label!r}")
        (folder / "mine.py").write_text(
            "from words import LABEL" + CROWDED.replace('"Crowded"', "LABEL")
        )
        assert variant_named("mine", folder).label == label
