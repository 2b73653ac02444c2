"""The threshold model run forward, against published figures and against individual fish."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from grilse.biology import SEXES
from grilse.simulate.individuals import Population, Weather, like_vgll3, lives
from steady_river import outcomes, recursion

NORTHERN = {
    "smolt_ages": {3: 0.5, 4: 0.5},
    "maturing": (0.4, 0.75),
    "waiting_twice": 0.25,
    "repeat_survival": 0.2,
    "eggs": {"1SW": 3500, "2SW": 6000, "3SW": 9000, "repeat": 7000},
}


@pytest.mark.parametrize(
    ("rates", "after_100", "after_3000"),
    [
        ((0, 0), (0.61, 0.90), (0.33, 0.70)),
        ((0.075, 0.159), (0.70, 0.93), (0.62, 0.90)),
        ((0.06, 0.5), (0.91, 0.99), (1, 1)),
        ((0.5, 0.06), (0.09, 0.35), (0, 0)),
    ],
)
def test_the_shares_of_an_independent_recursion(rates, after_100, after_3000):
    model, stock, calm = recursion(Population(h2=0.4), *rates)
    shares = [expit(year.logit_maturation[:, 0]) for year in outcomes(model, stock, [calm] * 3000)]
    assert shares[99] == pytest.approx(after_100, abs=0.01)
    assert shares[-1] == pytest.approx(after_3000, abs=0.01)


@pytest.mark.parametrize(
    ("traits", "rates"),
    [
        ({"h2": 0.4}, (0.06, 0.5)),
        ({"h2": 0.4, "parr_share": 0.6}, (0.3, 0.06)),
        ({"h2": 0.2, "parr_share": 0.3, "gene": like_vgll3()}, (0.06, 0.5)),
        ({"h2": 0.4, "parr_share": 0.3} | NORTHERN, (0.06, 0.5)),
    ],
    ids=["plain", "parr", "gene", "northern"],
)
def test_the_recursion_follows_individual_fish(traits, rates):
    river = Population(smolts=40_000, capacity=40_000, female_share=0.5, **traits)
    years = river.founding_years + 80
    fishing = {stage: np.full(years, rates[stage != "1SW"]) for stage in river.eggs}
    weather = Weather(np.ones(years), np.ones(years), np.zeros((2, years)), fishing)
    true = lives(river, weather, np.random.default_rng(0)).query("stage == 'smolt'").tail(5)
    model, stock, calm = recursion(river, *rates)
    last = outcomes(model, stock, [calm] * 78)[-1]
    shares = [true[f"maturation_{sex}"].mean() for sex in SEXES]
    print(shares, expit(last.logit_maturation[:, 0]), true["late_allele"].mean(), last.genes)
    assert abs(shares[0] - river.maturing[0]) > 0.1
    assert expit(last.logit_maturation[:, 0]) == pytest.approx(shares, abs=0.02)
    if river.gene:
        assert last.genes.late == pytest.approx(true["late_allele"].mean(), abs=0.02)


def test_a_neutral_allele_wanders_but_does_not_drift_on_average():
    model, stock, calm = recursion(Population(gene=like_vgll3(0)), 0.06, 0.5, breeding_share=0.2)
    rng, rivers = np.random.default_rng(0), 20_000
    years = [replace(calm, drift=rng.normal(size=rivers)) for _ in range(100)]
    late = outcomes(model, stock, years)[-1].genes.late
    assert late.std() > 0.05
    assert abs(late.mean() - 0.4) < 3 * late.std() / np.sqrt(rivers)
