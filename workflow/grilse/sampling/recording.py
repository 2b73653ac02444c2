"""A PyMC model's log density, unrolled into a `Tape`.

PyTensor evaluates the graph once, at a real point. That settles every shape and every constant,
and leaves the arithmetic that depends on the coordinates. Anything else is `NotImplementedError`.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
import pymc as pm
from pytensor.compile import SharedVariable
from pytensor.graph import Apply, Variable
from pytensor.graph.traversal import toposort

from grilse.sampling.tape import Step, Tape

# These only move elements about, so they can move the elements' places on the tape instead.
_MOVES = {"DimShuffle", "Reshape", "Subtensor", "AdvancedSubtensor", "Alloc", "Join", "MakeVector"}
# These return their first input. A check is left out, as in a model without `check_bounds`.
_PASSES = {"SpecifyShape", "CheckParameterValue", "Assert", "ViewOp", "TransformedValue"}
_REDUCTIONS = {"Sum": ("Add", 0), "Prod": ("Mul", 1), "Any": ("OR", 0), "All": ("AND", 1)}
_SHAPES = {"Shape", "Shape_i"}


class _Recorder:
    """Each scalar has a number. A step that was taken before, or does nothing, is not added."""

    def __init__(self, coordinates: int) -> None:
        self.entries: list[Any] = [None] * coordinates  # Then a constant, or a step and operands
        self.numbers: dict[Any, int] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def _numbered(self, entry: Any) -> int:
        if entry not in self.numbers:
            self.numbers[entry] = len(self.entries)
            self.entries.append(entry)
        return self.numbers[entry]

    def constant(self, value: float) -> int:
        return self._numbered(float(value))

    def is_constant(self, number: int) -> bool:
        return isinstance(self.entries[number], float)

    def step(self, step: Step, x: int, y: int | None = None) -> int:
        y = self.zero if y is None else y
        if step in (Step.ADD, Step.MULTIPLY) and y != (
            nothing := self.zero if step == Step.ADD else self.one
        ):
            x, y = (y, x) if x == nothing else sorted((x, y))
        match step:
            case Step.ADD | Step.SUBTRACT if y == self.zero:
                return x
            case Step.MULTIPLY | Step.DIVIDE | Step.POWER if y == self.one:
                return x
            case Step.MULTIPLY | Step.KEEP_IF if self.zero in (x, y):
                return self.zero
            case Step.KEEP_IF if self.is_constant(y):
                return x
            case Step.DIVIDE if self.is_constant(y) and y != self.zero:
                return self.step(Step.MULTIPLY, x, self.constant(1 / self.entries[y]))
            case Step.POWER if self.entries[y] == 2:
                return self.step(Step.MULTIPLY, x, x)
        return self._numbered((step, x, y))

    def total(self, *terms: int) -> int:
        return reduce(partial(self.step, Step.ADD), terms, self.zero)

    def switch(self, condition: int, x: int, y: int) -> int:
        if self.is_constant(condition):
            return y if condition == self.zero else x
        otherwise = self.step(Step.KEEP_IF, y, self.step(Step.EQUAL, condition))
        return self.total(self.step(Step.KEEP_IF, x, condition), otherwise)

    def arithmetic(self) -> dict[str, Callable[..., int]]:
        """PyTensor's scalar operations, by name."""
        step = self.step
        less = partial(step, Step.LESS)
        plain = {"Sub": Step.SUBTRACT, "TrueDiv": Step.DIVIDE, "Pow": Step.POWER, "EQ": Step.EQUAL}
        plain |= {"Exp": Step.EXP, "Log": Step.LOG, "Log1p": Step.LOG1P, "Sqrt": Step.SQRT}
        plain |= {"Sigmoid": Step.SIGMOID, "Softplus": Step.SOFTPLUS, "ArcSinh": Step.ARCSINH}
        plain |= {"GammaLn": Step.LOG_GAMMA, "Erfc": Step.ERFC}
        plain |= {"LT": Step.LESS, "AND": Step.MULTIPLY}
        return {
            **{name: partial(step, kind) for name, kind in plain.items()},
            "Add": self.total,
            "Mul": lambda *factors: reduce(partial(step, Step.MULTIPLY), factors),
            "Neg": lambda x: step(Step.SUBTRACT, self.zero, x),
            "Sqr": lambda x: step(Step.MULTIPLY, x, x),
            "GT": lambda x, y: less(y, x),
            "GE": lambda x, y: step(Step.EQUAL, less(x, y)),
            "LE": lambda x, y: step(Step.EQUAL, less(y, x)),
            "OR": lambda x, y: less(self.zero, self.total(x, y)),
            "Switch": self.switch,
            "Minimum": lambda x, y: self.switch(less(x, y), x, y),
            "Maximum": lambda x, y: self.switch(less(y, x), x, y),
            "Second": lambda x, y: y,
            "Identity": lambda x: x,
        }

    def _terms(self, result: int) -> dict[int, float]:
        """`result` as a weighted sum, so that the steps which only add it up need not be taken."""
        weights: dict[int, float] = defaultdict(float, {result: 1.0})
        for number in range(result, -1, -1):
            if number not in weights or not isinstance(self.entries[number], tuple):
                continue
            step, x, y = self.entries[number]
            x, y = (y, x) if step == Step.MULTIPLY and self.is_constant(x) else (x, y)
            if step in (Step.ADD, Step.SUBTRACT):
                weights[x] += (weight := weights.pop(number))
                weights[y] += weight if step == Step.ADD else -weight
            elif step == Step.MULTIPLY and self.is_constant(y):
                weights[x] += weights.pop(number) * self.entries[y]
        return {number: weight for number, weight in weights.items() if weight}

    def tape(self, result: int) -> Tape:
        """Only the steps that lead to `result`."""
        entries, terms = self.entries, self._terms(result)
        needed = set(terms)
        for number in range(result, -1, -1):
            if number in needed and isinstance(entries[number], tuple):
                needed.update(entries[number][1:])
        coordinates = entries.count(None)
        constants, steps = (
            [number for number in sorted(needed) if isinstance(entries[number], kind)]
            for kind in (float, tuple)
        )
        place = {n: i for i, n in enumerate([*range(coordinates), *constants, *steps])}
        rows = [(step, place[x], place[y]) for step, x, y in (entries[n] for n in steps)]
        return Tape(
            coordinates,
            np.array([entries[n] for n in constants]),
            np.array(rows, np.uint32).reshape(-1, 3).T.copy(),
            np.array([place[n] for n in terms], np.uint32),
            np.array([*terms.values()]),
        )


def _each(function: Callable[..., int], *operands: np.ndarray) -> np.ndarray:
    return np.asarray(np.frompyfunc(function, len(operands), 1)(*operands), int)


def _performed(node: Apply, inputs: list[Any]) -> list[Any]:
    results: list[list] = [[None] for _ in node.outputs]
    node.op.perform(node, inputs, results)
    return [result for (result,) in results]


def _record(recorder: _Recorder, node: Apply, values: list, numbers: Callable) -> np.ndarray:
    """The numbers of a node's elements, from the values or the `numbers` of its inputs."""
    op, kind = node.op, type(node.op).__name__
    if kind == "Elemwise":
        name = type(op.scalar_op).__name__
        if name == "Cast" and node.outputs[0].dtype == "float64":
            name = "Identity"
        if function := recorder.arithmetic().get(name):
            return _each(function, *map(numbers, node.inputs))
    elif kind in _MOVES:
        moved = len(values) if kind in ("Join", "MakeVector") else 1
        return _performed(node, [*map(numbers, node.inputs[:moved]), *values[moved:]])[0].astype(
            int
        )
    elif kind in _REDUCTIONS:
        name, empty = _REDUCTIONS[kind]
        combine = np.frompyfunc(recorder.arithmetic()[name], 2, 1, identity=None)
        terms = numbers(node.inputs[0]).astype(object)
        return np.asarray(combine.reduce(terms, op.axis, initial=recorder.constant(empty)), int)
    elif kind == "Recursion":
        start, slopes = map(numbers, node.inputs)
        x = start.tolist()
        for t in range(len(x)):
            for lag, slope in enumerate(slopes[:t, t].tolist(), start=1):
                x[t] = recorder.total(x[t], recorder.step(Step.MULTIPLY, slope, x[t - lag]))
        return np.array(x)
    raise NotImplementedError(f"the model uses {op}")


def record(model: pm.Model, point: Mapping[str, np.ndarray]) -> Tape:
    """The tape of a model's density, checked against PyTensor's own value at `point`."""
    density = sum(term.sum() for term in model.logp(sum=False))  # NumPy adds at most 32 at once.
    values: dict[Variable, Any] = {v: point[v.name] for v in model.value_vars}
    position = np.concatenate([np.ravel(value) for value in values.values()])
    recorder, start = _Recorder(len(position)), 0
    varying: dict[Variable, np.ndarray | NotImplementedError] = {}
    for variable, value in values.items():
        varying[variable] = start + np.arange(np.size(value)).reshape(np.shape(value))
        start += np.size(value)

    def numbers(variable: Variable) -> np.ndarray:
        found = varying.get(variable)
        if isinstance(found, NotImplementedError):
            raise found
        return _each(recorder.constant, values[variable]) if found is None else found

    for node in toposort([density]):
        for leaf in (v for v in node.inputs if v not in values):
            values[leaf] = leaf.get_value() if isinstance(leaf, SharedVariable) else leaf.data
        kind, inputs = type(node.op).__name__, [values[v] for v in node.inputs]
        if kind in _PASSES:
            values[node.outputs[0]] = inputs[0]
            if node.inputs[0] in varying:
                varying[node.outputs[0]] = varying[node.inputs[0]]
            continue
        values |= dict(zip(node.outputs, _performed(node, inputs), strict=True))
        if kind not in _SHAPES and any(v in varying for v in node.inputs):
            try:
                if kind in _MOVES - {"Join", "MakeVector"} and varying.keys() & node.inputs[1:]:
                    raise NotImplementedError("the model indexes by an unknown")
                varying[node.outputs[0]] = _record(recorder, node, inputs, numbers)
            except NotImplementedError as error:  # It matters only if the density needs it.
                varying |= dict.fromkeys(node.outputs, error)

    tape = recorder.tape(int(numbers(density)))
    if not np.isclose(tape.function()(position)[0], values[density], rtol=1e-9):
        raise NotImplementedError("the tape does not give PyTensor's density")
    return tape
