"""PyTensor graphs, evaluated node by node. For a few calls, compiling would take far longer."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, cast

import numpy as np
import pytensor
from pytensor.compile import SharedVariable
from pytensor.graph import Apply, Constant, Variable
from pytensor.graph.traversal import toposort

# These return their first input. A check is left out, as in a model without `check_bounds`.
PASSES = {"SpecifyShape", "CheckParameterValue", "Assert", "ViewOp", "TransformedValue"}
SHAPES = {"Shape", "Shape_i"}
# PyTensor would work these out one number at a time.
_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "Cast": np.asarray,
    "Clip": np.clip,
    "Identity": np.asarray,
    "Second": lambda shape, values: np.broadcast_arrays(shape, values)[1],
    "Softplus": lambda x: np.logaddexp(0, x),
}


def without_tracebacks[**P, R](function: Callable[P, R]) -> Callable[P, R]:
    """PyTensor notes where each variable was made, which slows the building of a graph."""

    @wraps(function)
    def plain(*arguments: P.args, **options: P.kwargs) -> R:
        with pytensor.config.change_flags(traceback__limit=0):
            return function(*arguments, **options)

    return plain


def kind_of(node: Apply) -> str:
    return type(node.op).__name__


def performed(node: Apply, inputs: list[Any]) -> list[Any]:
    if kind_of(node) in PASSES:
        return inputs[: len(node.outputs)]
    if function := _ON_ARRAYS.get(type(getattr(node.op, "scalar_op", None)).__name__):
        return [np.array(function(*inputs), node.outputs[0].type.dtype)]
    if kind_of(node) == "Blockwise" and not hasattr(node.tag, "gufunc"):
        node.op.prepare_node(node, None, None, "py")  # Or it would call a C compiler.
    results: list[list] = [[None] for _ in node.outputs]
    node.op.perform(node, inputs, results)
    return [result for (result,) in results]


class Graph:
    """Some outputs as a function of some inputs. What does not depend on those is found once."""

    @np.errstate(all="ignore")
    def __init__(self, inputs: Iterable[Variable], outputs: Iterable[Variable]) -> None:
        self.inputs, self.outputs = list(inputs), list(outputs)
        self.nodes: list[Apply] = []
        self.fixed: dict[Variable, Any] = {}
        varying = set(self.inputs)
        for node in toposort(self.outputs, blockers=self.inputs):
            self._add_leaves(v for v in node.inputs if v not in varying)
            if varying.isdisjoint(node.inputs):
                self._perform(node, self.fixed)
            else:
                varying.update(node.outputs)
                self.nodes.append(node)
        self._add_leaves(v for v in self.outputs if v not in varying)
        last_user = {v: node for node in self.nodes for v in node.inputs if v not in self.outputs}
        self._spent = {n: {v for v in n.inputs if last_user.get(v) is n} for n in self.nodes}

    def _add_leaves(self, variables: Iterable[Variable]) -> None:
        for leaf in (v for v in variables if v not in self.fixed):
            self.fixed[leaf] = (
                leaf.get_value() if isinstance(leaf, SharedVariable) else cast(Constant, leaf).data
            )

    @staticmethod
    def _perform(node: Apply, values: dict[Variable, Any]) -> None:
        results = performed(node, [values[v] for v in node.inputs])
        values.update(zip(node.outputs, results, strict=True))

    def _known(self, inputs: Iterable[Any]) -> dict[Variable, Any]:
        return self.fixed | dict(zip(self.inputs, inputs, strict=True))

    @np.errstate(all="ignore")
    def every_value(self, *inputs: Any) -> Mapping[Variable, Any]:
        values = self._known(inputs)
        for node in self.nodes:
            self._perform(node, values)
        return values

    @np.errstate(all="ignore")
    def __call__(self, *inputs: Any) -> list[Any]:
        values = self._known(inputs)
        for node in self.nodes:
            self._perform(node, values)
            for variable in self._spent[node]:
                del values[variable]
        return [values[output] for output in self.outputs]
