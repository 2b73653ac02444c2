"""A fit's draws as rivers that `lifecycle.forward` can run, all at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from grilse.arrays import Array
from grilse.biology import REPEAT, SEXES, YEARS_SINCE_SMOLT
from grilse.fits.posterior import Draws, parameter_names, standard_of
from grilse.lifecycle.forward import Conditions, River, Stock
from grilse.lifecycle.lineage import Lineage
from grilse.lifecycle.maturation import Residuals
from grilse.lifecycle.tails import standard_draws
from grilse.lifecycle.threshold import Genes, SeaAgeShares, delays
from grilse.lifecycle.variants import variant_named

RECENT_YEARS = 5  # Future fecundity is the mean of this many last years.
_YEARLY = (
    *("parr", "cohort_age_shares", "recruitment_deviation", "smolts", "smolt_age_shares"),
    *("female_share", "maturation_deviation", "growth", "survival_effect", "maturation_effect"),
    *("logit_second_maturation", "repeat_survival", "survival_level", "recruitment_level"),
    *("liability", "breeding_value", "egg_breeding_value", "log_threshold_gap"),
    *("late_allele", "egg_late_allele", "drift"),
)


@dataclass(frozen=True)
class FittedRiver:
    river: River
    draws: Draws
    yearly: dict[str, np.ndarray]  # With years, and then draws, on the last axes

    @classmethod
    def of(cls, fit: xr.DataTree, chosen: np.ndarray) -> "FittedRiver":
        draws = Draws.of(fit, chosen)
        settings, series = draws.settings, draws.series
        p = {name: draws[name] for name in parameter_names(fit)}
        blank = np.zeros_like(draws["smolts"])
        yearly = dict.fromkeys(
            (
                "survival_effect",
                "maturation_effect",
                "survival_deviation",
                "survival_level",
                "recruitment_level",
            ),
            blank,
        )
        yearly["growth"] = blank + np.nan_to_num(series.of("smolt", "growth"))[:, None]
        yearly |= {name: draws[name] for name in _YEARLY if name in draws}
        if series.counts_smolts:
            expected = p["survival_mean"] + yearly["survival_effect"]
            yearly["survival_deviation"] = logit(draws["post_smolt_survival"]) - expected
        else:
            p |= {
                "survival_mean": blank[0] + logit(settings.assumed_survival),
                "survival_sd": blank[0],
            }
        if series.size_classes:
            p |= {f"maturation_mean_{sex}": p["maturation_mean"] for sex in SEXES}
        river = River(
            draws.calendar,
            variant_named(settings.variant),
            p,
            standard_of(fit),
            draws.known.sea_survival,
            series.usual_ages,
            settings.rates.male_fecundity_ratio,
            series.fixed_female_shares,
        )
        return cls(river, draws, yearly)

    @property
    def years(self) -> int:
        return len(self.yearly["smolts"])

    @cached_property
    def recent_fecundity(self) -> dict[str, np.ndarray]:
        recent = {s: self.draws.series.of(s, "eggs_per_female") for s in self.river.calendar.adults}
        return {
            s: np.exp(np.log(eggs[-RECENT_YEARS:]).mean(keepdims=True))
            for s, eggs in recent.items()
        }

    def stock(self, time: int) -> Stock:
        """The fitted state on the eve of a smolt year: 0 is the first, `years` the one after."""
        calendar, by_age = (
            self.river.calendar,
            self.yearly["parr"] * self.yearly["cohort_age_shares"],
        )
        cohorts = {year: by_age[:, place] for place, year in enumerate(calendar.egg_years[:time])}
        stock = self.draws.known.stock(calendar.first + time, cohorts)
        return (
            replace(stock, lineage=self._lineage(time)) if self.river.variant.threshold else stock
        )

    def genes(self, time: int, of: str = "") -> Genes:
        """Those of a smolt year, or with `egg_` of an egg year, in the threshold model."""
        late = self.yearly.get(f"{of}late_allele")
        return Genes(self.yearly[f"{of}breeding_value"][time], None if late is None else late[time])

    def gap(self, time: int) -> Array | None:
        gaps = self.yearly.get("log_threshold_gap")
        return None if gaps is None else np.exp(gaps[time])

    def _lineage(self, time: int) -> Lineage:
        p, calendar = self.river.parameters, self.river.calendar

        def adults(liability: Array, smolts: Genes, gap: Array | None) -> Genes:
            return SeaAgeShares.of(liability, delays(p), smolts.late, gap).adults(smolts, p["h2"])

        founders = Genes(0.0, p.get("first_late_allele"))
        means = np.stack([p[f"maturation_mean_{sex}"] for sex in SEXES])
        usual_gap = np.exp(p["threshold_gap_mean"]) if "3SW" in calendar.adults else None
        genetics = self.draws.settings.genetics
        return Lineage(
            genetics.parr_share,
            genetics.breeding,
            founders,
            adults(means, founders, usual_gap),
            {year: self.genes(at, "egg_") for at, year in enumerate(calendar.egg_years[:time])},
            {
                year: adults(self.yearly["liability"][:, at], self.genes(at), self.gap(at))
                for at, year in enumerate(calendar.smolt_years[:time])
            },
        )

    def past(self, time: int) -> Conditions:
        """The conditions that a fitted smolt year met."""
        calendar, year = self.river.calendar, self.river.calendar.first + time
        now = {name: values[..., time, :] for name, values in self.yearly.items()}
        runs = {
            stage: self.draws.known.runs[stage, year + YEARS_SINCE_SMOLT.get(stage, 1)]
            for stage in calendar.adults
        }
        # The first smolt years have direct priors, and do not come from the parr.
        direct = time < len(calendar.first_smolt_years)
        repeat = self.yearly.get("repeat_survival")
        return Conditions(
            now["recruitment_deviation"],
            now["cohort_age_shares"],
            now["female_share"],
            now["survival_deviation"],
            now["maturation_deviation"],
            now["growth"],
            {stage: run.exploitation for stage, run in runs.items()},
            {stage: run.eggs_per_female for stage, run in runs.items()},
            now["survival_effect"],
            now["maturation_effect"],
            now.get("logit_second_maturation"),
            None if repeat is None else repeat[year - calendar.egg_years[0]],
            now["smolts"] if direct else None,
            now["smolt_age_shares"] if direct else None,
            threshold_gap=self.gap(time),
            drift=now.get("drift", 0.0),
            survival_level=now["survival_level"],
            recruitment_level=now["recruitment_level"],
        )

    def chance(
        self,
        before: Conditions | None,
        exploitation: dict[str, Array],
        rng: np.random.Generator,
        levels_shift: bool = False,
    ) -> Conditions:
        """New conditions for each draw, in the year after `before`.

        What the model gives a fitted spread is drawn from it. The shares of smolt ages and sexes
        have only a prior, so they are taken, with the covariates, from a fitted year at random.
        A random walk has no long run, so the levels stay as they are unless `levels_shift`.
        """
        p, calendar = self.river.parameters, self.river.calendar
        draws = self.yearly["smolts"].shape[-1]
        year = rng.integers(self.years, size=draws)
        residuals = Residuals(shared="maturation_sd" in p)

        def picked(name: str) -> np.ndarray:
            return self.yearly[name][..., year, np.arange(draws)]

        def level_before(process: str) -> Array:
            if before is None:
                return self.yearly[f"{process}_level"][-1]
            return getattr(before, f"{process}_level")

        levels = {process: level_before(process) for process in ("recruitment", "survival")}
        for process in (each for each in levels if levels_shift and f"{each}_level_step" in p):
            levels[process] = rng.normal(levels[process], p[f"{process}_level_step"])

        def carried_on(process: str, new: Array, level: Array = 0) -> Array:
            if before is None or (carried := p.get(f"{process}_persistence")) is None:
                return new
            last = getattr(before, f"{process}_deviation") - level
            return carried * last + np.sqrt(1 - carried**2) * new

        def deviation(process: str) -> Array:
            heavy = process in self.draws.settings.shifting
            new = p[f"{process}_sd"] * standard_draws(rng, draws, heavy)
            return levels[process] + carried_on(process, new, level_before(process))

        def logit_rate(name: str) -> Array:
            return rng.normal(p[f"{name}_mean"], p[f"{name}_sd"])

        return Conditions(
            deviation("recruitment"),
            picked("cohort_age_shares"),
            picked("female_share"),
            deviation("survival"),
            carried_on("maturation", residuals.by_sex(rng.normal(0, residuals.sd(p)))),
            picked("growth"),
            exploitation,
            self.recent_fecundity,
            picked("survival_effect"),
            picked("maturation_effect"),
            logit_rate("second_maturation") if "second_maturation_mean" in p else None,
            expit(logit_rate("repeat_survival")) if REPEAT in calendar.adults else None,
            threshold_gap=np.exp(logit_rate("threshold_gap")) if "threshold_gap_sd" in p else None,
            drift=rng.normal(size=draws) if "first_late_allele" in p else 0.0,
            survival_level=levels["survival"],
            recruitment_level=levels["recruitment"],
        )


def spaced_draws(fit: xr.DataTree, number: int) -> np.ndarray:
    """At most `number` draws, evenly through the chains."""
    available = fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"]
    return np.linspace(0, available - 1, min(number, available)).astype(int)
