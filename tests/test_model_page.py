"""docs/model.md names only what exists, and leaves no parameter out."""

import pkgutil
import re
from functools import reduce

import pytest

from awkward_rivers import BARE, STANDARD, awkward, series_and_settings
from grilse.config.loading import checked_config
from grilse.fits.fitting import model_of
from grilse.fits.posterior import OF_PARAMETERS
from grilse.inputs.measured_fish import OFFSET_SD, SUMMER
from grilse.pipeline.paths import PACKAGE
from rivers import ROOT

PAGE = (ROOT / "docs" / "model.md").read_text()
# Each equation's number, and the code that the page says holds it
EQUATIONS = {
    int(number): re.findall(r"`(.+?)`", code)
    for number, code in re.findall(r"(?ms)^\*\*(\d+)\. .*?^Code: (.*?)$", PAGE)
}
# Each symbol's names in a fit, its config keys and its module
SYMBOLS = [
    [re.findall(r"`(.+?)`", cell) for cell in line.split("|")[3:6]]
    for line in PAGE.partition("## Symbols")[2].splitlines()
    if line.startswith("|") and "`" in line
]


@pytest.fixture(scope="module")
def models():
    """Between them, they have every part of the assessment and of the threshold model."""
    genotyped, options = series_and_settings("threshold, with a gene")
    genotyped = genotyped.with_sizes(genotyped.sizes.assign(**{OFFSET_SD[SUMMER]: 0.02}))
    config = checked_config({})
    return [
        model_of(*series_and_settings("from catches")),
        model_of(genotyped, options.model_copy(update={"variant": "threshold_sizes"}), STANDARD),
        model_of(awkward(**BARE), config.fit_settings("threshold")),
        model_of(series_and_settings("an assessment")[0], config.fit_settings("assessment")),
    ]


def test_the_table_names_every_parameter_and_nothing_that_a_fit_lacks(models):
    listed = {name for names, _, _ in SYMBOLS for name in names}
    stored = {
        variable.name: set(model.named_vars_to_dims.get(variable.name, ()))
        for model in models
        for variable in model.free_RVs + model.deterministics
        if not variable.name.endswith("_coordinate")
    }
    assert listed - set(stored) == set()
    assert {name for name, dims in stored.items() if dims <= OF_PARAMETERS} - listed == set()


def test_every_key_is_in_the_config():
    config = checked_config({}).model_dump()
    keys = re.findall(r"`((?:priors|rates|genetics|observation|fallback)\.\w+)`", PAGE)
    assert {key for _, of_symbol, _ in SYMBOLS for key in of_symbol} <= set(keys)
    assert len(keys) > 50
    for key in keys:
        reduce(dict.__getitem__, key.split("."), config)


def test_every_function_and_module_exists():
    assert list(EQUATIONS) == list(range(1, len(EQUATIONS) + 1))
    for code in EQUATIONS.values():
        assert code and all(pkgutil.resolve_name(f"grilse.{name}") for name in code)
    for _, _, (module,) in SYMBOLS:
        pkgutil.resolve_name(f"grilse.fits{'' if module[0] == '.' else '.process.'}{module}")


def test_the_code_cites_each_equation_by_its_number_on_the_page():
    for number, code in EQUATIONS.items():
        modules = {re.sub(r"\.[A-Z].*|\.\w+$", "", name) for name in code}
        text = " ".join((PACKAGE / f"{m.replace('.', '/')}.py").read_text() for m in modules)
        cited = re.findall(r"docs/model\.md,\s+eqs?\. (\d+)(?:–(\d+))?", text)
        assert any(int(first) <= number <= int(last or first) for first, last in cited), number
