"""The shape of the code: one-way imports, light rules, and templates of prose."""

import re
import subprocess
import sys
from collections import Counter

import pytest
from jinja2 import nodes

from grilse.pipeline.paths import PACKAGE, TEMPLATES
from grilse.report.templates import template_environment

# Each may import only from itself and those before it.
LAYERS = [
    *(
        "errors",
        "biology",
        "arrays",
        "tables",
        "lifecycle",
        "config",
        "language",
        "reading",
        "inputs",
    ),
    *("sampling", "prepare", "fits", "juveniles", "summaries", "projection", "scenarios"),
    *(
        "assessment",
        "comparison",
        "growth",
        "inheritance",
        "harvest",
        "simulate",
        "validation",
        "region",
        "figures",
    ),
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


LAYING_OUT = (
    *(nodes.Template, nodes.Output, nodes.TemplateData, nodes.Name, nodes.Getattr, nodes.Const),
    *(nodes.If, nodes.For, nodes.Include, nodes.Assign, nodes.Tuple),
)


def decisions_in(template):
    """Whatever does more than repeat, include or show a value, or leave out an empty one."""
    tree = template_environment(TEMPLATES).parse(template)
    escapes = (node for node in tree.find_all(nodes.Filter) if node.name in ("yaml", "with_keys"))
    figures = (n for n in tree.find_all(nodes.Call) if getattr(n.node, "name", "") == "figure")
    allowed = {id(node) for node in (*escapes, *figures)}
    others = [n for n in tree.find_all(nodes.Node) if not isinstance(n, LAYING_OUT)]
    branches = [node for node in tree.find_all(nodes.If) if node.elif_ or node.else_]
    return [node for node in others if id(node) not in allowed] + branches


@pytest.mark.parametrize(
    "name",
    [
        "advice",
        "overview",
        *(f"chapters/{c}" for c in ("advice", "summary", "metadata", "harvest_rules")),
    ],
)
def test_the_templates_of_the_advice_and_the_summary_decide_nothing(name):
    assert decisions_in((TEMPLATES / f"{name}.qmd").read_text()) == []


@pytest.mark.parametrize(
    "template",
    [
        "[% if a > 1 %][% endif %]",
        "[[ 'x' if a ]]",
        "[% if a %][% else %]b[% endif %]",
        "[[ a | sum ]]",
    ],
)
def test_a_decision_in_a_template_is_seen(template):
    assert decisions_in(template)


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
        ("grilse.report.advice_source", "xarray"),
    ],
)
def test_heavy_libraries_stay_out_of_light_jobs(module, heavy):
    code = f"import sys, {module}; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
