"""The threshold fit's gene, parts, projections and verdicts."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from experiments.monitoring import short_fit
from scipy import stats

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.decision_table import decision_table
from grilse.biology import GENOTYPES, SEXES
from grilse.config.fits import FitSettings
from grilse.config.loading import checked_config
from grilse.config.priors import Beta, Normal, Priors
from grilse.config.stages import Advice, Environment
from grilse.inheritance.evolution_tables import evolution_tables
from grilse.inheritance.gene_tables import gene_tables, variance_explained
from grilse.inheritance.inheritance_verdict import Verdict, by_counts, inheritance
from grilse.inheritance.maturation_parts import PARTS, split
from grilse.inheritance.threshold_projection import Projection, with_h2
from grilse.inheritance.trend_check import trend_check
from grilse.simulate.individuals import Population, Weather, like_vgll3, lives
from grilse.simulate.monitoring import FIRST_YEAR, monitored
from grilse.tables.intervals import Z90
from rivers import annual_tables, checked, series_of_tables, write_folder
from rivers import short_fit as fit_of_simulated_river

CONFIG = checked_config({"evolution": {"draws": 200, "years": 40}})
YEARS = 26
RIVER = Population(
    smolts=70_000, capacity=140_000, maturing=(0.5, 0.8), parr_share=0.3, gene=like_vgll3(1.1, 0.5)
)
CLASSES = [(genotype, sex) for sex in SEXES for genotype in GENOTYPES]


@cache
def census():
    """The fishery takes far more 2SW fish, so the late allele falls."""
    rng, years = np.random.default_rng(0), RIVER.founding_years + YEARS
    fishing = {"1SW": np.full(years, 0.05), "2SW": np.full(years, 0.6)}
    luck, survival = rng.lognormal(0, 0.3, years), rng.lognormal(-2.2, 0.3, years)
    return lives(RIVER, Weather(luck, survival, rng.normal(0, 0.1, (2, years)), fishing), rng)


@cache
def genotyped(young, old, by_chance=True):
    """A fit with so many 1SW and 2SW fish genotyped each year, and its samples."""
    rng, rows = np.random.default_rng(1), []
    for run in census().query("stage != 'smolt' and year >= 2").to_dict("records"):
        fish = [int(run["_".join(each)]) for each in CLASSES]
        size = young if run["stage"] == "1SW" else old
        taken = rng.multivariate_hypergeometric(fish, size)
        taken = taken if by_chance else size * np.array(fish) / sum(fish)
        key = run["year"] + FIRST_YEAR, run["stage"]
        rows += [(*key, *each, n) for each, n in zip(CLASSES, taken, strict=True)]
    samples = pd.DataFrame(rows, columns=["year", "stage", "genotype", "sex", "count"])
    tables = monitored(census(), RIVER, rng) | {"genotypes": samples}
    return short_fit(tables, "threshold", CONFIG, 1), samples


def gene_of(fit):
    state = current_state_of(fit, Advice(), 1000)
    return gene_tables(state.fitted, state.returned)


def true_chances():
    """Counted from the fish that came home, allowing for the deaths of those that waited."""
    columns, runs = ["_".join(each) for each in CLASSES], census()
    young = runs.query("stage == '1SW' and 1 <= year < @YEARS - 1")[columns].sum() / 0.763
    old = runs.query("stage == '2SW' and year >= 2")[columns].sum() / 0.6
    return (young / (young + old)).to_numpy()


@pytest.mark.slow
def test_1200_stratified_genotypes_give_the_six_chances_and_the_fall_of_the_allele():
    fit, samples = genotyped(25, 25)
    assert samples["count"].sum() == 1200
    tables = gene_of(fit)
    true_late = census().query("stage == 'smolt'")["late_allele"].to_numpy()[:-1]
    change = tables["gene"].query("quantity == 'late_allele_change'")
    found = pd.concat([tables["genotype_maturation"], change])
    found["truth"] = [*true_chances(), true_late[-1] - true_late[0]]
    print(found)
    errors = (found["q95"] - found["q05"]) / (2 * Z90)
    assert (abs(found["median"] - found["truth"]) < 3 * errors).all()
    assert errors.max() < 0.1  # Or any estimate would pass.
    assert change["q95"].item() < 0
    assert abs(tables["allele_frequency"]["median"] - true_late).max() < 0.05
    assert inheritance(fit, False, 0.7, None).verdict == "clear"


@pytest.mark.slow
def test_stratification_misleads_a_count_of_the_sample_but_not_the_fit():
    """Each sample has its expected counts, so that any error is bias."""
    fit, samples = genotyped(30, 70, by_chance=False)
    counted = samples.pivot_table("count", ["genotype", "sex"], "stage", "sum").loc[CLASSES]
    naive = counted["1SW"] / (counted["1SW"] + counted["2SW"] * 0.763 / 0.6)
    assert abs(naive - true_chances()).max() > 0.3
    found = gene_of(fit)["genotype_maturation"]["median"]
    print(found.to_numpy(), true_chances())
    np.testing.assert_allclose(found, true_chances(), atol=0.03)


def test_the_variance_of_a_gene_is_that_of_a_regression_on_individuals():
    rng, delay = np.random.default_rng(0), np.array([-1.2, -0.7, 1.2])
    alleles = rng.binomial(2, 0.3, 400_000)
    liability = 0.4 - delay[alleles] + rng.normal(size=len(alleles))
    chances = stats.norm.cdf(0.4 - delay)
    expected = {
        "leaning_variance": np.corrcoef(delay[alleles], liability)[0, 1] ** 2,
        "additive_variance": np.corrcoef(alleles, liability)[0, 1] ** 2,
        "sea_age_variance": np.corrcoef(chances[alleles], liability > 0)[0, 1] ** 2,
    }
    assert variance_explained(delay, 0.3, chances) == pytest.approx(expected, abs=0.005)


def test_the_parts_add_up_and_a_constant_cause_has_none():
    fitted = current_state_of(fit_of_simulated_river("threshold", True), Advice(), 200).fitted
    years = np.arange(fitted.years)
    parts = split(fitted, years)
    # What is left of each year's own share is that of the one average year.
    average = fitted.draws["maturation"] - sum(parts[part] for part in PARTS)
    assert np.ptp(average, axis=1).max() < 1e-9
    assert min(abs(parts[part]).max() for part in PARTS) > 0.01
    still = replace(fitted, yearly=fitted.yearly | {"growth": 0 * fitted.yearly["growth"] + 1})
    assert abs(split(still, years)["growth"]).max() < 1e-12


@cache
def counts_alone():
    return short_fit(monitored(census(), RIVER, np.random.default_rng(2)), "threshold", CONFIG, 1)


def test_the_selection_of_a_fishery_shows_as_the_inherited_part():
    """Nothing else changes in this river, but the fit is not told of the gene."""
    fitted = current_state_of(counts_alone(), Advice(), 500).fitted
    inherited = split(fitted, np.arange(YEARS - 1))["inherited"][0]
    true = census().query("stage == 'smolt'")["maturation_female"].to_numpy()[:-1]
    change = np.polyfit(np.linspace(0, 1, len(true)), np.column_stack([true, inherited]), 1)[0]
    assert change[0] > 0.1
    assert np.quantile(change[1:], 0.05) < change[0] < np.quantile(change[1:], 0.95)


def test_without_heritability_the_interval_does_not_widen():
    projection = Projection(
        with_h2(current_state_of(counts_alone(), Advice(), 8000), 1e-12), 100, 1
    )
    found = projection.fished(0.06, 0.5)
    early, late = (np.ptp(np.quantile(found["maturation"][n - 1], [0.05, 0.95])) for n in (15, 100))
    assert late < 1.1 * early
    assert abs(found["inherited_change"]).max() < 1e-9


def test_without_evolution_the_genes_stay_still():
    state = current_state_of(genotyped(25, 25)[0], Advice(), 200)
    projection = Projection(state, 30, 1)
    assert np.ptp(projection.without_evolution["late_allele"], axis=0).max() == 0
    assert np.diff(projection.fished(0, 0.6)["late_allele"][[0, -1]], axis=0).mean() < -0.03
    rates = pd.DataFrame({"h_1sw": 0.0, "h_2sw": [0, 0.6]}, ["no_fishing", "some"])
    table = decision_table(state, rates.rename_axis("scenario"), None, 1)
    change = table.query("scenario == 'some'").set_index("evolution")
    assert (
        change.loc[False, "maturation_change_q95"] == 0 < change.loc[True, "maturation_change_q05"]
    )
    assert change.loc[True, "returns_2sw"] < change.loc[False, "returns_2sw"]


def test_a_sensitivity_run_of_the_thesiss_years_can_be_projected():
    """With `all_years: false`, the last 2SW run comes a year after the last 1SW run."""
    state = current_state_of(fit_of_simulated_river("baseline"), Advice(), 20)
    assert state.next_year == state.calendar.last + 2
    assert np.isfinite(Projection(state, 20, 1).fished(0.1, 0.2)["maturation"]).all()


def test_changes_at_sea_act_as_they_should():
    state = current_state_of(fit_of_simulated_river("threshold", True), Advice(), 300)

    def last(**change):
        found = Projection(state, 40, 1, Environment(**change)).fished(0.1, 0.1)
        return {name: np.median(x[-1]) for name, x in found.items()}

    usual = last()
    assert last(growth=-2)["maturation"] < usual["maturation"] - 0.03
    assert last(later_survival=0.6)["inherited_change"] > usual["inherited_change"] + 0.03
    assert last(survival=2)["inherited_change"] == pytest.approx(
        usual["inherited_change"], abs=0.01
    )


def test_selection_turns_where_the_sexes_gains_cancel():
    """By the closed form: the mean liability of the parents is then that of their smolt year."""
    tables = evolution_tables({"threshold": counts_alone()}, CONFIG)
    own = tables["evolution"].query("scenario == 'fitted' and environment == 'unchanged'")
    shares = [own[own["quantity"] == f"maturation_{sex}"]["median"].iloc[0] for sex in SEXES]
    advantage = 0.763 * (1 - own["h_1sw"].iloc[0]) / (0.6 * (1 - own["h_2sw"].iloc[0]))
    # A year's 1SW and 2SW parents come from two smolt years, which differ in strength.
    young = census().query("stage == '1SW' and year >= 2")
    fish = young[["_".join(each) for each in CLASSES]].sum(axis=1)
    strengths = stats.lognorm.ppf((np.arange(200) + 0.5) / 200, np.diff(np.log(fish)).std())

    def lead(share, fitness):
        odds = np.outer(fitness, strengths) * share / (1 - share)
        young_parents = (odds / (1 + odds)).mean(axis=1)
        return stats.norm.pdf(stats.norm.ppf(share)) * (young_parents - share) / share / (1 - share)

    ratios = np.linspace(0.05, 1, 500)
    response = lead(shares[0], advantage * ratios) + 0.7 * lead(shares[1], advantage)
    turn = tables["evolution_basis"]["break_even_ratio"].item()
    assert turn == pytest.approx(np.interp(0, response, ratios), abs=0.03)


def fit_with(h2, prior=(1, 1), effect=None, persistent=("maturation",), converged=True, hunch=0):
    """A stand-in whose draws of h² have this beta distribution."""
    levels = (np.arange(4000) + 0.5) / 4000
    draws = {"h2": stats.beta.ppf(levels, *h2)}
    if effect is not None:
        draws |= {f"gene_effect_{sex}": stats.norm.ppf(levels, effect) for sex in SEXES}
    priors = Priors(h2=Beta(a=prior[0], b=prior[1]), gene_effect=Normal(mean=hunch, sd=1))
    settings = FitSettings(variant="threshold", priors=priors, persistent=list(persistent))
    posterior = xr.Dataset({name: (("chain", "draw"), x[None]) for name, x in draws.items()})
    fit = xr.DataTree.from_dict({"posterior": posterior})
    fit.attrs = {"config": settings.model_dump_json(), "format_version": 2, "converged": converged}
    return fit


@pytest.mark.parametrize(
    ("fit", "verdict"),
    [
        ({"h2": (1, 1)}, "open"),
        ({"h2": (1.5, 1)}, "open"),  # Its 5% quantile is 0.14.
        ({"h2": (8, 8)}, "clear"),
        ({"h2": (8, 8), "prior": (8, 8)}, "open"),
        ({"h2": (8, 8), "persistent": ()}, "open"),
        ({"h2": (8, 8), "converged": False}, "open"),
        ({"h2": (1, 20)}, "small"),
        ({"h2": (1, 20), "prior": (1, 20)}, "open"),
        ({"h2": (1, 1), "effect": 2}, "open"),
        ({"h2": (1, 20), "effect": -4}, "clear"),
        ({"h2": (1, 20), "effect": 0}, "open"),
        ({"h2": (1, 1), "effect": 3, "hunch": 3}, "open"),
    ],
)
def test_a_verdict_needs_evidence_beyond_the_prior(fit, verdict):
    fit = fit_with(**fit)
    assert inheritance(fit, False, 0.7, by_counts(fit).verdict).verdict == verdict


@pytest.mark.parametrize(("h2", "again"), [((8, 8), "open"), ((8, 8), None), ((1, 20), "clear")])
def test_a_verdict_from_counts_must_pass_the_trend_check(h2, again):
    assert inheritance(fit_with(h2), False, 0.7, again) == Verdict("open", "second_look")


@pytest.mark.slow
def test_a_steady_change_at_sea_passes_for_inheritance_until_the_trend_check():
    """Nothing is inherited here, and the sea goes the way that the fishery selects."""
    river, rng = replace(RIVER, gene=None), np.random.default_rng(0)
    years = river.founding_years + YEARS
    fishing = {"1SW": np.full(years, 0.05), "2SW": np.full(years, 0.8)}
    sea = np.linspace(-0.4, 0.4, years) + rng.normal(0, 0.1, years)
    weather = Weather(np.ones(years), np.full(years, 0.11), np.array([sea, sea]), fishing)
    fit = short_fit(monitored(lives(river, weather, rng), river, rng), "threshold", CONFIG, 1)
    assert by_counts(fit).verdict == "clear"
    assert by_counts(trend_check(fit)).verdict != "clear"


@pytest.mark.parametrize(("guessed", "maturation"), [(True, 0.7), (False, 0.99), (False, 0.01)])
def test_some_rivers_cannot_answer(guessed, maturation):
    assert inheritance(fit_with((8, 8)), guessed, maturation, "clear").verdict == "unanswerable"


def test_a_sensitivity_run_of_the_threshold_fit_differs_from_it_in_one_thing():
    config = checked_config({"fits": {"threshold": {"priors": {"h2": {"a": 2, "b": 5}}}}})
    main, run = (config.fit_settings(name) for name in ("threshold", "threshold_fecundity"))
    assert run.rates.eggs_1sw_multiple == 1.25
    assert run.model_copy(update={"rates": main.rates}) == main


def test_genotypes_are_read_from_either_table_and_those_out_of_range_are_noted(tmp_path):
    tables = annual_tables(years=10)
    tables["genotypes"] = pd.DataFrame(
        {"year": [1970, 2000, 2000], "stage": "2SW", "sex": ["F", "F", None]}
        | {"genotype": ["EE", "LE", "ll"], "count": [7, 3, None]}
    )
    tables["fish"] = pd.DataFrame(
        {"fish_id": ["a", "b"], "year": [2000, 2001], "stage": "2SW", "sex": "M", "genotype": "LL"}
    )
    result = checked(write_folder(tmp_path, tables))
    assert any("7 of the genotyped fish left the river" in w for w in result.findings.warnings)
    counts = series_of_tables(result.tables).table.filter(regex="^(EE|EL|LL)_").sum()
    assert counts[counts > 0].to_dict() == {"EL_female": 3, "LL_male": 1, "LL_unsexed": 1}
