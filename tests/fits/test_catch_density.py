"""The density of a river known from catches, against the same model stated year by year."""

from itertools import pairwise

import numpy as np
import pytest
from experiments.monitoring import series_of_all_years
from scipy import stats
from scipy.special import expit, logit

from grilse.config.loading import checked_config
from grilse.fits.fitting import as_fitted, fit_life_cycle, model_of
from grilse.fits.process.scaled_priors import first_run_prior
from grilse.sampling import draws
from grilse.sampling.density import Density, split
from grilse.sampling.recording import record
from grilse.simulate.angled_river import AngledDesign, angled_river
from rivers import annual_tables

STAGES = ("1SW", "2SW", "3SW")
# With the steps of the two random walks, these settle everything.
UNKNOWNS = (
    *("share_caught_step", "share_caught_year_sd", "share_caught_sd", "share_caught_gap"),
    *("share_caught_error", "share_caught_year", "earlier_releases", "recruitment_sd", "parr"),
    *("recruitment_level_step", "egg_survival", "capacity", "maturation_persistence"),
    *("maturation_sd", "maturation_mean", "logit_maturation", "second_maturation_mean"),
    *("second_maturation_sd", "logit_second_maturation", "first_runs"),
    *("shared_count_error", "miscount", "return_year_sd", "return_year_effect"),
)
KNOTS = [0, 1, 7, 10]  # The first fished year, and those that were fished and counted


def heavy(x, sd):
    return stats.t.logpdf(x, 4, scale=sd / np.sqrt(2)).sum()


def log_normal(x, log_mean, log_sd):
    return stats.lognorm.logpdf(x, log_sd, scale=np.exp(log_mean)).sum()


def below_one(x):
    return min(np.roots([0.995, -(1 + x), x]))


def priors(s, river_priors, error_sd):
    p = {name: values.to_numpy() for name, values in s.items()}
    carried, small = p["maturation_persistence"], p["logit_maturation"] - p["maturation_mean"]
    new = np.sqrt(1 - carried**2)
    return sum(
        [
            log_normal(p["share_caught_step"], -1.6, 0.2),
            log_normal(p["share_caught_year_sd"], -0.35, 0.25),
            log_normal(p["return_year_sd"], -1.5, 0.15),
            stats.norm.logpdf(p["return_year_effect"], 0, p["return_year_sd"]).sum(),
            log_normal(p["share_caught_sd"], -1, 0.3),
            stats.norm.logpdf(p["share_caught_gap"], 0, 0.3).sum(),
            stats.norm.logpdf(p["share_caught_error"], 0, error_sd),
            stats.norm.logpdf(
                np.diff(p["share_caught_drift"][KNOTS]),
                0,
                p["share_caught_step"] * np.sqrt([1, 5, 3]),
            ).sum(),
            heavy(p["share_caught_year"], p["share_caught_year_sd"]),
            stats.halfnorm.logpdf(p["recruitment_level_step"], 0, 0.2),
            stats.norm.logpdf(
                np.diff(p["recruitment_level"]), 0, p["recruitment_level_step"]
            ).sum(),
            stats.halfnorm.logpdf(p["shared_count_error"], 0, 2),
            stats.norm.logpdf(p["miscount"]).sum(),
            stats.beta.logpdf(p["egg_survival"], 0.14, 1.86),
            log_normal(p["capacity"], river_priors.capacity.log_mean + p["log_scale"], 1),
            stats.beta.logpdf(carried, 2, 2) + np.log(new),
            stats.norm.logpdf(p["maturation_mean"], 0, 2),
            stats.norm.logpdf(small[0], 0, p["maturation_sd"]),
            *(
                stats.norm.logpdf(b, carried * a, p["maturation_sd"] * new)
                for a, b in pairwise(small)
            ),
            stats.norm.logpdf(p["second_maturation_mean"], 2, 2),
            stats.norm.logpdf(
                p["logit_second_maturation"], p["second_maturation_mean"], p["second_maturation_sd"]
            ).sum(),
        ]
    )


def run_of(s, stage, year, survival):
    left = year - int(stage[0])
    if left not in s["smolt_year"]:
        return s["first_runs"].sel(first_run=f"{stage} {year}").item()
    small, second = (
        expit(s[n].sel(smolt_year=left).item())
        for n in ("logit_maturation", "logit_second_maturation")
    )
    share = {"1SW": small, "2SW": (1 - small) * second, "3SW": (1 - small) * (1 - second)}[stage]
    return s["parr"].sel(egg_year=left - 4).item() * 0.1 * share * survival[stage]


def plain_density(s, river, series, settings, first_medians):
    """Releases have always been a fifth of the catch, where they were recorded."""
    catches = river.tables["catches"].set_index(["stage", "year"])
    counts = river.tables["spawners"].set_index(["stage", "year"])
    rates, fallback = river.tables["catch_rates"].set_index("stage"), river.settings["fallback"]
    closed = catches.groupby("year")["catch"].sum().loc[lambda fish: fish == 0].index
    first_record = catches.dropna().reset_index()["year"].min()
    error_sd = 1.25 * (
        (0.1 / (rates["rate"] * (1 - rates["rate"])))
        .loc[series.table["stage"][series.table["rate"] > 0]]
        .mean()
    )
    density, eggs = priors(s, settings.priors, error_sd), {}
    for stage, year in series.table.query("stage != 'smolt'")[["stage", "year"]].to_numpy():
        run, rate = run_of(s, stage, year, settings.rates.sea_survival()), rates["rate"][stage]
        if f"{stage} {year}" in s["first_run"]:
            density += log_normal(run, first_medians[stage] + s["log_scale"].item(), 1)
        run *= np.exp(s["return_year_effect"].sel(year=year).item())
        knots = s["share_caught_drift"][KNOTS]
        drift = np.interp(year, knots["fished_year"], knots - knots[1:].mean())
        error = (s["share_caught_error"] + s["share_caught_gap"].sel(fished_stage=stage)).item()
        in_season = expit(logit(rate) + s["share_caught_year"].to_series().get(year, 0))
        share = below_one(in_season * expit(logit(rate) + error + drift) / rate)
        released = 0.2 * s["earlier_releases"].item() ** (max(first_record - year, 0) / 5)
        dying = share * (1 - released * 0.93) * (year not in closed)
        if (stage, year) in catches.index and year not in closed:
            killed = catches["catch"][stage, year]
            seen, shown = (killed, 1 - released) if year < first_record else (killed * 1.25, 1)
            size = 1 / ((s["share_caught_sd"].item() * (1 - rate)) ** 2 + 0.05**2)
            density += stats.nbinom.logpmf(seen, size, size / (size + run * share * shown))
            dying = (
                below_one(killed * (1 + 0.07 * released / (1 - released)) / run) if killed else 0
            )
        spawners, name = run * (1 - dying), stage.lower()
        if (stage, year) in counts.index:
            own = counts.xs(year, level="year")
            errors = np.sqrt(np.log1p((own["sd"].clip(lower=0.5) / own["mean"]) ** 2))
            shared = s["shared_count_error"] * s["miscount"].sel(counted_year=year)
            expected = np.log(spawners) + shared.item() * np.average(errors, weights=own["mean"])
            count = np.log(own["mean"][stage]) - errors[stage] ** 2 / 2
            density += stats.norm.logpdf(count, expected, errors[stage])
        eggs[year] = (
            eggs.get(year, 0)
            + spawners * fallback[f"female_share_{name}"] * fallback[f"eggs_{name}"]
        )
    laid = np.array([eggs[year] for year in s["egg_year"].to_numpy()])
    median = laid / (1 / s["egg_survival"].item() + laid / s["capacity"].item())
    deviation = np.log(s["parr"] / median) - s["recruitment_level"]
    return density + heavy(deviation, s["recruitment_sd"].item()) - np.log(s["parr"]).sum().item()


def test_the_density_is_the_plain_models_whatever_the_coordinates():
    river = angled_river(AngledDesign(years=11, size_classes=True, count_every=3))
    catches = river.tables["catches"]
    catches["catch"] = 4 * (catches["catch"] // 4)
    catches["released"] = (catches["catch"] / 4).where(catches["released"].notna())
    river.tables["catches"] = catches.drop(7)  # An unknown catch
    config = checked_config(river.settings)
    series = series_of_all_years(river.tables, config)
    assert series.of("1SW", "closed").sum() == 1
    settings = as_fitted(series, config.fit_settings("assessment"))
    model = model_of(series, settings)
    density, rng = Density(model), np.random.default_rng(1)
    tape, states = record(density).function(), draws.posterior_function(model, density.start)
    rows = [series.calendar.rows(stage)[0] for stage in STAGES]
    first_medians = dict(zip(STAGES, first_run_prior(series, settings, rows)[0], strict=True))

    def difference(position):
        nudges = 1e-6 * np.eye(len(position))
        points = np.concatenate([[position], position + nudges, position - nudges])
        found = states(split(points[None], density.start)).isel(chain=0)
        parts = [found[name].to_numpy().reshape(len(points), -1) for name in UNKNOWNS]
        walks = found["share_caught_drift"][:, KNOTS], found["recruitment_level"]
        values = np.hstack(parts + [np.diff(walk) for walk in walks])[1:]
        jacobian = np.linalg.slogdet(np.subtract(*np.split(values, 2)) / 2e-6)[1]
        plain = plain_density(found.isel(draw=0), river, series, settings, first_medians)
        return tape(position)[0] - plain - jacobian

    first, *others = (
        difference(density.centre + rng.normal(0, 0.5, len(density.centre))) for _ in range(3)
    )
    assert others == pytest.approx([first] * 2, abs=1e-3)


def test_a_run_that_the_prior_makes_smaller_than_its_catch_still_has_spawners():
    tables = annual_tables(years=20)
    tables["catches"]["released"] = tables["catches"]["catch"] // 2
    config = checked_config({"sampler": {"chains": 2, "tune": 50, "draws": 300, "attempts": 1}})
    series = series_of_all_years(tables, config)
    fit = fit_life_cycle(series, config.fit_settings("threshold"))
    assert series.kind == "from_catches" and (fit["prior"]["eggs"] > 0).all()
    assert fit["prior_predictive"]["fish_caught"].notnull().all()


def test_without_counts_the_catches_say_next_to_nothing_of_the_experts_error():
    """A lower rate with larger runs must explain the catches as well, whatever their trend."""
    river = angled_river(AngledDesign(years=12, size_classes=True, habitat=(1, 6)))
    by_year = river.tables["catches"][["year", "stage"]]
    rate = np.linspace(0.3, 0.1, len(by_year))[by_year["year"].argsort().argsort()]
    river.tables["catch_rates"] = by_year.assign(rate=rate, lower=rate * 0.8, upper=rate * 1.2)
    config = checked_config(river.settings)
    model = model_of(series_of_all_years(river.tables, config), config.fit_settings("assessment"))
    density = Density(model)
    point = split(np.tile(density.centre, (1, 2, 1)), density.start)
    point["share_caught_error_centred__"] = np.array([[-1.5, 0.5]])
    states = draws.posterior_function(model, density.start)(point)
    (low, high), fit = states["usual_share_caught"][0], draws.log_likelihood(model, states)
    assert (states["share_caught_drift"] == 0).all()
    factors = (high / low).to_numpy()
    assert np.nanmin(factors) > 1.5 and (np.nanstd(factors, axis=1) < 1e-9).all()
    assert np.ptp(fit["observations"].sum("observation").to_numpy()) < 0.3
