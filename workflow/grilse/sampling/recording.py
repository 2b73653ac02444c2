"""A PyMC model's log density, unrolled into a `Tape`.

PyTensor evaluates the graph once, at a real point. That settles every shape and every constant,
and leaves the arithmetic that depends on the coordinates. Anything else is `NotImplementedError`.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
from pytensor.graph import Apply, Variable

from grilse.sampling.density import Density, split
from grilse.sampling.graphs import PASSES, SHAPES, kind_of, performed
from grilse.sampling.recorder import Recorder
from grilse.sampling.tape import Step, Tape

type Operations = dict[str, Callable[..., int]]

# These only move elements about, so they can move the elements' places on the tape instead.
_MOVES = {"DimShuffle", "Reshape", "Subtensor", "AdvancedSubtensor", "Alloc"}
_REDUCTIONS = {
    "Sum": ("Add", 0),
    "Prod": ("Mul", 1),
    "Any": ("OR", 0),
    "All": ("AND", 1),
    "Max": ("Maximum", -np.inf),
    "Min": ("Minimum", np.inf),
}
_STEPS = {
    "Sub": Step.SUBTRACT,
    "TrueDiv": Step.DIVIDE,
    "Pow": Step.POWER,
    "Minimum": Step.MINIMUM,
    "Maximum": Step.MAXIMUM,
    "Exp": Step.EXP,
    "Expm1": Step.EXPM1,
    "Log": Step.LOG,
    "Log1p": Step.LOG1P,
    "Sqrt": Step.SQRT,
    "Sigmoid": Step.SIGMOID,
    "Softplus": Step.SOFTPLUS,
    "Tanh": Step.TANH,
    "Sin": Step.SIN,
    "Cos": Step.COS,
    "ArcSinh": Step.ARCSINH,
    "GammaLn": Step.LOG_GAMMA,
    "Erfc": Step.ERFC,
}
# These give the same in whole numbers or single precision as in the tape's double precision.
_EXACT = ("Add", "Sub", "Mul", "Neg", "Minimum", "Maximum", "Switch", "Second", "Identity")
_POINTS, _TRIES = 3, 20
_NUDGE = 1e-5


def _arithmetic(r: Recorder) -> Operations:
    """PyTensor's scalar operations on numbers, by name."""
    less = partial(r.step, Step.LESS)
    return {name: partial(r.step, step) for name, step in _STEPS.items()} | {
        "Add": r.total,
        "Mul": r.product,
        "Neg": r.negative,
        "Sqr": lambda x: r.product(x, x),
        "Reciprocal": lambda x: r.step(Step.DIVIDE, r.one, x),
        "Abs": lambda x: r.step(Step.MAXIMUM, x, r.negative(x)),
        "Clip": lambda x, low, high: r.switch(less(x, low), low, r.step(Step.MINIMUM, x, high)),
        "Switch": r.switch,
        "Second": lambda x, y: y,
        "Identity": lambda x: x,
    }


def _logic(r: Recorder) -> Operations:
    """Those whose result is true or false. To add such values is to take either."""
    less, equal = partial(r.step, Step.LESS), partial(r.step, Step.EQUAL)

    def either(*truths: int) -> int:
        return less(r.zero, r.total(*truths))

    return {
        "LT": less,
        "GT": lambda x, y: less(y, x),
        "LE": lambda x, y: r.total(less(x, y), equal(x, y)),
        "GE": lambda x, y: r.total(less(y, x), equal(x, y)),
        "EQ": equal,
        "NEQ": lambda x, y: r.is_zero(equal(x, y)),
        "Invert": r.is_zero,
        **dict.fromkeys(("OR", "Add", "Maximum"), either),
        "Cast": lambda x: r.is_zero(r.is_zero(x)),
        **dict.fromkeys(("AND", "Mul", "Minimum"), r.product),
        "Switch": r.switch,
        "Second": lambda x, y: y,
        "Identity": lambda x: x,
    }


def _each(function: Callable[..., int], *operands: np.ndarray) -> np.ndarray:
    return np.asarray(np.frompyfunc(function, len(operands), 1)(*operands), int)


class _Unrolling:
    """The numbers on the recorder of each varying array's elements, or why there are none."""

    def __init__(self, coordinates: int, values: Mapping[Variable, Any]) -> None:
        self.recorder, self.values = Recorder(coordinates), values
        self.varying: dict[Variable, np.ndarray | NotImplementedError] = {}
        self._arithmetic, self._logic = _arithmetic(self.recorder), _logic(self.recorder)

    def numbers(self, variable: Variable) -> np.ndarray:
        places = self.varying.get(variable)
        if isinstance(places, NotImplementedError):
            raise places
        return _each(self.recorder.constant, self.values[variable]) if places is None else places

    def _operation(self, name: str, node: Apply) -> Callable[..., int]:
        dtype = node.outputs[0].type.dtype
        if name == "Cast" and (dtype == "float64" or node.inputs[0].type.dtype == "bool"):
            name = "Identity"
        operations = self._logic if dtype == "bool" else self._arithmetic
        if name not in operations or not (dtype in ("bool", "float64") or name in _EXACT):
            raise NotImplementedError(f"the model uses {name}, in {dtype}")
        return operations[name]

    def _reduced(self, name: str, empty: float, node: Apply, terms: np.ndarray, axis: Any) -> Any:
        combine = np.frompyfunc(self._operation(name, node), 2, 1, identity=None)
        return combine.reduce(terms.astype(object), axis, initial=self.recorder.constant(empty))

    def _recursion(self, start: np.ndarray, slopes: np.ndarray) -> list[int]:
        x, r = start.tolist(), self.recorder
        for t in range(len(x)):
            earlier = enumerate(slopes[:t, t].tolist(), start=1)
            x[t] = reduce(r.total, (r.product(slope, x[t - lag]) for lag, slope in earlier), x[t])
        return x

    def _unrolled(self, node: Apply) -> Any:
        op, kind = node.op, kind_of(node)
        if kind in _MOVES:
            if self.varying.keys() & node.inputs[1:]:
                raise NotImplementedError("the model indexes by an unknown")
            places = [self.values[variable] for variable in node.inputs[1:]]
            return performed(node, [self.numbers(node.inputs[0]), *places])[0]
        if kind in PASSES:
            return self.numbers(node.inputs[0])
        operands = [self.numbers(variable) for variable in node.inputs]
        if kind == "Elemwise":
            return _each(self._operation(type(op.scalar_op).__name__, node), *operands)
        if kind in ("Any", "All") and node.inputs[0].type.dtype != "bool":
            operands = [_each(self._logic["Cast"], operands[0])]
        if kind in _REDUCTIONS:
            return self._reduced(*_REDUCTIONS[kind], node, operands[0], op.axis)
        if kind == "MakeVector":
            return operands
        if kind == "Join":
            return np.concatenate(operands, op.axis)
        if kind == "CumOp":
            combine = np.frompyfunc(self._operation(op.mode.capitalize(), node), 2, 1)
            return combine.accumulate(operands[0].astype(object), op.axis)
        if kind == "Dot" or type(getattr(op, "core_op", None)).__name__ == "Dot":
            left, right = operands[0][..., None], operands[1][..., None, :, :]
            return self._reduced("Add", 0, node, _each(self.recorder.product, left, right), -2)
        if kind == "Recursion":
            return self._recursion(*operands)
        raise NotImplementedError(f"the model uses {op}")

    def add(self, node: Apply) -> None:
        if self.varying.keys().isdisjoint(node.inputs):
            return
        try:
            if kind_of(node) in SHAPES:
                self.numbers(node.inputs[0])  # Only what the tape can hold has a fixed shape.
            else:
                self.varying[node.outputs[0]] = np.asarray(self._unrolled(node), int)
        except NotImplementedError as error:  # It matters only if the density needs it.
            self.varying |= dict.fromkeys(node.outputs, error)


def _check_at(position: np.ndarray, expected: float, tape: Tape) -> None:
    """Once the value is PyTensor's, the gradient must be the slope of that value."""
    function, rounding = tape.function(), tape.rounding(position)
    value, gradient = function(position)
    if not abs(value - expected) <= 1e-9 * (1 + abs(expected)) + rounding < np.inf:
        raise NotImplementedError("the tape does not give PyTensor's density")

    def slope(at: int, nudge: float) -> float:
        moved = position.copy()
        moved[at] += nudge
        return (function(moved)[0] - value) / nudge

    backward, forward = (
        np.array([slope(at, nudge) for at in range(len(position))]) for nudge in (-_NUDGE, _NUDGE)
    )
    # The slopes to either side bracket the gradient, even at a kink.
    margin = 1e-4 * (1 + abs(gradient)) + rounding / _NUDGE
    least, most = np.fmin(backward, forward) - margin, np.fmax(backward, forward) + margin
    if not (np.isfinite(gradient) & (least <= gradient) & (gradient <= most)).all():
        raise NotImplementedError("the tape's gradient is not the slope of its density")


def _check(tape: Tape, density: Density) -> None:
    """At the initial point many coefficients are zero, and would hide their terms."""
    rng, checked = np.random.default_rng(0), 0
    for _ in range(_TRIES):
        position = density.jittered(rng)
        if np.isfinite(expected := density(split(position, density.start))):
            _check_at(position, expected, tape)
            if (checked := checked + 1) == _POINTS:
                return
        elif expected == -np.inf and np.isfinite(tape.function()(position)[0]):
            raise NotImplementedError("the tape allows a point that the model rules out")
    raise NotImplementedError("the density is too seldom finite to check the tape against")


def record(density: Density) -> Tape:
    """The tape of a density, checked in value and gradient at several points."""
    graph, size = density.graph, len(density.centre)
    unrolling = _Unrolling(size, graph.every_value(*density.start.values()))
    places = split(np.arange(size), density.start).values()
    unrolling.varying |= dict(zip(graph.inputs, places, strict=True))
    for node in graph.nodes:
        unrolling.add(node)
    tape = unrolling.recorder.tape(int(unrolling.numbers(graph.outputs[0])))
    _check(tape, density)
    return tape
