"""The tape gives PyTensor's density and gradient, or it is refused."""

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special

from grilse.errors import GrilseError
from grilse.sampling import recording
from grilse.sampling.density import Density, split
from grilse.sampling.recording import record
from grilse.sampling.recursion import recursion
from grilse.sampling.tape import Step, Tape

PLAIN = pytensor.compile.Mode(linker="py", optimizer=None)
TIME, WEIGHTS = np.arange(4.0), np.array([0.7, -1.3, 2.1, 0.4])
MATRIX = np.arange(16.0).reshape(4, 4) % 5 / 4 - 0.4


def model_with(term):
    """Its coefficient starts at zero, which hides the term at the initial point."""
    with pm.Model(check_bounds=False) as model:
        x, y = pm.Normal("x", shape=4), pm.Gamma("y", 2, 1, shape=4)
        pm.Potential("term", pm.Normal("coefficient") * (term(x, y) * WEIGHTS).sum())
    return model


def assert_pytensors(model, with_gradient=True):
    density, rng = Density(model), np.random.default_rng(1)
    ours, outputs = record(density).function(), [model.logp()]
    if with_gradient:
        outputs.append(pt.concatenate([g.ravel() for g in pt.grad(outputs[0], model.value_vars)]))
    theirs = pytensor.function(model.value_vars, outputs, PLAIN)
    for position in rng.normal(density.centre, 1, (5, len(density.centre))):
        with np.errstate(all="ignore"):
            expected = theirs(**split(position, density.start))
        for found, wanted in zip(ours(position), expected, strict=False):
            np.testing.assert_allclose(found, wanted, rtol=1e-8, atol=1e-9)


# Each keeps moderate numbers moderate, so that they can be nested.
OF_ONE = {
    "abs": abs,
    "tanh": pt.tanh,
    "sin": pt.sin,
    "cos": pt.cos,
    "clip": lambda x: pt.clip(x, -0.5, 0.8),
    "expm1": lambda x: pt.expm1(pt.sin(x)),
    "exp": lambda x: pt.exp(-(x**2)),
    "log": lambda x: pt.log(1 + pt.sqr(x)),
    "log1p": lambda x: pt.log1p(pt.sigmoid(x)),
    "sqrt": lambda x: pt.sqrt(pt.softplus(x) + 0.1),
    "arcsinh": pt.arcsinh,
    "gammaln": lambda x: pt.gammaln(2 + pt.tanh(x)),
    "erfc": pt.erfc,
    "reciprocal": lambda x: pt.reciprocal(2 + pt.cos(x)),
    "negative": lambda x: -x,
    "cumsum": pt.cumsum,
    "cumprod": lambda x: pt.cumprod(2 + pt.sin(x)) / 9,
    "matrix": lambda x: pt.dot(MATRIX, x),
    "matmul": lambda x: (pt.stack([x, 2 * x]) @ MATRIX)[1],
    "reversed": lambda x: x[::-1],
    "picked": lambda x: x[np.array([3, 0, 0, 2])],
    "centred": lambda x: x - x.mean(),
    "below the most": lambda x: x - (x + TIME / 7).max(),
    "time to a power": lambda x: TIME ** (1.5 + pt.tanh(x)) / 9,
}
OF_TWO = {
    "add": lambda x, y: x + y,
    "subtract": lambda x, y: x - y,
    "multiply": lambda x, y: x * pt.tanh(y),
    "divide": lambda x, y: x / (2 + pt.sin(y)),
    "power": lambda x, y: (1.5 + pt.sin(x)) ** pt.tanh(y),
    "minimum": lambda x, y: pt.minimum(x, y + 0.13),
    "maximum": lambda x, y: pt.maximum(x, y + 0.13),
    "switch": lambda x, y: pt.switch(x > 0.2, y, x),
    "dot": lambda x, y: x * pt.tanh(pt.dot(x, y)),
    "joined": lambda x, y: pt.concatenate([x[1:3], y[:2]]),
    "recursion": lambda x, y: recursion(x, pt.tanh(pt.stack([y, x])) / 2),
    "sum of truths": lambda x, y: y * ((x > -0.3) + (x > 0.4)),
    "count of truths": lambda x, y: y * pt.stack([x > -0.3, x <= 0.4]).sum(axis=0),
    "stack of truths": lambda x, y: y * pt.stack([x[0] > 0.1, x[1] < 0.1, y[0] >= 0.9, x[2] > 0.3]),
    "logic": lambda x, y: x * (((x > 0.1) & (y < 1.3)) | ~(x > -0.6)),
    "any": lambda x, y: y * pt.any(x > 0.6) + x * pt.all(y > 0.3),
}


@pytest.mark.parametrize("name", [*OF_ONE, *OF_TWO])
def test_each_step_has_pytensors_value_and_gradient(name):
    assert_pytensors(model_with(OF_TWO.get(name) or (lambda x, y: OF_ONE[name](x))))


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "y"]),
    lambda inner: (
        st.tuples(st.sampled_from(list(OF_ONE)), inner)
        | st.tuples(st.sampled_from(list(OF_TWO)), inner, inner)
    ),
    max_leaves=6,
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.tuples(st.sampled_from(list(OF_TWO)), EXPRESSIONS, EXPRESSIONS))
def test_so_has_a_random_expression(expression):
    def built(part, x, y):
        if isinstance(part, str):
            return {"x": x, "y": y}[part]
        return (OF_ONE | OF_TWO)[part[0]](*(built(each, x, y) for each in part[1:]))

    assert_pytensors(model_with(lambda x, y: built(expression, x, y)))


def test_a_branch_that_is_not_taken_may_be_nan():
    model = model_with(lambda x, y: pt.switch(x > 0, pt.log(x) * y, -x))
    assert_pytensors(model, with_gradient=False)  # PyTensor's own is NaN, and `record` checks ours.


@pytest.mark.parametrize(
    "term",
    [
        lambda x, y: y * x[x > 0].shape[0],
        lambda x, y: y * x[x > 0].mean(),
        lambda x, y: y[pt.argmax(x)] * x,
        lambda x, y: y * pt.floor(x),
        lambda x, y: y * x.astype("int64"),
        lambda x, y: y * x.astype("float32"),
        lambda x, y: y * pt.exp(x > 0),  # In half precision
    ],
)
def test_what_the_tape_cannot_do_is_refused(term):
    with pytest.raises(NotImplementedError, match="the model"):
        record(Density(model_with(term)))


def test_a_wrong_term_is_found_though_its_coefficient_starts_at_zero(monkeypatch):
    monkeypatch.setitem(recording._STEPS, "Tanh", Step.SIN)
    with pytest.raises(NotImplementedError, match="does not give PyTensor's density"):
        record(Density(model_with(lambda x, y: pt.tanh(x))))


@pytest.mark.parametrize("factor", [1.01, np.nan])
def test_a_wrong_gradient_is_found(monkeypatch, factor):
    right = Tape.function

    def wrong(tape):
        function, factors = right(tape), np.where(np.arange(tape.coordinates) == 2, factor, 1)
        return lambda position: (function(position)[0], function(position)[1] * factors)

    monkeypatch.setattr(Tape, "function", wrong)
    with pytest.raises(NotImplementedError, match="not the slope"):
        record(Density(model_with(lambda x, y: x * y)))


def test_a_discrete_variable_is_refused():
    with pm.Model() as model:
        pm.Normal("x", pm.Poisson("count", 3))
    with pytest.raises(GrilseError, match="`count` is discrete"):
        Density(model)


def test_log_gamma_is_scipys():
    with pm.Model() as model:
        pm.Potential("term", pt.gammaln(pm.Flat("x", initval=2.5)))
    density = record(Density(model)).function()
    for x in np.geomspace(1e-9, 1e9, 200):
        value, (slope,) = density(np.array([x]))
        assert (value, slope) == pytest.approx(
            (special.gammaln(x), special.psi(x)), rel=1e-11, abs=1e-11
        )


def test_the_recursion_is_a_triangular_solve():
    rng = np.random.default_rng(0)
    start, slopes = rng.normal(size=9), rng.normal(size=(3, 9))
    lower = np.eye(9) - sum(np.diag(slopes[lag - 1, lag:], -lag) for lag in (1, 2, 3))
    found = recursion(start, slopes).eval(mode=PLAIN)
    np.testing.assert_allclose(found, linalg.solve_triangular(lower, start, lower=True))
