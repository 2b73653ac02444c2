"""What users rely on between releases: stored files, the Python interface, the documented steps."""

import re
import shutil

import pytest
import xarray as xr
import yaml

import grilse
from analysis import Analysis, only_fits
from grilse.assessment.advice_tables import current_state_of
from grilse.cli import main
from grilse.config.loading import read_config
from grilse.config.stages import Evolution, Scenarios
from grilse.growth.size_tables import size_tables
from grilse.inheritance.evolution_tables import evolution_tables
from grilse.inheritance.gene_tables import gene_tables
from grilse.sampling.storage import FORMAT_VERSION
from grilse.scenarios.scenario_tables import scenario_tables
from grilse.summaries.collect import life_cycle_tables
from rivers import ROOT, annual_tables, assessed_with, short_fit

STORED = ROOT / "tests" / "stored" / "format_1"
FORMAT_2 = STORED.with_name("format_2")
FORMAT_3 = STORED.with_name("format_3")
# Groups are handed out first, so these long tests do not end the run on one core.
EARLY = pytest.mark.xdist_group("promises")


def test_a_stored_config_still_reads():
    config = read_config(STORED / "config.yaml")
    assert config.fit_settings("breeder").priors.h2.b == 9


@pytest.mark.parametrize("folder", [FORMAT_2, FORMAT_3], ids=lambda folder: folder.name)
def test_the_config_that_a_run_stored_gives_the_same_sensitivity_runs(folder):
    """It has `persistent: []` and `all_years: false` where these were not set."""
    config = read_config(folder / "config.json")
    assert config.fits["assessment"].all_years
    for name, parent in {
        "assessment_priors": "assessment",
        "threshold_fecundity": "threshold",
    }.items():
        run, own = config.fit_settings(name), config.fit_settings(parent)
        assert run.all_years and run.persistent
        assert (run.persistent, run.shifting) == (own.persistent, own.shifting)


def test_a_stored_fit_still_opens_summarises_and_projects():
    fit = grilse.open_fit(STORED / "baseline.nc")
    assert fit["posterior"]["maturation"].sizes == {
        "chain": 2,
        "draw": 50,
        "sex": 2,
        "smolt_year": 6,
    }
    assert len(life_cycle_tables([STORED / "baseline.nc"])["maturation"]) == 18
    assert len(scenario_tables({"baseline": fit}, Scenarios(fit="baseline"), 1)["scenarios"]) == 10


def test_a_fit_of_format_2_still_summarises_and_projects():
    fit, config = grilse.open_fit(FORMAT_2 / "threshold.nc"), read_config(FORMAT_2 / "config.yaml")
    assert fit.attrs["format_version"] == 2
    assert "3SW" in fit["posterior"]["sea_age"] and "late_allele" in fit["posterior"]
    config = config.model_copy(update={"evolution": Evolution(years=20, draws=20)})
    assert evolution_tables({"threshold": fit}, config)["evolution"]["median"].notna().all()
    options = assessed_with(fit, 100_000).tables["catch_options"]
    assert list(options)[:4] == ["year", "exploitation", "catch", "probability_limit_met"]
    assert options.notna().all(axis=None)
    state = current_state_of(fit, config.advice)
    assert len(gene_tables(state.fitted, state.returned)["genotype_maturation"]) == 6


def test_the_list_of_rivers_and_the_fits_of_format_3_still_work(capsys):
    config = read_config(FORMAT_3 / "config.yaml")
    assert (
        main(["check", str(FORMAT_3 / "raw"), "--configfile", str(FORMAT_3 / "config.yaml")]) == 0
    )
    assert "2 rivers, of which none refused" in capsys.readouterr().out
    state = current_state_of(grilse.open_fit(FORMAT_3 / "threshold.nc"), config.advice)
    effects = size_tables(state, grilse.read_table(FORMAT_3 / "raw/sizes.csv"))["size_effects"]
    assert {"maturation_correlation", "survival_per_mm"} <= set(effects.dropna()["effect"])
    from_catches = grilse.open_fit(FORMAT_3 / "assessment.nc")
    assert assessed_with(from_catches, 7e5).tables["assessment"]["uses_catches"].item()


@pytest.mark.slow
@EARLY
def test_the_first_releases_snakefile_and_tables_give_every_target(tmp_path):
    analysis = Analysis(tmp_path, raw=str(STORED / "raw"))
    shutil.copy(STORED / "Snakefile", tmp_path)
    targets = {"report", "prepare", "fits", "scenarios", "validate", "advice", "hindcast"}
    assert analysis.pending(*targets) >= {*targets, "threshold", "scales", "fit_juveniles"}


@pytest.mark.parametrize("file", sorted(STORED.parent.glob("*/*.nc")), ids=lambda f: f.parent.name)
def test_a_stored_fit_opens_whole(file):
    fit = grilse.open_fit(file)
    with xr.open_datatree(file, engine="h5netcdf") as stored:
        assert fit.attrs == stored.attrs
        for group, variables in stored.children.items():
            for name, values in variables.data_vars.items():
                assert fit[group][name].transpose(*values.dims).equals(values), name


def test_a_new_fit_has_every_name_that_a_stored_one_has():
    old, new = grilse.open_fit(STORED / "baseline.nc"), short_fit("baseline")
    for group in ("posterior", "sample_stats", "mixing", "observed_data"):
        for name, values in old[group].data_vars.items():
            assert set(new[group][name].dims) == set(values.dims), name


def test_a_later_format_is_refused(tmp_path):
    fit = grilse.open_fit(STORED / "baseline.nc")
    fit.attrs["format_version"] = FORMAT_VERSION + 1
    fit.to_netcdf(tmp_path / "later.nc", engine="h5netcdf")
    with pytest.raises(grilse.GrilseError, match="Upgrade"):
        grilse.open_fit(tmp_path / "later.nc")


def test_the_public_names():
    assert {"GrilseError", "build_model", "open_fit", "read_table"} <= set(grilse.__all__)
    assert len(grilse.read_table(ROOT / "raw/demo/fin_clips.csv")) == 2


def test_the_docs_links_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [
        (page, link)
        for page in pages
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    ]
    assert len(links) > 15
    assert not [link for page, link in links if not (page.parent / link).exists()]


@pytest.mark.slow
@EARLY
def test_the_documented_variant_works_and_so_does_validation(tmp_path):
    page = (ROOT / "docs/variants.md").read_text()
    code, config = (
        re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("python", "yaml")
    )
    small = {
        "replicates": 1,
        "power_replicates": 1,
        "power_h2": [0.5],
        "power_years": [],
        "peels": 1,
        "draws": 100,
    }
    analysis = Analysis(
        tmp_path,
        annual_tables(years=12),
        validation=small,
        evolution={"draws": 50, "years": 20},
        hindcast={"years": 3, "draws": 100},
        **only_fits("growth", "heritability", "assessment", "threshold"),
    )
    analysis.configure(**yaml.safe_load(config))
    (tmp_path / "variants").mkdir()
    (tmp_path / "variants/units.py").write_text("DECADE = 10")
    code = code.replace("/ 10", "/ DECADE").replace(
        "from grilse", "from units import *\nfrom grilse", 1
    )
    (tmp_path / "variants/trend.py").write_text(code)
    analysis.run("validate")
    parameters = grilse.read_table(analysis.results / "tables/parameters.csv")
    assert (
        parameters.query("fit == 'trend' and parameter == 'trend_per_decade'")["median"].item() < 0
    )
    assert "# Can the estimates be trusted?" in analysis.prose()
    assert "the data up to each of 3 past years" in analysis.prose()
    assert "{#fig-assessment-refits" in analysis.prose() and "refitted 3 times" in analysis.prose()
    hindcast = grilse.read_table(analysis.results / "tables/hindcast.csv")
    assert list(hindcast)[:7] == ["last_year", "year", "stage", "observed", "median", "q05", "q95"]

    (tmp_path / "variants/units.py").write_text("DECADE = 20")
    assert analysis.pending("fits") == {"trend", "summarise", "diagnostics", "verdicts", "fits"}

    # New fits, and new code behind the hindcasts, leave those checks out and do not run them again.
    workflow = shutil.copytree(ROOT / "workflow", tmp_path / "checkout/workflow")
    shutil.copytree(ROOT / "report", tmp_path / "checkout/report")
    hindcasts = workflow / "grilse/validation/baselines.py"
    hindcasts.write_text(hindcasts.read_text().replace("MEAN_OF = 5", "MEAN_OF = 4"))
    analysis.environment["PYTHONPATH"] = str(workflow)
    assert not re.search("refit_replicates|hindcast_year", analysis.run())
    assert "since its data, settings or model changed" in analysis.prose()
    assert "on disk are for earlier fits" in analysis.prose()
