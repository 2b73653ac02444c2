"""A PyMC model's log density, as PyTensor itself evaluates it. Both samplers are held to it."""

from collections.abc import Mapping

import numpy as np
import pymc as pm
from pymc.initial_point import make_initial_point_expression

from grilse.errors import GrilseError
from grilse.sampling.graphs import Graph
from grilse.sampling.tensors import Tensor

type Point = dict[str, np.ndarray]  # By the name of each value variable


def initial_point(model: pm.Model) -> Point:
    """`model.initial_point()`, without the second that PyMC spends on compiling it."""
    values = make_initial_point_expression(
        free_rvs=model.free_RVs,
        rvs_to_transforms=model.rvs_to_transforms,
        initval_strategies=model.rvs_to_initial_values,
        return_transformed=True,
    )
    names = [model.rvs_to_values[variable].name for variable in model.free_RVs]
    return dict(zip(names, map(np.asarray, Graph([], values)()), strict=True))


def split(positions: np.ndarray, like: Point) -> Point:
    """Positions, along the last axis, as the variables of `like` in its order."""
    ends = np.cumsum([value.size for value in like.values()])
    parts = np.split(positions, ends[:-1], axis=-1)
    return {
        name: part.reshape((*positions.shape[:-1], *value.shape))
        for (name, value), part in zip(like.items(), parts, strict=True)
    }


def _log_density(model: pm.Model) -> Tensor:
    """`model.logp()`, as one graph.

    PyMC rewrites the variables' part but not the potentials', so all that they share is done twice.
    """
    terms = [pm.logp(variable, model.rvs_to_values[variable]) for variable in model.observed_RVs]
    for variable in model.free_RVs:
        terms.append(pm.logp(variable, variable))
        if transform := model.rvs_to_transforms[variable]:
            value = model.rvs_to_values[variable]
            terms.append(transform.log_jac_det(value, *variable.owner.inputs))
    # One at a time, because NumPy adds at most 32 arrays at once.
    total = sum(term.sum() for term in (*terms, *model.potentials))
    return model.replace_rvs_by_values([total])[0]


class Density:
    def __init__(self, model: pm.Model) -> None:
        if discrete := [variable.name for variable in model.discrete_value_vars]:
            raise GrilseError(
                f"The model's `{discrete[0]}` is discrete, and the sampler moves only continuous "
                "variables. Sum it out, or make it continuous."
            )
        start = initial_point(model)
        self.start = {variable.name: start[variable.name] for variable in model.value_vars}
        self.centre = np.concatenate([value.ravel() for value in self.start.values()])
        self.graph = Graph(model.value_vars, [_log_density(model)])

    def __call__(self, point: Mapping[str, np.ndarray]) -> float:
        return float(self.graph(*(np.asarray(point[name]) for name in self.start))[0])

    def jittered(self, rng: np.random.Generator) -> np.ndarray:
        """A position at which a chain might start."""
        return rng.uniform(self.centre - 1, self.centre + 1)
