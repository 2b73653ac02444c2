from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.special import expit

from grilse.config.fits import Sampler
from grilse.config.stages import Juveniles
from grilse.juveniles.cohort import histories_of, recapture_counts, simulate_cohort
from grilse.juveniles.fit import fit_juveniles
from grilse.juveniles.juvenile_tables import juvenile_tables
from grilse.juveniles.likelihood import (
    COEFFICIENTS,
    PROBABILITIES,
    history_chances,
    quadrature,
    smolting,
)
from grilse.simulate import tagged_parr as paper
from grilse.tables.schemas import SIGHTINGS

HISTORIES = pd.DataFrame(product((0.0, 1.0), repeat=7), columns=SIGHTINGS)
NODES = Juveniles().quadrature_nodes


def bernoulli(outcome, probability):
    return probability if outcome else 1 - probability


def brute_force(p, effect, length, tagged_at):
    """Each history's chance for one ε, by adding up every path through Table 2."""
    seen, total = {name: HISTORIES[name].to_numpy() for name in SIGHTINGS}, 0.0
    for smolt0, smolt1, parr1, parr11, mature, smolt2 in product((0, 1), repeat=6):
        phi1 = expit(p["alpha1"] + p["alpha2"] * smolt0 + effect)
        phi2 = phi1 + (1 - phi1) * p["delta_survival"]
        phi3 = expit(p["delta1"] + p["delta2"] * mature + effect)
        if smolt1 and parr1:
            continue
        path = bernoulli(smolt0, expit(p["beta1"] + p["beta2"] * length))
        path *= bernoulli(smolt1, phi1 * smolt0) * bernoulli(parr1, phi1 * (1 - smolt0))
        path *= bernoulli(parr11, phi2 * parr1)
        path *= bernoulli(mature, 0.5 * expit(p["gamma1"] + effect) * parr11)
        path *= bernoulli(smolt2, phi3 * parr11)
        chances = {
            "smolt1_upper": p["pL1"] * smolt1,
            "smolt1_lower": p["pP1"] * smolt1,
            "parr1": p["pC1"] * parr11,
            "spermiating": p["pD"] * mature * seen["parr1"],
            "smolt2_upper": p["pL2"] * smolt2,
            "smolt2_lower": p["pP2"] * smolt2,
            "adult": p["pA1"] * max(smolt1, smolt2),
        }
        total += path * np.prod([np.where(seen[n], c, 1 - c) for n, c in chances.items()], axis=0)
    # A fish tagged at 1+ is one that was caught as a 1+ parr. The caller normalises.
    return total * seen["parr1"] if tagged_at else total


def exact(p, length, tagged_at):
    def weighted(z):
        return stats.norm.pdf(z) * brute_force(p, p["sigma"] * z, length, tagged_at)

    chances = integrate.quad_vec(weighted, -9, 9, epsabs=1e-13)[0]
    return chances / chances.sum() if tagged_at else chances


def modelled(p, length, tagged_at):
    data = {name: HISTORIES[name].to_numpy() for name in SIGHTINGS}
    smolt, parr, late = history_chances(p, data, quadrature(NODES), 0.5)
    return late if tagged_at else smolting(p, length) * smolt + (1 - smolting(p, length)) * parr


@pytest.mark.parametrize("tagged_at", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_likelihood_is_the_brute_force_sum_and_adds_up_to_one(seed, tagged_at):
    rng = np.random.default_rng(seed)
    p = {name: rng.normal() for name in COEFFICIENTS} | {
        name: rng.random() for name in PROBABILITIES
    }
    p["sigma"], length = rng.uniform(0.1, 1.5), rng.normal()
    found = modelled(p, length, tagged_at)
    np.testing.assert_allclose(found, exact(p, length, tagged_at), rtol=1e-7, atol=1e-14)
    assert found.sum() == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(("sigma", "bound"), [(0.98, 1e-9), (2.2, 1e-5)])
def test_quadrature_error(sigma, bound):
    p = paper.PARAMETERS | {"sigma": sigma}
    pairs = [(modelled(p, 5.0, late), exact(p, 5.0, late)) for late in (0, 1)]
    error = max(np.abs(found[true > 0] / true[true > 0] - 1).max() for found, true in pairs)
    print(f"Largest relative error at σ = {sigma}: {error:.1e}")
    assert error < bound


def test_simulated_recaptures_are_consistent_with_table_1():
    rng = np.random.default_rng(0)
    lengths = rng.normal(*paper.LENGTH_MM, paper.TAGGED[0])
    counts = pd.DataFrame(
        recapture_counts(simulate_cohort(paper.PARAMETERS, lengths, paper.TAGGED[1], 0.5, rng))
        for _ in range(400)
    )
    table_1 = {
        ("Tagged at 0+", s): n
        for s, n in {"1+ smolt": 67, "1+ parr": 29, "2+ smolt": 39, "adult": 5}.items()
    }
    for cell, observed in (table_1 | {("Tagged at 1+", "2+ smolt"): 55}).items():
        assert counts[cell].quantile(0.025) <= observed <= counts[cell].quantile(0.975), cell


@pytest.mark.slow
def test_the_default_cohort_converges_and_gives_the_papers_trap_efficiencies(demo):
    fits = {
        model: fit_juveniles(demo, Juveniles(), model == "heterogeneous", Sampler(), 1)
        for model in ("heterogeneous", "homogeneous")
    }
    assert all(fit.attrs["converged"] for fit in fits.values())
    tables = juvenile_tables(fits, demo, Juveniles(), 1)
    medians = tables["juveniles"].set_index("parameter")["median"]
    assert medians[["pL1", "pP1", "pL2", "pP2"]].tolist() == pytest.approx(
        [0.19, 0.14, 0.31, 0.15], abs=0.02
    )
    assert tables["juvenile_survivors"]["median"].is_monotonic_increasing
    assert tables["juvenile_reaction_norm"]["fish"].sum() == 1829
    seen, predicted = (
        fits["heterogeneous"][g]["history"] for g in ("observed_data", "posterior_predictive")
    )
    for code in (0, 16, 64):  # Never seen again; seen only as a 1+ parr; only at the upper trap
        lower, upper = (predicted == code).sum("tag").quantile([0.005, 0.995])
        assert lower <= (seen == code).sum() <= upper
    assert tables["juvenile_loo"]["max_pareto_k"].max() < 0.7


@pytest.mark.slow
def test_a_cohort_ten_times_larger_recovers_the_truth():
    cohort = paper.juvenile_tables(np.random.default_rng(1), effort=10)["juveniles"]
    cohort["tagged_at"] = cohort["tagged_at"].str[0].astype(int)
    # No fin clips: they are real counts, and owe nothing to the simulated truth.
    fit = fit_juveniles({"juveniles": cohort}, Juveniles(), True, Sampler(), 1)
    assert fit.attrs["converged"]
    for name, truth in paper.PARAMETERS.items():
        lower, upper = fit["posterior"][name].quantile([0.0016, 0.9984])  # 95% for all 16 at once
        assert lower < truth < upper, name
    assert (
        fit["posterior"]["alpha2"].quantile(0.025) > 0 > fit["posterior"]["delta2"].quantile(0.975)
    )


def test_blank_sightings_are_fish_not_seen():
    blank = pd.DataFrame(
        {"tagged_at": [0, 1], "fork_length_mm": [80, 130]} | dict.fromkeys(SIGHTINGS, np.nan)
    )
    histories = histories_of(blank)
    assert histories["parr1"].tolist() == [0, 1]
    assert histories["adult"].tolist() == [0, 0]
    assert histories["fork_length_mm"].mean() == 80
