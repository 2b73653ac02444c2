"""The closed loop, against a closed form and an independent calculation."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from scipy.special import logit, ndtri

from grilse.assessment.advised_catch import Rules, advise
from grilse.assessment.angling import Releases
from grilse.assessment.limit import Limit
from grilse.harvest.closed_loop import UNFISHED, Policy, Years, follow
from grilse.harvest.management_errors import Errors
from grilse.harvest.measures import measures_of, years_to_rebuild
from grilse.harvest.rule_kinds import FixedCatch, FixedRate, Seen, StageRates, Surplus
from grilse.lifecycle.forward import Run, advance
from grilse.lifecycle.threshold import Genes
from grilse.projection.driver import project
from grilse.simulate.individuals import Population
from steady_river import recursion

CAPACITY, EVEN, UNEVEN = 10_000, {"1SW": 1, "2SW": 1}, {"1SW": 1, "2SW": 2}
# What one smolt comes to, if the sexes are equally common and a tenth survive their first summer
EGGS_PER_SMOLT = 0.05 * (0.72 * np.exp(-0.27) * 3500 + 0.28 * np.exp(-0.51) * 6900)
ADULTS_PER_SMOLT = 0.05 * ((0.72 + 0.94) * np.exp(-0.27) + (0.28 + 0.06) * np.exp(-0.51))


class Loop:
    """A river that has been fished at 10% and 20% for 20 years, without evolving."""

    def __init__(self, h2=0.4, replacement=4, draws=4000, years=30, noise=1.0, forecast_sd=0.6):
        fish = Population(h2=h2, smolt_ages={1: 1.0}, eggs={"1SW": 3500, "2SW": 6900})
        river, self.stock, calm = recursion(fish, 0.1, 0.2)
        egg_survival, rng = replacement / EGGS_PER_SMOLT, np.random.default_rng(1)
        self.river = replace(river, parameters={**river.parameters, "egg_survival": egg_survival})
        self.held, self.future, sea = Genes(np.zeros(draws)), [], rng.normal(0, 0.4, draws)
        for year in range(20 + years):
            sea = 0.5 * sea + rng.normal(0, 0.4 * np.sqrt(0.75), draws)
            now = replace(
                calm,
                smolts=None,
                recruitment_deviation=noise * rng.normal(0, 0.3, draws),
                survival_deviation=logit(0.1 * np.exp(noise * sea)) - logit(0.1),
            )
            if year < 20:
                self.stock = advance(self.river, self.stock, replace(now, held=self.held))[0]
            else:  # The first three smolt years were spawned before evolution began.
                self.future.append(replace(now, held=self.held) if year < 23 else now)
        at_msy = CAPACITY * (np.sqrt(replacement) - 1) / egg_survival
        self.limit = Limit.agreed((at_msy,) * 3, 0, 1, draws)
        self.errors = Errors.drawn(
            (years, draws), rng, yearly_sd=forecast_sd, correlation=0, catch_sd=0
        )

    def surplus(self, relative, highest_rate):
        rules = Rules(
            relative=relative, limit=self.limit, probability=0.75, highest_rate=highest_rate
        )
        return Surplus.of(rules, self.errors)

    def years(self, rule, evolves=True, releases=None):
        future = self.future if evolves else [replace(now, held=self.held) for now in self.future]
        run = partial(project, self.river, self.stock, future)
        return follow(Policy(rule, releases), self.errors, run)

    def means(self, rule, **options):
        measures = measures_of(self.years(rule, **options), self.limit)
        return {name: draws.mean() for name, draws in measures.items()}


loop_of = cache(Loop)


@pytest.mark.parametrize(("kind", "within"), [("rate", 1e-4), ("escapement", 0.01)])
def test_without_error_a_fixed_rate_and_a_fixed_escapement_reach_the_msy(kind, within):
    """With A = 4, half of the capacity is recruited and half of the run is caught.

    An escapement rule sets its rates in whole percentages.
    """
    loop = Loop(draws=1, years=200, noise=0, forecast_sd=0)
    rule = FixedRate(0.5, EVEN) if kind == "rate" else loop.surplus(EVEN, 1)
    years = loop.years(rule, evolves=False)
    msy = CAPACITY / 2 * ADULTS_PER_SMOLT / 2
    assert years.catch[-20:].mean() == pytest.approx(msy, rel=within)
    assert years.eggs[-20:].mean() == pytest.approx(loop.limit.used.eggs, rel=2 * within)
    for rate in (0.45, 0.55):
        assert loop.years(FixedRate(rate, EVEN), evolves=False).catch[-1] < msy


RULES = {
    "none": lambda loop: UNFISHED.rule,
    "as before": lambda loop: StageRates({"1SW": 0.1, "2SW": 0.2}),
    "msy": lambda loop: FixedRate(0.5, EVEN),
    "whole surplus": lambda loop: loop.surplus(UNEVEN, 1),
    "advised": lambda loop: loop.surplus(UNEVEN, 0.5),
    "1SW only": lambda loop: loop.surplus({"1SW": 1, "2SW": 0}, 0.5),
}


@pytest.mark.parametrize(
    ("rule", "forecast_sd", "catch", "shares", "older", "older_without_evolution"),
    [
        ("none", 0.6, 0, (0.99, 1, 0), 120, 87),
        ("as before", 0.6, 68, (0.98, 0, 0), 102, 82),
        ("msy", 0.6, 228, (0.61, 0, 0), 84, 59),
        ("whole surplus", 0.6, 188, (0.73, 0.28, 0.26), 57, 66),
        ("advised", 0.6, 127, (0.97, 0.20, 0), 84, 77),
        ("1SW only", 0.6, 185, (0.99, 0.17, 0), 179, 79),
        ("whole surplus", 0.3, 211, (0.73, 0.13, 0.28), 49, 63),
    ],
)
def test_the_loop_gives_an_independent_calculations_table(
    rule, forecast_sd, catch, shares, older, older_without_evolution
):
    """Each figure has a Monte Carlo error of about 0.6% in both, and the table is rounded."""
    loop = loop_of(forecast_sd=forecast_sd)
    found, held = (loop.means(RULES[rule](loop), evolves=evolves) for evolves in (True, False))
    fish = [found["catch"], found["older_fish"], held["older_fish"]]
    np.testing.assert_allclose(fish, [catch, older, older_without_evolution], rtol=0.02, atol=0.5)
    names = ("years_limit_met", "years_closed", "years_older_fished_out")
    np.testing.assert_allclose([found[name] for name in names], shares, atol=0.015)


def test_on_a_weaker_river_the_whole_surplus_meets_the_limit_less_often():
    loop = Loop(replacement=2)
    assert loop.means(loop.surplus(UNEVEN, 1))["years_limit_met"] == pytest.approx(0.63, abs=0.015)


def test_fishing_the_older_fish_harder_raises_the_1sw_share_only_if_sea_age_is_inherited():
    def rise(h2):
        loop = Loop(h2=h2, draws=1, years=60, noise=0)
        even, harder = (loop.means(StageRates({"1SW": 0.2, "2SW": r})) for r in (0.2, 0.6))
        return even["older_share"] - harder["older_share"]

    assert rise(0.4) > rise(0.2) > 0.03
    assert rise(0) == pytest.approx(0, abs=1e-4)


def seen_of(young, older):
    fish = {"1SW": np.array([young], float), "2SW": np.array([older], float)}
    return Seen(fish, {"1SW": 1500 * fish["1SW"], "2SW": 5000 * fish["2SW"]})


@pytest.mark.parametrize("young", [100, 250, 300, 330, 400, 500, 900])
@pytest.mark.parametrize("releases", [False, True])
def test_the_loops_manager_gives_the_advice_of_the_page(young, releases):
    errors = np.exp(0.5 * ndtri((np.arange(2001) + 0.5) / 2001))
    rules = Rules(
        relative=UNEVEN,
        limit=Limit.agreed((500_000,) * 3, 0, 1, len(errors)),
        probability=0.75,
        highest_rate=0.5,
        angling=Releases({"1SW": 0.4, "2SW": 0.4}, 0.07),
        releases=releases,
    )
    seen = seen_of(young, young / 5)
    runs = {
        stage: Run(np.stack([fish * errors / 2] * 2), 0, 2 * seen.eggs[stage] / fish)
        for stage, fish in seen.fish.items()
    }
    in_the_loop = Surplus.of(rules, Errors(errors[None], errors[None])).killed(seen, np.nan)
    assert {stage: rate.item() for stage, rate in in_the_loop.items()} == advise(
        0, runs, rules
    ).rates


def test_a_quota_is_taken_from_the_true_run_and_only_its_ceiling_follows_the_forecast():
    seen, true_run = seen_of(800, 200), np.array([400.0])
    assert FixedCatch(100, EVEN).killed(seen, true_run)["1SW"] == pytest.approx(0.25)
    # The ceiling allows 10% of the 1SW and 20% of the 2SW that are forecast, which is 120 fish.
    rates = FixedCatch(500, UNEVEN, 0.2).killed(seen, true_run)
    assert 320 * rates["1SW"] + 80 * rates["2SW"] == pytest.approx(120)
    assert FixedCatch(500, EVEN).killed(seen, true_run)["2SW"] == pytest.approx(1)


def test_a_rates_ceiling_moves_nothing_to_another_stage():
    rates = FixedRate(0.6, UNEVEN, 0.5).killed(seen_of(800, 200), np.nan)
    assert (rates["1SW"].item(), rates["2SW"].item()) == pytest.approx((0.25, 0.5))


def test_released_fish_die_at_their_rate_and_are_no_catch():
    loop = Loop(draws=1, years=1, noise=0)
    released = loop.years(UNFISHED.rule, releases=Releases({"1SW": 0.5, "2SW": 0.5}, 0.1))
    assert released.eggs / loop.years(UNFISHED.rule).eggs == pytest.approx(0.95)
    assert released.catch == 0 and released.closed


def test_forecasts_that_run_high_cost_years_that_meet_the_limit():
    loop = Loop(draws=500)
    rule = loop.surplus(UNEVEN, 1)
    unbiased, loop.errors = loop.means(rule), loop.errors.running_high()
    assert loop.means(rule)["years_limit_met"] < unbiased["years_limit_met"] - 0.05


def test_the_errors_have_their_size_and_correlation():
    errors = Errors.drawn((30, 4000), np.random.default_rng(0), yearly_sd=0.5)
    log = np.log(errors.forecast)
    assert errors.forecast_sd == pytest.approx(0.5, abs=0.01)
    assert np.corrcoef(log[1:].ravel(), log[:-1].ravel())[0, 1] == pytest.approx(0.3, abs=0.02)
    assert np.log(errors.catch).std() == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize(
    ("met", "years"),
    [("1111111111", 0), ("0001111111", 3), ("0110111111", 4), ("1111000011", None)],
)
def test_a_stock_is_rebuilt_only_when_its_chance_lasts(met, years):
    eggs = np.array([[2.0 * int(year)] * 4 for year in met])
    record = Years(*[eggs] * 6)
    assert years_to_rebuild(record, Limit.agreed((1, 1, 1), 0, 1, 4), 0.75) == years
