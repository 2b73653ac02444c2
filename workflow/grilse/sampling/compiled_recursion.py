"""The recursion for PyTensor's own compiler, which is slow to import and seldom needed."""

from collections.abc import Callable
from typing import Any

from pytensor.graph import Op
from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_default_op_cache_key

from grilse.sampling.recursion import Recursion, RecursionGradient, backwards, forwards


@register_funcify_default_op_cache_key(Recursion)
def _compiled_forwards(op: Op, **_: Any) -> Callable:
    return numba_njit(forwards)


@register_funcify_default_op_cache_key(RecursionGradient)
def _compiled_backwards(op: Op, **_: Any) -> Callable:
    return numba_njit(backwards)
