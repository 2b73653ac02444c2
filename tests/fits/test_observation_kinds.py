"""One list of the kinds of observation serves the rules, the series, the fits and their checks."""

import pkgutil
import re
import textwrap
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from grilse.config.fits import FitSettings
from grilse.fits import observations
from grilse.fits.assemble import input_tables
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.observations import KINDS
from grilse.pipeline import series_inputs
from grilse.reading import folder
from grilse.simulate.river import simulate_river
from grilse.summaries.data_fit import data_fit_tables
from grilse.tables import schemas
from grilse.validation.monitored_like import monitored_like
from rivers import ROOT, SHORT, annual_tables, checked, design_of, series_of_tables, write_folder


@pytest.fixture
def redd_counts(monkeypatch):
    """The example of docs/development.md, after its first two steps."""
    page = (ROOT / "docs/development.md").read_text()
    schema, module = map(textwrap.dedent, re.findall(r"```python\n(.*?) *```", page, re.DOTALL))
    monkeypatch.setitem(schemas.SCHEMAS, "redds", eval(f"{{{schema}}}", vars(schemas))["redds"])
    monkeypatch.setitem(folder._NAMES, "redds", "redds")  # It is made from SCHEMAS on import.
    exec(module, names := {})
    return names["KIND"]


@pytest.fixture
def register():
    listed = list(KINDS)
    yield KINDS.append
    KINDS[:] = listed


def tables_with_redds():
    """Redds are the only evidence of the 1SW run of 2002, which they put at twice the truth."""
    tables, rows = annual_tables(years=10), simulate_river(design_of(years=10)).rows
    rows = rows.query("stage == '1SW'")
    redds = rows["females"] * (1 - rows["exploitation"]) * (1 + (rows["year"] == 2002))
    for name in ("abundance", "catches", "sexing"):
        tables[name] = tables[name].query("not (stage == '1SW' and year == 2002)")
    return tables | {"redds": rows[["year", "stage"]].assign(redds=redds.round())}


def test_a_registered_kind_is_read_fitted_and_checked(redd_counts, register, tmp_path):
    register(redd_counts)
    tables = checked(write_folder(tmp_path, tables_with_redds())).tables
    settings = FitSettings(variant="baseline", sampler=SHORT)
    fit = fit_life_cycle(series_of_tables(tables), settings)
    assert (fit["log_likelihood"]["source"] == "redds_counted").sum() == len(tables["redds"])
    points = data_fit_tables(fit)["data_fit"].query("source == 'redds'").set_index("year")
    np.testing.assert_array_equal(points["observed"], tables["redds"]["redds"])
    assert points["median"][2002] == pytest.approx(points["observed"][2002], rel=0.2)


def test_the_rules_pass_the_tables_of_a_registered_kind(
    redd_counts, register, tmp_path, monkeypatch
):
    assert "redds" not in input_tables(for_threshold=False)
    register(redd_counts)
    monkeypatch.chdir(tmp_path)
    first, from_disk = (series_inputs.series_inputs.__wrapped__() for _ in range(2))
    assert first == from_disk and {"redds", "spawners"} <= set(first) and "genotypes" not in first


@pytest.mark.parametrize(
    ("forgotten", "message"),
    [({"tables": ()}, "table `redds` is not among"), ({"columns": ()}, "column `redds` is not")],
)
def test_a_table_or_column_that_is_not_named_is_an_error(redd_counts, register, forgotten, message):
    register(replace(redd_counts, **forgotten))
    with pytest.raises(RuntimeError, match=message):
        series_of_tables(tables_with_redds())


def test_a_table_without_a_schema_is_an_error(redd_counts):
    with pytest.raises(ValueError, match="Add them to SCHEMAS"):
        replace(redd_counts, tables=("kelts",))


def test_a_replicate_refuses_data_that_it_cannot_simulate(redd_counts, register):
    register(redd_counts)
    with pytest.raises(NotImplementedError, match="redds"):
        monitored_like(series_of_tables(tables_with_redds()), None, None, 0, None)


def test_every_kind_is_registered():
    names = [module.name for module in pkgutil.iter_modules(observations.__path__)]
    modules = [import_module(f"{observations.__name__}.{name}") for name in names]
    assert {module.KIND for module in modules if hasattr(module, "KIND")} == set(KINDS)


def test_every_table_that_is_read_is_used():
    of_other_analyses = {"trap", "growth", "scale_marks", "fecundity", "juveniles", "fin_clips"}
    of_other_analyses.add("in_season")
    assert set(schemas.SCHEMAS) == {*input_tables(for_threshold=True), *of_other_analyses}
