"""The threshold model run forward, against published figures and against individual fish."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from grilse.biology import ADULTS, SEXES
from grilse.lifecycle.forward import advance
from grilse.lifecycle.lineage import Lineage
from grilse.lifecycle.threshold import Breeding, Genes, SeaAgeShares, delays
from grilse.lifecycle.variants import variant_named
from grilse.simulate.individuals import Population, Weather, like_vgll3, lives
from steady_river import outcomes, steady

NORTHERN = {
    "smolt_ages": {3: 0.5, 4: 0.5},
    "maturing": (0.4, 0.75),
    "waiting_twice": 0.25,
    "repeat_survival": 0.2,
    "eggs": {"1SW": 3500, "2SW": 6000, "3SW": 9000, "repeat": 7000},
}


def recursion(river, h_1sw, h_2sw, breeding_share=1e9):
    """The fitted model's equations for this population, with equal cohorts and no chance."""
    adults = tuple(stage for stage in ADULTS if stage in river.eggs)
    model, stock, calm = steady(river.h2, h_1sw, h_2sw, tuple(river.smolt_ages), adults)
    p, late = dict(model.parameters), None
    if river.gene:
        late = np.array([river.gene.frequency])
        for sex, (_, d, a) in river.gene.delay.items():
            p |= {f"gene_effect_{sex}": a, f"gene_dominance_{sex}": d}
    delay, weights = delays(p), np.array([0.36, 0.48, 0.16]) if river.gene else np.ones(1)

    def liability_for(shares):
        return np.array(
            [
                [brentq(lambda u, d=d, s=s: weights @ ndtr(u - d[:, 0]) - s, -9, 9)]
                for d, s in zip(delay, shares, strict=True)
            ]
        )

    means, gap = liability_for(river.maturing), None
    if river.waiting_twice:  # One gap serves both sexes, so take the females'.
        gap = liability_for(1 - (1 - np.array(river.maturing)) * river.waiting_twice)[0] - means[0]
    p |= {f"maturation_mean_{sex}": mean for sex, mean in zip(SEXES, means, strict=True)}
    model = replace(model, parameters=p, variant=variant_named("threshold_no_growth"))
    mix = np.array(list(river.smolt_ages.values()))[:, None]
    eggs = {stage: np.array([n]) for stage, n in river.eggs.items()}
    calm = replace(calm, smolt_ages=mix, eggs_per_female=eggs, threshold_gap=gap)
    calm = replace(calm, repeat_survival=river.repeat_survival)
    founders = Genes(np.zeros(1), late)
    founding = SeaAgeShares.of(means, delay, late, gap).adults(founders, river.h2)
    lineage = Lineage(river.parr_share, Breeding(breeding_share, 1e12), founders, founding, {}, {})
    stock = replace(stock, lineage=lineage)
    for _ in range(12):  # Fill the sea with the founders' own mix of ages.
        stock = replace(advance(model, stock, replace(calm, held=founders))[0], lineage=lineage)
    return model, stock, calm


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
