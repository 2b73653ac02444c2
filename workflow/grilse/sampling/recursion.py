"""A linear recursion through the years, as one PyTensor operation with its gradient.

It does the work of a triangular solve in time linear in the years, and compiles far faster than
a scan.
"""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op
from pytensor.graph.replace import _vectorize_node

from grilse.sampling.tensors import Tensor, TensorLike


def forwards(start: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    x = start.copy()
    for t in range(len(x)):
        for lag in range(min(len(slopes), t)):
            x[t] += slopes[lag, t] * x[t - lag - 1]
    return x


def backwards(gradient: np.ndarray, slopes: np.ndarray, x: np.ndarray) -> tuple[Any, Any]:
    of_start, of_slopes = gradient.copy(), np.zeros(slopes.shape)
    for t in range(len(x) - 1, 0, -1):
        for lag in range(min(len(slopes), t)):
            of_start[t - lag - 1] += slopes[lag, t] * of_start[t]
            of_slopes[lag, t] = of_start[t] * x[t - lag - 1]
    return of_start, of_slopes


class RecursionGradient(Op):
    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, inputs, [pt.dvector(), pt.dmatrix()])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        outputs[0][0], outputs[1][0] = backwards(*inputs)

    def infer_shape(self, *arguments: Any) -> Any:
        return arguments[-1][:2]


class Recursion(Op):
    """Any leading axes are draws."""

    __props__ = ()

    def make_node(self, *inputs: Any) -> Apply:
        start, slopes = inputs
        dimensions = max(start.ndim, slopes.ndim - 1)
        return Apply(self, [start, slopes], [pt.tensor(shape=(None,) * dimensions)])

    def perform(self, node: Apply, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        start, slopes = inputs
        start = start + 0 * slopes[..., 0, :]
        x = forwards(np.moveaxis(start, -1, 0), np.moveaxis(slopes, (-2, -1), (0, 1)))
        outputs[0][0] = np.moveaxis(x, 0, -1)

    def pullback(self, inputs: Sequence[Any], outputs: Sequence[Any], gradients: Any) -> Any:
        return RecursionGradient()(gradients[0], inputs[1], outputs[0])


@_vectorize_node.register(Recursion)
def _over_draws(op: Op, node: Apply, *inputs: Tensor) -> Apply:
    return op.make_node(*inputs)


def recursion(start: TensorLike, slopes: TensorLike) -> Tensor:
    """x[t] = start[t] + the sum over lags of slopes[lag − 1, t] × x[t − lag], from a past of 0."""
    return cast(Tensor, Recursion()(pt.as_tensor(start), pt.as_tensor(slopes)))


def carried_over(start: Tensor, share: Tensor) -> Tensor:
    """x[t] = start[t] + share[t] × x[t − 1] along the last axis. The first share must be 0."""
    return recursion(start.ravel(), (share + 0 * start).ravel()[None]).reshape(start.shape)
