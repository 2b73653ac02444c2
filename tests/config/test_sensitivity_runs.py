"""What a sensitivity run takes from its fit."""

import pytest

from grilse.config.loading import checked_config


def test_a_sensitivity_run_has_the_options_of_its_fit():
    options = {"persistent": ["maturation"], "covariates": {"survival": ["sst"]}, "as_thesis": True}
    config = checked_config({"fits": {"heritability": options}})
    main, run = map(config.fit_settings, ["heritability", "heritability_beta_1_4"])
    assert (
        run.persistent == ["maturation"] and run.model_copy(update={"priors": main.priors}) == main
    )
    assert config.fit_settings("breeder_uniform").persistent == []


OFF = {"persistent": [], "shifting": [], "all_years": False, "covariates": {"survival": []}}


@pytest.mark.parametrize("option", OFF)
def test_a_sensitivity_run_can_switch_off_an_option_of_its_fit(option):
    run = {"variant": "baseline", "sensitivity_of": "assessment", option: OFF[option]}
    fits = {"assessment": {"covariates": {"survival": ["sst"]}}, "without": run}
    config = checked_config({"fits": fits})
    stored = checked_config(config.model_dump(mode="json"))
    for read in (config, stored):
        parent, without = (read.fit_settings(name).model_dump() for name in fits)
        assert [key for key in parent if parent[key] != without[key]] == [option]
        assert without[option] in ([], False, {"maturation": [], "survival": []})
