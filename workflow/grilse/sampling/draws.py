"""What a model implies at many draws at once: ArviZ's groups, without a compiler or a loop."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr
from pymc.distributions.shape_utils import change_dist_size
from pymc.pytensorf import find_rng_nodes
from pytensor.graph.traversal import ancestors

from grilse.sampling.density import Point
from grilse.sampling.distributions import stated_distributions
from grilse.sampling.graphs import Graph
from grilse.sampling.over_draws import OverDraws
from grilse.sampling.tensors import Tensor

DRAWS = ("chain", "draw")
_FARTHEST = 250  # A log or logit that runs away under the prior stops here, short of underflow.


def evaluated(
    outputs: Mapping[str, Tensor], given: Mapping[Tensor, np.ndarray], seed: int = 0
) -> dict[str, np.ndarray]:
    """The outputs by chain and draw, where these variables have these draws."""
    function = OverDraws({variable: x[0, 0] for variable, x in given.items()}, outputs.values())
    return dict(zip(outputs, function.by_chain(seed, *given.values()), strict=True))


def labelled(model: pm.Model, values: Mapping[str, np.ndarray], first: tuple = DRAWS) -> xr.Dataset:
    """Values of the model's variables, with their dimensions after `first`."""
    dims = {name: (*first, *model.named_vars_to_dims.get(name, ())) for name in values}
    dataset = xr.Dataset({name: (dims[name], x) for name, x in values.items()})
    coords = {
        dim: list(model.coords.get(dim) or range(size)) for dim, size in dataset.sizes.items()
    }
    return dataset.assign_coords(coords)


def _named(variables: Iterable[Tensor]) -> dict[str, Tensor]:
    return {str(variable.name): variable for variable in variables}


def posterior_function(model: pm.Model, start: Point) -> Callable[[Point], xr.Dataset]:
    """Every free variable and deterministic, as a function of draws of the value variables."""
    variables = _named([*model.free_RVs, *model.deterministics])
    graphs = model.replace_rvs_by_values([*variables.values()])
    function = OverDraws({v: start[v.name] for v in model.value_vars}, graphs)

    def posterior(coordinates: Point) -> xr.Dataset:
        values = function.by_chain(0, *(coordinates[v.name] for v in model.value_vars))
        return labelled(model, dict(zip(variables, values, strict=True)))

    return posterior


def _free(model: pm.Model, draws: xr.Dataset) -> dict[Tensor, np.ndarray]:
    dims = {v: (*DRAWS, *model.named_vars_to_dims.get(v.name, ())) for v in model.free_RVs}
    return {v: draws[v.name].transpose(*order).to_numpy() for v, order in dims.items()}


def observed_data(model: pm.Model) -> xr.Dataset:
    values = Graph([], (model.rvs_to_values[v] for v in model.observed_RVs))()
    return labelled(model, dict(zip(_named(model.observed_RVs), values, strict=True)), ())


def posterior_predictive(model: pm.Model, draws: xr.Dataset, seed: int) -> xr.Dataset:
    return labelled(model, evaluated(_named(model.observed_RVs), _free(model, draws), seed))


def log_likelihood(model: pm.Model, draws: xr.Dataset) -> xr.Dataset:
    """One variable with a place for every observation, so that `arviz.loo` takes the fit whole."""
    terms, labels = [], []
    for variable in model.observed_RVs:
        terms.append(pm.logp(variable, model.rvs_to_values[variable]))
        rows = model.coords[model.named_vars_to_dims[variable.name][0]]
        labels += [(variable.name, f"{variable.name} {row}") for row in rows]
    for potential in model.potentials:
        if rows := getattr(potential.tag, "observations", None):
            terms.append(potential)
            labels += [(potential.name, f"{potential.name} {row}") for row in rows]
    pointwise = evaluated({"all": pt.concatenate(terms).astype("float32")}, _free(model, draws))
    source, names = map(list, zip(*labels, strict=True))
    coords = {"observation": names, "source": ("observation", source), **draws[list(DRAWS)].coords}
    return xr.Dataset({"observations": ((*DRAWS, "observation"), pointwise["all"])}, coords)


def log_prior(model: pm.Model, draws: xr.Dataset, parameters: Iterable[str]) -> xr.Dataset:
    """The log prior of each of these parameters, on its own scale, for power-scaling."""
    stated = {entry.name: entry.density for entry in stated_distributions(model)}
    terms = {n: stated[n] if n in stated else pm.logp(model[n], model[n]) for n in parameters}
    return labelled(model, evaluated(terms, _free(model, draws)))


def prior(
    model: pm.Model, posterior: xr.Dataset, draws: int, seed: int
) -> tuple[xr.Dataset, xr.Dataset]:
    """Draws of the states and the observations from the prior, including those of `follows`.

    A distribution within the life cycle depends on its own earlier years. Drawing it again and
    again with the same random numbers settles one more generation each time, until nothing
    changes. The posterior gives only the shapes.
    """
    stated = {entry.value: entry.dist for entry in stated_distributions(model)}
    dists = {variable: variable for variable in model.free_RVs} | stated
    roots = [v for v, dist in dists.items() if not dists.keys() & ancestors(dist.owner.inputs)]
    sized = [change_dist_size(dists[variable], draws, expand=True) for variable in roots]
    generators = find_rng_nodes(sized)
    streams = np.random.default_rng(seed).spawn(len(generators))
    known = dict(zip(roots, Graph(generators, sized)(*streams), strict=True))
    looped = [value for value in stated if value not in known]
    drawn = [variable for variable in dists if variable not in known and variable not in stated]
    one_draw = (x[0, 0] for x in _free(model, posterior).values())
    state = [np.zeros((draws, *x.shape)) for x in Graph(model.free_RVs, looped)(*one_draw)]
    first = {v: x[0] for v, x in (known | dict(zip(looped, state, strict=True))).items()}
    step = OverDraws(first, [*(stated[value] for value in looped), *drawn])
    for _ in range(max((x.shape[-1] for x in state), default=0) + 1):
        values = step([seed, 1], *known.values(), *state)
        state, earlier = [x.clip(-_FARTHEST, _FARTHEST) for x in values[: len(looped)]], state
        values[: len(looped)] = state
        if all(np.array_equal(*pair) for pair in zip(state, earlier, strict=True)):
            break
    given = {
        v: x[None] for v, x in (known | dict(zip([*looped, *drawn], values, strict=True))).items()
    }
    free = [variable for variable in model.free_RVs if not variable.name.endswith("_coordinate")]
    groups = [*free, *model.deterministics], model.observed_RVs
    states, replicates = (labelled(model, evaluated(_named(g), given, seed)) for g in groups)
    return states, replicates
