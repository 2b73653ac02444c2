"""The shape of the code: one-way imports, light rules, and templates of prose."""

import re
import subprocess
import sys
from collections import Counter

import pytest

from grilse.pipeline.paths import PACKAGE, TEMPLATES

# Each may import only from itself and those before it.
LAYERS = [
    *("errors", "biology", "arrays", "tables", "lifecycle", "config", "reading", "inputs"),
    *("sampling", "prepare", "fits", "juveniles", "summaries", "projection", "scenarios"),
    *("assessment", "growth", "inheritance", "simulate", "validation", "region", "figures"),
    *("report", "pipeline", "cli", "project", "__init__"),
]


def test_imports_go_one_way():
    upward = [
        (file.name, used)
        for file in PACKAGE.rglob("*.py")
        for used in re.findall(r"from grilse\.(\w+)", file.read_text())
        if LAYERS.index(used) > LAYERS.index(file.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    assert not upward


def test_no_two_modules_have_one_name():
    """A variant's file has the name that the config gives it."""
    files = [f for f in PACKAGE.rglob("*.py") if f.stem != "__init__" and "variants" not in f.parts]
    assert not [name for name, count in Counter(f.name for f in files).items() if count > 1]


def test_the_templates_hold_no_calculations():
    calls = r"\.(iloc|sum|mean|min|max|groupby|merge|query|pivot|n?unique|append|update)[(\[]"
    assert not [
        file.name for file in TEMPLATES.rglob("*.qmd") if re.search(calls, file.read_text())
    ]


def test_the_library_never_imports_snakemake():
    assert not [
        f for f in PACKAGE.rglob("*.py") if re.search(r"(from|import) snakemake", f.read_text())
    ]


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("grilse.pipeline.run", "pandas"),
        ("grilse.pipeline.series_inputs", "pandas"),
        ("grilse.summaries.collect", "numba"),
        ("grilse.fits.assemble", "pytensor"),
    ],
)
def test_heavy_libraries_stay_out_of_light_jobs(module, heavy):
    code = f"import sys, {module}; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
