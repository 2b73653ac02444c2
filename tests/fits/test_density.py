"""The life-cycle model's density, against `plain_model`, on rivers of every kind."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import logit

import plain_model
from awkward_rivers import CASES, OPTIONS, SEXES, STANDARD, model_for, states_at
from grilse.config.fits import FitSettings
from grilse.fits.fitting import model_of
from grilse.fits.sample_distributions import hypergeometric
from grilse.prepare.series import Series
from grilse.sampling import draws
from grilse.sampling.density import Density, split
from grilse.sampling.graphs import Graph
from grilse.sampling.recording import record
from rivers import NORTHERN, annual_tables, series_of_tables


def plain_unknowns(p, series):
    """The unknowns of `plain_model`, each for every draw of `p`."""
    scalars = {
        "alpha": "egg_survival", "capacity": "capacity", "nu": "survival_mean", "h2": "h2",
        "sd_parr": "recruitment_sd", "sd_survival": "survival_sd", "sd": "maturation_sd",
        "age_effect": "smolt_age_effect", "second_mean": "second_maturation_mean",
        "second_sd": "second_maturation_sd", "kappa_mean": "repeat_survival_mean",
        "kappa_sd": "repeat_survival_sd", "female_mean": "female_share_mean",
        "female_sd": "female_share_sd", "first_late": "first_late_allele",
        "gap_mean": "threshold_gap_mean", "gap_sd": "threshold_gap_sd",
        ("first", "repeat", series.calendar.egg_years[0]): "first_repeat_run",
    }  # fmt: skip
    for sex in SEXES:
        scalars |= {("sd", sex): f"maturation_sd_{sex}", ("mu", sex): f"maturation_mean_{sex}"}
        scalars |= {("a", sex): f"gene_effect_{sex}", ("d", sex): f"gene_dominance_{sex}"}
        scalars["beta", sex] = f"growth_slope_{sex}"
    scalars |= {("rho", name): f"{name}_persistence" for name in OPTIONS["persistent"]}
    u = {key: p[name].to_numpy() for key, name in scalars.items() if name in p}

    for name in (name for name in ("survival", "recruitment") if f"{name}_level" in p):
        u["step_sd", name] = p[f"{name}_level_step"].to_numpy()
        u |= {("step", name, n): x for n, x in enumerate(np.diff(p[f"{name}_level"]).T)}

    def add(values, *key):
        for at in np.ndindex(values.shape[1:]):
            labels = [values[dim].to_numpy()[i] for dim, i in zip(values.dims[1:], at, strict=True)]
            if isinstance(labels[0], str) and " " in labels[0]:  # A run, such as `1SW 1994`
                labels = [labels[0].split()[0], int(labels[0].split()[1])]
            u[*key, *labels] = values.to_numpy()[:, *at]

    vectors = {
        "parr": ["parr"], "female_share": ["female"], "logit_survival": ["logit_survival"],
        "first_runs": ["first"], "first_female_share": ["first_share"],
        "logit_exploitation": ["logit_h"], "exploitation_mean": ["h_mean"],
        "exploitation_sd": ["h_sd"], "logit_second_maturation": ["logit_second"],
        "logit_repeat_survival": ["logit_kappa"], "survival_slope": ["slope", "survival"],
        "maturation_slope": ["slope", "maturation"], "log_threshold_gap": ["log_gap"],
    }  # fmt: skip
    if "liability" in p:
        del vectors["logit_second_maturation"]
    if "egg_late_allele" in p:
        add(logit(p["egg_late_allele"]), "logit_late")
    for name in vectors.keys() & p.keys():
        add(p[name], *vectors[name])
    first = p.sel(smolt_year=series.calendar.first_smolt_years)
    add(first["smolts"], "first_smolts")
    add(first["smolt_age_shares"][:, :-1].transpose("draw", ..., "smolt_age"), "first_ages")
    add(p["cohort_age_shares"][:, :-1].transpose("draw", ..., "smolt_age"), "q")
    for name in ("growth", "covariate_sst", "covariate_nao"):
        if f"{name}_year" in p.dims:
            add(p[name].sel(smolt_year=p[f"{name}_year"].to_numpy()), name)
    linear = p.get("liability", logit(p["maturation"]))
    if "smolt_age_effect" in p:
        linear = p["logit_maturation"].rename(residual="sex")
    add(linear.transpose("draw", "smolt_year", "sex"), "logit_maturation")
    return u


def age_prior(series):
    if series.table["ages_assumed"].any():
        return 20 * series.usual_ages
    return [2, 2] if series.calendar.smolt_ages == (1, 2) else 10 * series.usual_ages


@pytest.mark.parametrize("case", CASES)
def test_density_is_the_plain_equations_times_the_jacobian(case):
    model, series, settings = model_for(case)
    density, rng, gaps, densities = Density(model), np.random.default_rng(0), [], []
    centre, taped = density.centre, record(density).function()
    usual = dict(zip(series.calendar.smolt_ages, series.usual_ages, strict=True))
    for _ in range(3):
        position, steps = centre + rng.normal(0, 0.3, len(centre)), 1e-5 * np.eye(len(centre))
        near = np.vstack([position, position + steps, position - steps])
        unknowns = plain_unknowns(states_at(model, density, near), series)
        above, below = np.split(np.array([*unknowns.values()])[:, 1:], 2, axis=1)
        u = {key: values[0] for key, values in unknowns.items()}
        plain = plain_model.log_posterior(
            u, series.table, settings, STANDARD, usual, age_prior(series)
        )
        densities.append(taped(position)[0])
        gaps.append(densities[-1] - plain - np.linalg.slogdet((above - below) / 2e-5)[1])
    assert np.ptp(densities) > 10
    assert np.ptp(gaps) < 1e-5  # They differ by a constant only.


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", ["thesis, smolt_age", "northern, with options", "threshold, with a gene"]
)
def test_the_tape_has_pymcs_own_density_and_its_slope(case):
    model = model_for(case)[0]
    ours = Density(model)
    density, centre = record(ours).function(), ours.centre
    position = centre + np.random.default_rng(1).normal(0, 0.3, len(centre))
    terms = Graph(model.value_vars, model.logp(sum=False))(*split(position, ours.start).values())
    assert density(position)[0] == pytest.approx(sum(map(np.sum, terms)), rel=1e-9)
    steps = 1e-5 * np.eye(len(centre))
    slopes = [(density(position + h)[0] - density(position - h)[0]) / 2e-5 for h in steps]
    np.testing.assert_allclose(density(position)[1], slopes, rtol=1e-4, atol=1e-3)


def test_a_model_holds_only_what_its_fit_uses():
    model = model_for("thesis, baseline")[0]
    names = {variable.name for variable in model.free_RVs}
    assert {"survival_mean", "survival_sd", "maturation_sd_male", "female_share"} <= names
    assert not [
        name for name in model.named_vars if "h2" in name or "growth" in name or "repeat" in name
    ]
    assert {"log_abundance", "sexed_females", "log_catch"} <= {v.name for v in model.observed_RVs}
    assert model.named_vars_to_dims["returns"] == ("sex", "sea_age", "year")
    density = Density(model)
    gradient = record(density).function()(density.centre + 0.1)[1]
    assert (gradient != 0).all()


@pytest.mark.parametrize("stage", ["1SW", "2SW", "3SW", "repeat"])
def test_a_pulse_of_parents_shows_in_exactly_their_offsprings_smolt_years(stage):
    """The fitted model, with more eggs from one stage's females in 2000."""
    series = series_of_tables(annual_tables(years=14, **NORTHERN))
    pulse = 1 + ((series.table["stage"] == stage) & (series.table["year"] == 2000))
    pulsed = Series(series.table.assign(eggs_per_female=series.table["eggs_per_female"] * pulse))
    plain, more = (
        model_of(s, FitSettings(variant="heritability"), STANDARD) for s in (series, pulsed)
    )
    density = Density(plain)
    states = states_at(plain, density, density.centre[None]).expand_dims("chain")
    given = {more[v.name]: states[v.name].to_numpy() for v in plain.free_RVs}
    outputs = {name: more[name] for name in ("eggs", "maturation_deviation")}
    # The coordinates of maturation depend on the data, so hold the rates themselves still.
    linear = more["maturation"].owner.inputs[0].owner.inputs[0]
    given[linear] = logit(states["maturation"].to_numpy())
    found = draws.labelled(more, draws.evaluated(outputs, given))
    changed = (np.abs(found / states[list(outputs)] - 1) > 1e-9).squeeze(["chain", "draw"])
    assert changed["egg_year"][changed["eggs"]].to_numpy().tolist() == [2000]
    for sex in SEXES:  # Smolts of ages 3, 4 and 5
        years = changed["smolt_year"][changed["maturation_deviation"].sel(sex=sex)]
        assert years.to_numpy().tolist() == ([2004, 2005, 2006])


@pytest.mark.parametrize(
    ("females", "males", "sexed_females", "sexed_males"),
    [(50, 10, 28, 2), (9, 3, 9, 0), (4, 1, 4, 1), (3, 0, 2, 0), (5000, 4000, 30, 20)],
)
def test_smoothed_hypergeometric_is_scipys_at_whole_numbers(
    females, males, sexed_females, sexed_males
):
    sexed = sexed_females + sexed_males
    expected = stats.hypergeom.logpmf(sexed_females, females + males, females, sexed)
    found = hypergeometric(*np.array([sexed_females, females, males, sexed], float))
    assert found.eval(mode="FAST_COMPILE") == pytest.approx(expected, abs=1e-9)


def test_below_the_wall_the_hypergeometric_is_finite_and_leads_back():
    density = hypergeometric(20.0, 40.0, np.linspace(0.01, 6, 200), 26.0).eval(mode="FAST_COMPILE")
    assert np.isfinite(density).all()
    assert (np.diff(density) > 0).all()
