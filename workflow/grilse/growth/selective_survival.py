"""Whether the sea selects larger smolts, as Silve (2019) suspected.

If smolt size is normal with variance σ², and survival rises as exp(b × size), the survivors' sizes
as smolts are normal too, with a mean that is higher by bσ².
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from grilse.biology import ANY_SEA_AGE
from grilse.inputs.measured_fish import ENTRY, at_sea_entry, is_length, offset_sd
from grilse.prepare.trends import MIN_YEARS
from grilse.projection.fitted_river import FittedRiver
from grilse.tables.files import Tables
from grilse.tables.intervals import Z90, interval

_SPREADS = np.linspace(0.005, 2, 200)  # Of the survivors' gain between years, in units of σ
_USUAL_SPREAD = 0.5  # The scale of its half-normal prior


def _within_groups(fish: pd.DataFrame) -> tuple[float, int]:
    """The variance among the fish of a year and stage, and its degrees of freedom."""
    groups = fish.groupby(["smolt_year", "stage"])[ENTRY]
    freedom = max(len(fish) - groups.ngroups, 1)
    return ((fish[ENTRY] - groups.transform("mean")) ** 2).sum() / freedom, freedom


def _survivors(adults: pd.DataFrame, maturing: pd.Series) -> pd.DataFrame:
    """Each year's mean and its variance. The sea ages count by their shares, not their samples.

    A year in which only one was measured gives that one's mean.
    """
    kind = adults["stage"].where(adults["stage"].isin(["1SW", ANY_SEA_AGE]), "later")
    groups = adults.groupby(["smolt_year", kind])[ENTRY].agg(["size", "mean"]).reset_index()
    early, is_aged = groups["smolt_year"].map(maturing), groups["stage"] != ANY_SEA_AGE
    share = early.where(groups["stage"] == "1SW", 1 - early) * is_aged
    year = groups["smolt_year"]
    aged_fish = (groups["size"] * is_aged).groupby(year).transform("sum")
    weight = (aged_fish * share / share.groupby(year).transform("sum")).where(
        is_aged, groups["size"]
    )
    weight /= weight.groupby(year).transform("sum")
    parts = {
        "survivors": groups["size"],
        "survivor_mean": weight * groups["mean"],
        "survivor_variance": _within_groups(adults)[0] * weight**2 / groups["size"],
    }
    return pd.DataFrame(parts).groupby(year).sum()


@dataclass(frozen=True)
class Selection:
    years: pd.DataFrame  # By smolt year, each group's fish, mean, and the variance of that mean
    gain: np.ndarray  # Draws of the survivors' mean less the smolts', in mm
    per_mm: np.ndarray  # Draws of b

    @classmethod
    def of(
        cls, fish: pd.DataFrame, maturing: pd.Series, draws: int, rng: np.random.Generator
    ) -> "Selection":
        """The true gain may differ between years, which widens its interval."""
        smolts = fish[fish["stage"] == "smolt"]
        variance, freedom = _within_groups(smolts)
        years = smolts.groupby("smolt_year")[ENTRY].agg(smolts="size", smolt_mean="mean")
        years["smolt_variance"] = variance / years["smolts"]
        years = years.join(_survivors(fish[fish["stage"] != "smolt"], maturing))
        gains = (years["survivor_mean"] - years["smolt_mean"]).to_numpy()
        errors = (years["smolt_variance"] + years["survivor_variance"]).to_numpy()

        # The standard deviation between years is summed out over a grid.
        weights = 1 / (errors + variance * _SPREADS[:, None] ** 2)
        precision = weights.sum(axis=1)
        mean = weights @ gains / precision
        misfit = (weights * (gains - mean[:, None]) ** 2).sum(axis=1)
        log_chance = np.log(weights).sum(axis=1) - np.log(precision) - misfit
        cell = rng.choice(
            len(_SPREADS), draws, p=softmax((log_chance - (_SPREADS / _USUAL_SPREAD) ** 2) / 2)
        )
        gain = rng.normal(mean[cell], precision[cell] ** -0.5)
        gain += offset_sd(fish, ENTRY) * rng.normal(size=draws)
        return cls(years, gain, gain * rng.chisquare(freedom, draws) / (freedom * variance))

    def explained(self, log_survival: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The share of the variance of log survival, by year and draw, that smolt size removes."""
        means, errors = (self.years[[name]].to_numpy() for name in ("smolt_mean", "smolt_variance"))
        effect = self.per_mm * rng.normal(means, np.sqrt(errors), log_survival.shape)
        # The means' errors are in there twice: once as measured, and once as drawn.
        left = (log_survival - effect).var(axis=0, ddof=1) - 2 * self.per_mm**2 * errors.mean()
        return 1 - left.clip(0) / log_survival.var(axis=0, ddof=1)


def selective_survival(
    fitted: FittedRiver, sizes: pd.DataFrame, returned: np.ndarray
) -> tuple[dict[str, np.ndarray], Tables]:
    """Draws of each effect, and the tables of the figure. `returned` are smolt years."""
    draws, calendar = fitted.draws, fitted.river.calendar
    if (fish := at_sea_entry(sizes, calendar.first, calendar.last)).empty:
        return {}, {}
    rng, shares = np.random.default_rng(draws.settings.seed), draws["joint_maturation"]
    maturing = pd.Series(np.median(shares, axis=-1), calendar.smolt_years)
    selection = Selection.of(fish, maturing, shares.shape[-1], rng)
    effects, years = (
        {"survival_per_mm": selection.per_mm, "survivors_gain": selection.gain},
        selection.years,
    )

    counted = calendar.smolt_years[np.isfinite(draws.series.of("smolt", "mean"))]
    known = years[years.index.isin(counted) & years.index.isin(returned)]
    if len(known) >= MIN_YEARS:
        survival = draws["post_smolt_survival"][known.index - calendar.first]
        of_known = Selection(known, selection.gain, selection.per_mm)
        effects["survival_variance_explained"] = of_known.explained(np.log(survival), rng)
        years = years.join(pd.DataFrame(interval(survival.T), known.index).add_prefix("survival_"))
    for group in ("smolt", "survivor"):
        years[f"{group}_margin"] = Z90 * np.sqrt(years.pop(f"{group}_variance"))
    years["measure"] = "length" if is_length(fish, ENTRY) else "radius"
    return effects, {"entry_sizes": years.reset_index()}
