"""What a river's catches and its experts say before any fit, by row of the series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.arrays import Array, exp, log
from grilse.config.priors import Normal
from grilse.prepare.series import Series

_RELEASE_YEARS = 5  # The prior `earlier_releases` is for this long before the first record.
_NEAREST_RATES = 5  # A year without a rate has the median of so many.
_MOST_RELEASED = 0.95  # Of the fish caught, in a year that has no record of it
_OTHER_STAGE = 0.1  # The weight of another stage's releases beside a stage's own
_TOO_NARROW = 1.25  # An sd of the experts' error, in half-widths of their range
_LEAST_SD, _MOST_SD = 0.2, 1.5  # Of the experts' error, on the logit scale


def _nearby_release_share(series: Series) -> np.ndarray:
    """The share released in the recorded years, of which a year further off weighs less."""
    recorded = np.isfinite(series.column("released")) & (series.fish_caught > 0)
    years, stages = series.table["year"].to_numpy(), series.table["stage"].to_numpy()
    if not recorded.any():
        return np.zeros(len(years))
    weights = np.exp(-abs(years[:, None] - years[recorded]) / 2)
    weights *= np.where(stages[:, None] == stages[recorded], 1, _OTHER_STAGE)
    released, caught = series.column("released")[recorded], series.fish_caught[recorded]
    return np.minimum(weights @ released / (weights @ caught), _MOST_RELEASED)


def _expected_logits(series: Series) -> np.ndarray:
    """The experts' rates, carried over the gaps. A stage without any has those of the others."""
    table = series.table.assign(logit=logit(series.table["rate"].clip(0.005, 0.95)))
    given, logits = table.dropna(subset="logit"), np.zeros(len(table))
    for stage, rows in table.groupby("stage"):
        of_stage = given[given["stage"] == stage]
        yearly = (of_stage if len(of_stage) else given).groupby("year")["logit"].mean()
        # One odd season must not speak for the years beside it.
        usual = yearly.rolling(_NEAREST_RATES, min_periods=1, center=True).median()
        logits[rows.index] = (
            rows["year"]
            .map(yearly)
            .fillna(pd.Series(np.interp(rows["year"], usual.index, usual), rows.index))
        )
    return logits


def _experts_error(series: Series) -> float:
    """Experts' ranges are too narrow, so each side of a range counts as less than one sd."""
    rows = series.table.dropna(subset="rate")
    rate = rows["rate"].clip(0.005, 0.95)
    on_logits = (rows["rate_upper"] - rows["rate_lower"]) / 2 / (rate * (1 - rate))
    return float(np.clip(_TOO_NARROW * on_logits.mean(), _LEAST_SD, _MOST_SD))


@dataclass(frozen=True)
class CatchRecord:
    """The releases follow docs/model.md, eq. 18."""

    is_open: np.ndarray
    is_recorded: np.ndarray  # Whether the fish released were counted
    released_share: np.ndarray  # Of the fish caught: as recorded, or else as in nearby years
    years_before_record: np.ndarray
    expected_logit: np.ndarray  # Of the share of the run that is caught
    typical_logit: np.ndarray  # Its mean over the years of the row's stage
    error_sd: float  # Of that logit. The error is common to the years.

    @classmethod
    def of(cls, series: Series, without_experts: Normal) -> "CatchRecord":
        released, caught = series.column("released"), series.fish_caught
        years, is_recorded = series.table["year"].to_numpy(), np.isfinite(released)
        share = _nearby_release_share(series)
        np.divide(released, caught, out=share, where=is_recorded & (caught > 0))
        on_record = years[is_recorded & (caught > 0)]
        first_record = on_record.min() if len(on_record) else years.min()
        has_experts = series.table["rate"].notna().any()
        expected = pd.Series(
            _expected_logits(series) if has_experts else without_experts.mean, series.table.index
        )
        return cls(
            series.column("closed") == 0,
            is_recorded,
            share,
            np.maximum(first_record - years, 0),
            expected.to_numpy(),
            expected.groupby(series.table["stage"]).transform("mean").to_numpy(),
            _experts_error(series) if has_experts else without_experts.sd,
        )

    @property
    def expected(self) -> np.ndarray:
        return expit(self.expected_logit)

    @property
    def uncaught(self) -> np.ndarray:
        """The share expected to escape. It turns a small change in logit into one in log share."""
        return expit(-self.expected_logit)

    def departure(self, share: Array) -> Array:
        """How far a share caught is from the one expected, on about the scale of logits."""
        return log(share / (1 - self.uncaught)) / self.uncaught

    @property
    def has_earlier_years(self) -> bool:
        return bool((self.years_before_record * self.released_share * self.is_open).any())

    def released(self, earlier_releases: Array) -> Array:
        """The share of the fish caught that were released. Before its record, it was smaller."""
        fading = exp(log(earlier_releases) * (self.years_before_record / _RELEASE_YEARS))
        return self.released_share * fading

    def reported(self, earlier_releases: Array) -> Array:
        """The share of the fish caught that the catches table shows."""
        return 1 - self.released(earlier_releases) * (~self.is_recorded).astype(float)

    def dying(self, earlier_releases: Array, release_mortality: float) -> Array:
        """The share of the fish caught that were killed, or died after their release."""
        return 1 - self.released(earlier_releases) * (1 - release_mortality)
