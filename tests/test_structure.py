"""The shape of the code: one-way imports, light rules, and variants as small files."""

import re
import subprocess
import sys

import pytest

from grilse.project import PACKAGE, sources

# Each may import only from itself and those before it.
LAYERS = [
    *("errors", "biology", "labels", "project", "files", "arrays", "intervals"),
    *(
        "lifecycle",
        "config",
        "reading",
        "inputs",
        "sampling",
        "prepare",
        "fits",
        "juveniles",
        "summaries",
    ),
    *(
        "scenarios",
        "assessment",
        "inheritance",
        "simulate",
        "validation",
        "figures",
        "report",
        "settings",
        "build",
        "survey",
        "plan",
        "jobs",
        "cli",
    ),
    "__init__",
]


def layer(file):
    return LAYERS.index(file.relative_to(PACKAGE).parts[0].removesuffix(".py"))


def test_imports_go_one_way():
    upward = [
        (file.name, used.name)
        for file in PACKAGE.rglob("*.py")
        for used in sources(file)
        if layer(used) > layer(file)
    ]
    assert not upward


def test_the_library_never_imports_snakemake():
    assert not [
        f for f in PACKAGE.rglob("*.py") if re.search(r"(from|import) snakemake", f.read_text())
    ]


@pytest.mark.parametrize(
    ("module", "heavy"),
    [("grilse.plan", "pandas"), ("grilse.summaries.collect", "numba")],
)
def test_heavy_libraries_stay_out_of_light_jobs(module, heavy):
    code = f"import sys, {module}; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
