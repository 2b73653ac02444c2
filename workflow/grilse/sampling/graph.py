"""A target as a PyMC model, and that model as machine code. Only this module imports PyMC."""

from typing import Any

import numba
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pytensor.compile.mode import get_mode
from pytensor.graph import graph_replace, rewrite_graph
from pytensor.link.numba.dispatch.basic import numba_njit

from grilse.sampling.target import Target, kind


def pymc_model(target: Target) -> pm.Model:
    """Each coordinate is a free variable, each datum a `pm.Data` and each term a potential."""
    with pm.Model() as model:
        data = {}
        for name, value in target.data.items():
            dtype = "int32" if kind(value) == "indices" else "float64"
            shape = (1,) if kind(value) == "number" else (None,)
            data[name] = pm.Data(f"data_{name}", np.atleast_1d(value).astype(dtype), shape=shape)
        coordinates = {}
        for name, start in target.start.items():
            size = (
                1 if kind(start) == "number" else pm.Data(f"size_{name}", np.int64(np.size(start)))
            )
            coordinates[name] = pm.Flat(name, shape=(size,), initval=np.atleast_1d(start))
        for name, term in target.log_density(coordinates, data).items():
            pm.Potential(f"log_{name}_term", term)
    return model


def _density_and_gradient(target: Target) -> Any:
    """A Numba function of every coordinate and then every datum, each a vector."""
    model = pymc_model(target)
    values = [model.rvs_to_values[model[name]] for name in target.start]
    # The free variables are flat, so the potentials are the whole density.
    density = rewrite_graph(model.potentiallogp, include=["canonicalize", "stabilize"])
    gradient = pt.concatenate(pt.grad(density, values, disconnected_inputs="ignore"))
    data = {model[f"data_{name}"]: model[f"data_{name}"].type() for name in target.data}
    function = pytensor.function(
        [*values, *data.values()],
        graph_replace([density, gradient], data, strict=False),
        mode=get_mode("NUMBA").including("local_remove_all_assert"),
        on_unused_input="ignore",
    )
    return numba_njit(function.vm.jit_fn.py_func)


def _on_packed(function: Any, target: Target) -> Any:
    """`function` with its arguments cut from the block that `native.pack` fills.

    Numba needs the arguments of a call spelt out, so the call is generated.
    """
    sources = ["position"] * len(target.start)
    sources += ["indices" if kind(v) == "indices" else "reals" for v in target.data.values()]
    cuts = (f"cut({source}, bounds, {place})" for place, source in enumerate(sources))
    cut = numba_njit(lambda values, bounds, i: values[bounds[2 * i] : bounds[2 * i + 1]])
    code = f"lambda position, reals, indices, bounds: function({', '.join(cuts)})"
    return numba_njit(eval(code, {"function": function, "cut": cut}))


def compile_target(target: Target) -> dict[str, Any]:
    """The two C callbacks that nutpie needs: the density with its gradient, and a copy."""
    evaluate = _on_packed(_density_and_gradient(target), target)
    types = numba.types
    doubles = types.CPointer(types.double)

    @numba.cfunc(types.int64(types.uint64, doubles, doubles, doubles, types.voidptr))
    def density(size: int, free_values: Any, gradient: Any, result: Any, packed: Any) -> int:
        ends = numba.carray(packed, (5,), np.int64)
        words = numba.carray(packed, (ends[4],), np.int64)
        reals = numba.carray(packed, (ends[4],), np.float64)
        indices = numba.carray(packed, (2 * ends[4],), np.int32)
        free, bounds = words[ends[0] : ends[1]], words[ends[1] : ends[2]]
        position = reals[ends[2] : ends[3]].copy()
        for i in range(len(free)):
            position[free[i]] = free_values[i]
        try:
            value, slope = evaluate(position, reals[ends[3] :], indices[2 * ends[3] :], bounds)
        except Exception:
            return 1
        result[0] = check = value.item()
        for i in range(len(free)):
            gradient[i] = slope[free[i]]
            check += gradient[i]
        return 0 if np.isfinite(check) else 3  # nutpie counts a positive code as a divergence.

    @numba.cfunc(types.int64(types.uint64, types.uint64, doubles, doubles, types.voidptr))
    def keep(size: int, kept_size: int, free_values: Any, kept: Any, packed: Any) -> int:
        for i in range(size):
            kept[i] = free_values[i]
        return 0

    return {"density": density, "keep": keep}
