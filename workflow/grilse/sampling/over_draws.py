"""A graph that is written for one draw, evaluated for thousands at once."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import numpy as np
import pytensor.tensor as pt
from pymc.pytensorf import find_rng_nodes
from pytensor.graph import Apply, Constant, Variable
from pytensor.graph.replace import _vectorize_node
from pytensor.tensor.random.basic import DirichletRV
from pytensor.tensor.random.op import RandomVariable
from scipy.special import softmax

from grilse.sampling.graphs import PASSES, SHAPES, Graph, kind_of
from grilse.sampling.tensors import Tensor

_BLOCK = 1000  # Draws at a time, which bounds the memory


class _Dirichlet(DirichletRV):
    """PyTensor's own draws one row at a time."""

    @classmethod
    def rng_fn(cls, rng: np.random.Generator, alphas: np.ndarray, size: Any) -> np.ndarray:
        shape = alphas.shape if size is None else (*size, alphas.shape[-1])
        # These are the logs of gamma variables, which a small weight would round to zero.
        logs = np.log(rng.gamma(alphas + 1, size=shape)) - rng.exponential(size=shape) / alphas
        return softmax(logs, axis=-1)


def _random_over_draws(node: Apply, inputs: list[Variable], draws: Tensor) -> Sequence[Variable]:
    """PyTensor would find no draws here if the first parameter were a constant."""
    generator, size, *parameters = inputs
    if isinstance(size, pt.TensorVariable):
        size = pt.stack([draws, *cast(Constant, size).data])
    op = _Dirichlet() if isinstance(node.op, DirichletRV) else node.op
    return op.make_node(generator, size, *parameters).outputs


def _over_draws(graph: Graph, values: Mapping[Variable, Any], batched: dict[Variable, Any]) -> None:
    """Add each node's counterpart to `batched`. Shapes become constants, which saves much time."""
    draws = next(iter(batched.values())).shape[0]

    def counterpart(variable: Variable) -> Variable:
        if variable in batched:
            return batched[variable]
        if variable.owner is None and not isinstance(variable, pt.TensorVariable):
            return variable
        return variable.type.make_constant(variable.type.filter(values[variable]))

    for node in graph.nodes:
        is_random = isinstance(node.op, RandomVariable)
        if not is_random and (kind_of(node) in SHAPES or batched.keys().isdisjoint(node.inputs)):
            continue
        if kind_of(node) in PASSES:
            batched[node.outputs[0]] = counterpart(node.inputs[0])
            continue
        inputs = [counterpart(variable) for variable in node.inputs]
        if is_random:
            outputs = _random_over_draws(node, inputs, draws)
        else:
            vectorised = _vectorize_node(node.op, node, *inputs)
            outputs = vectorised.outputs if isinstance(vectorised, Apply) else vectorised
        batched.update(zip(node.outputs, outputs, strict=True))


class OverDraws:
    """Some outputs as a function of a seed and of draws, along a first axis, of the inputs."""

    def __init__(self, one_draw: Mapping[Tensor, np.ndarray], outputs: Iterable[Tensor]) -> None:
        self._outputs = list(outputs)
        self._generators = find_rng_nodes(self._outputs)
        single = Graph([*one_draw, *self._generators], self._outputs)
        values = single.every_value(*map(np.asarray, one_draw.values()), *self._streams(0))
        batched: dict[Variable, Any] = {
            v: pt.tensor(dtype=v.dtype, shape=(None, *v.type.shape)) for v in one_draw
        }
        inputs = [*batched.values(), *self._generators]
        _over_draws(single, values, batched)
        results = (batched[v] if v in batched else pt.as_tensor(values[v]) for v in self._outputs)
        self._graph = Graph(inputs, results)

    def _streams(self, seed: Any) -> list[np.random.Generator]:
        return np.random.default_rng(seed).spawn(len(self._generators))

    def __call__(self, seed: Any, *draws: np.ndarray) -> list[np.ndarray]:
        results = self._graph(*draws, *self._streams(seed))
        return [
            np.broadcast_to(x, (len(draws[0]), *np.shape(x))) if np.ndim(x) == output.ndim else x
            for x, output in zip(results, self._outputs, strict=True)
        ]

    def by_chain(self, seed: int, *given: np.ndarray) -> list[np.ndarray]:
        """The same, for draws that are by chain."""
        chains, draws = given[0].shape[:2]
        flat = [x.reshape(chains * draws, *x.shape[2:]) for x in given]
        results: list[np.ndarray] = []
        for start in range(0, chains * draws, _BLOCK):
            block = self([seed, start], *(x[start : start + _BLOCK] for x in flat))
            results = results or [np.empty((chains * draws, *x.shape[1:]), x.dtype) for x in block]
            for whole, x in zip(results, block, strict=True):
                whole[start : start + _BLOCK] = x
        return [x.reshape(chains, draws, *x.shape[1:]) for x in results]
