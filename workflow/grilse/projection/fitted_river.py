"""A fit's draws as rivers that `lifecycle.forward` can run, all at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.special import logit

from grilse.biology import SEXES, YEARS_SINCE_SMOLT
from grilse.fits.posterior import Draws, parameter_names, standard_of
from grilse.lifecycle.forward import Conditions, River, Stock
from grilse.lifecycle.lineage import Lineage
from grilse.lifecycle.threshold import Genes, SeaAgeShares, delays
from grilse.lifecycle.variants import variant_named

RECENT_YEARS = 5  # Future fecundity is the mean of this many last years.
_YEARLY = (
    *("parr", "cohort_age_shares", "recruitment_deviation", "smolts", "smolt_age_shares"),
    *("female_share", "maturation_deviation", "growth", "survival_effect", "maturation_effect"),
    *("logit_second_maturation", "repeat_survival", "survival_level", "recruitment_level"),
    *("liability", "breeding_value", "egg_breeding_value", "log_threshold_gap"),
    *("late_allele", "egg_late_allele", "drift", "return_year_effect"),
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
        if (effects := self.yearly.get("return_year_effect")) is not None:
            # The fish at sea have yet to meet the year in which they come home.
            at_sea = {
                (age, year): run.times(np.exp(-effects[year - calendar.egg_years[0]]))
                for (age, year), run in stock.at_sea.items()
            }
            stock = replace(stock, at_sea=at_sea)
        return (
            replace(stock, lineage=self._lineage(time)) if self.river.variant.threshold else stock
        )

    def genes(self, time: int, of: str = "") -> Genes:
        """Those of a smolt year, or with `egg_` of an egg year, in the threshold model."""
        late = self.yearly.get(f"{of}late_allele")
        return Genes(self.yearly[f"{of}breeding_value"][time], None if late is None else late[time])

    def gap(self, time: int) -> np.ndarray | None:
        gaps = self.yearly.get("log_threshold_gap")
        return None if gaps is None else np.exp(gaps[time])

    def _lineage(self, time: int) -> Lineage:
        p, calendar = self.river.parameters, self.river.calendar

        def adults(liability: np.ndarray, smolts: Genes, gap: np.ndarray | None) -> Genes:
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
        repeat, effects = self.yearly.get("repeat_survival"), self.yearly.get("return_year_effect")
        return Conditions(
            recruitment_deviation=now["recruitment_deviation"],
            cohort_ages=now["cohort_age_shares"],
            female_share=now["female_share"],
            survival_deviation=now["survival_deviation"],
            maturation_deviation=now["maturation_deviation"],
            growth=now["growth"],
            exploitation={stage: run.exploitation for stage, run in runs.items()},
            eggs_per_female={stage: run.eggs_per_female for stage, run in runs.items()},
            survival_effect=now["survival_effect"],
            maturation_effect=now["maturation_effect"],
            logit_second_maturation=now.get("logit_second_maturation"),
            repeat_survival=None if repeat is None else repeat[year - calendar.egg_years[0]],
            return_effect=None if effects is None else effects[year + 1 - calendar.egg_years[0]],
            smolts=now["smolts"] if direct else None,
            smolt_ages=now["smolt_age_shares"] if direct else None,
            threshold_gap=self.gap(time),
            drift=now.get("drift", 0.0),
            survival_level=now["survival_level"],
            recruitment_level=now["recruitment_level"],
        )


def spaced_draws(fit: xr.DataTree, number: int) -> np.ndarray:
    """At most `number` draws, evenly through the chains."""
    available = fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"]
    return np.linspace(0, available - 1, min(number, available)).astype(int)
