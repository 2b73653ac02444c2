"""The four nested GAMs of Nevoux et al. (2020): constant, age, age + trend, a trend per age.

The smooths are thin-plate regression splines (Wood 2003) whose smoothness minimises UBRE for
counts and GCV for lengths, which are mgcv's defaults. statsmodels supplies the families and the
weighted fits; its own `GLMGam` mishandles binomial counts, so the penalty is added here.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy import linalg, optimize
from statsmodels.genmod import families
from statsmodels.regression.linear_model import OLS

from grilse.inputs.life_history import MIN_TREND_YEARS

MODELS = ("constant", "age", "age + trend", "trend per age")
MAX_BASIS = 10
_LOG_SMOOTHING = (-12.0, 16.0)
# A weak prior on each age's logit share, without which a sample of one sex says nothing at all.
_LOGIT_SD = 2.5


@dataclass(frozen=True)
class _Spline:
    """A smooth of year that sums to zero over the data."""

    knots: np.ndarray
    to_basis: np.ndarray
    root_penalty: np.ndarray

    @staticmethod
    def _raw(years: np.ndarray, knots: np.ndarray) -> np.ndarray:
        x, at = ((v - knots.mean()) / np.ptp(knots) for v in (years, knots))
        return np.column_stack([np.abs(x[:, None] - at) ** 3, np.ones(len(x)), x])

    @classmethod
    def through(cls, years: np.ndarray) -> "_Spline":
        knots = np.unique(years).astype(float)
        radial, linear = np.hsplit(cls._raw(knots, knots), [len(knots)])
        values, vectors = linalg.eigh(radial)
        leading = vectors[:, np.argsort(-np.abs(values))[:MAX_BASIS]]
        wiggly = leading @ linalg.null_space(linear.T @ leading)
        to_basis = linalg.block_diag(wiggly, np.eye(2))
        root = np.pad(linalg.cholesky(wiggly.T @ radial @ wiggly), ((0, 0), (0, 2)))
        centred = linalg.null_space(cls._raw(years, knots).mean(axis=0, keepdims=True) @ to_basis)
        return cls(knots, to_basis @ centred, root @ centred)

    def basis(self, years: np.ndarray) -> np.ndarray:
        return self._raw(years, self.knots) @ self.to_basis


@dataclass(frozen=True)
class _Design:
    model: str
    ages: list[str]
    spline: _Spline | None
    spans: pd.DataFrame  # The first and last year with data, by age

    def blocks(self, rows: pd.DataFrame) -> list[np.ndarray]:
        """The parametric columns, then those of each smooth."""
        by_age = np.column_stack([rows["age"] == age for age in self.ages]).astype(float)
        blocks = [np.ones((len(rows), 1)) if self.model == "constant" else by_age]
        if self.spline:
            shared, age_spans = (
                self.model == "age + trend",
                self.spans.loc[rows["age"]].to_numpy().T,
            )
            # Outside the years that inform it, a trend holds its last value.
            limits = self.spline.knots[[0, -1]] if shared else age_spans
            basis = self.spline.basis(np.clip(rows["year"].to_numpy(float), *limits))
            blocks += [basis] if shared else [basis * column[:, None] for column in by_age.T]
        return blocks

    def matrix(self, rows: pd.DataFrame) -> np.ndarray:
        return np.hstack(self.blocks(rows))


@dataclass(frozen=True)
class Gam:
    design: _Design
    coefficients: np.ndarray
    covariance: np.ndarray  # The Bayesian one, which allows for smoothing bias
    scale: float
    edf: float
    aic: float
    criterion: float

    def predict(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The linear predictor and its standard error at rows of `year` and `age`."""
        matrix = self.design.matrix(rows)
        return matrix @ self.coefficients, np.sqrt(
            np.sum(matrix @ self.covariance * matrix, axis=1)
        )

    def simulate(self, rows: pd.DataFrame, draws: int, rng: np.random.Generator) -> np.ndarray:
        drawn = rng.multivariate_normal(
            self.coefficients, self.covariance, draws, check_valid="ignore"
        )
        return drawn @ self.design.matrix(rows).T


def _fit(design: _Design, rows: pd.DataFrame, binomial: bool) -> Gam:
    blocks = design.blocks(rows)
    matrix, y, size = np.hstack(blocks), rows["value"].to_numpy(float), len(rows)
    trials = rows["trials"].to_numpy(float) if binomial else np.ones(size)
    family = families.Binomial() if binomial else families.Gaussian()

    def at(log_smoothing: np.ndarray) -> Gam:
        roots = [np.eye(blocks[0].shape[1]) * binomial / _LOGIT_SD] + [
            np.exp(log_penalty / 2) * np.sqrt(trials.sum()) * design.spline.root_penalty / 10
            for log_penalty in log_smoothing
            if design.spline
        ]
        # The faint ridge keeps a trend estimable where the years hardly vary.
        root = np.vstack([linalg.block_diag(*roots), 1e-4 * np.eye(matrix.shape[1])])
        mean = (trials * y + 0.5) / (trials + 1) if binomial else y
        for _ in range(50 if binomial else 1):
            weight = np.sqrt(trials * family.weights(mean))
            working = family.link(mean) + (y - mean) * family.link.deriv(mean)
            stacked = np.vstack([matrix * weight[:, None], root])
            step = OLS(np.pad(working * weight, (0, len(root))), stacked, hasconst=True).fit("qr")
            previous, mean = mean, family.fitted(matrix @ step.params)
            if np.abs(mean - previous).max() < 1e-8:
                break
        inverse = step.normalized_cov_params
        edf = float(matrix.shape[1] - np.sum(root @ inverse * root))
        deviance = family.deviance(y, mean, var_weights=trials)
        if binomial:
            scale, criterion = 1.0, (deviance + 2 * edf) / size
            counted = families.Binomial()
            counted.n = trials
            aic = 2 * edf - 2 * counted.loglike(y, mean)
        else:
            scale, criterion = deviance / (size - edf), np.log(size * deviance / (size - edf) ** 2)
            aic = 2 * (edf + 1) - 2 * family.loglike(y, mean, scale=deviance / size)
        return Gam(design, step.params, inverse * scale, scale, edf, float(aic), criterion)

    smooths = len(blocks) - 1
    if not smooths:
        return at(np.empty(0))
    # The criterion can have several minima, so a grid picks the basin.
    start = np.zeros(smooths)
    for first in range(0, smooths, 2):  # Two smooths at a time, or the grid would be vast.
        pairs = product(np.linspace(*_LOG_SMOOTHING, 11), repeat=min(2, smooths - first))
        grid = [np.r_[start[:first], pair, start[first + 2 :]] for pair in pairs]
        start = min(grid, key=lambda point: at(point).criterion)
    best = optimize.minimize(
        lambda point: size * at(point).criterion,
        start,
        method="L-BFGS-B",
        bounds=[_LOG_SMOOTHING] * smooths,
        options={"eps": 1e-4},
    )
    return at(best.x)


def fit_gams(rows: pd.DataFrame, binomial: bool) -> dict[str, Gam]:
    """Every model that the rows can support. Columns: `year`, `age`, `value` and `trials`."""
    ages, years = sorted(rows["age"].unique()), rows.groupby("age")["year"].nunique()
    supported = {
        "constant": True,
        "age": len(ages) > 1,
        "age + trend": years.max() >= MIN_TREND_YEARS and (binomial or len(rows) > 2 * MAX_BASIS),
        "trend per age": len(ages) > 1
        and years.min() >= MIN_TREND_YEARS
        and (binomial or len(rows) > 4 * MAX_BASIS),
    }
    gams, spans = {}, rows.groupby("age")["year"].agg(["min", "max"])
    for model in filter(supported.get, MODELS):
        spline = _Spline.through(rows["year"].to_numpy(float)) if "trend" in model else None
        gams[model] = _fit(_Design(model, ages, spline, spans), rows, binomial)
    return gams


def best(gams: dict[str, Gam]) -> Gam:
    return min(gams.values(), key=lambda gam: gam.aic)


def comparison(gams: dict[str, Gam]) -> pd.DataFrame:
    return pd.DataFrame(
        {"model": model, "aic": gam.aic, "edf": gam.edf, "selected": gam is best(gams)}
        for model, gam in gams.items()
    )
