"""What a model implies at many draws at once: ArviZ's groups, without a compiler or a loop."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import xarray as xr
from pymc.distributions.shape_utils import change_dist_size
from pymc.pytensorf import find_rng_nodes, reseed_rngs
from pytensor.graph import vectorize_graph
from pytensor.graph.traversal import ancestors, toposort
from pytensor.tensor.random.op import RandomVariable

from grilse.arrays import Array
from grilse.sampling.distributions import laws_of

DRAWS = ("chain", "draw")
_NUMPY = pytensor.compile.Mode(linker="py", optimizer=None)
_FARTHEST = 250  # A log or logit that runs away under the prior stops here, short of underflow.
_BLOCK = 500  # Draws at a time, which bounds the memory


def _function(given: Iterable[Array], outputs: list[Array]) -> Callable[..., list[np.ndarray]]:
    """The outputs as a function of a seed and of draws, along a first axis, of the given."""
    inputs = {v: pt.tensor(dtype=v.dtype, shape=(None, *v.type.shape)) for v in given}
    batched, draws = dict(inputs), next(iter(inputs.values())).shape[0]
    for node in toposort(outputs, blockers=inputs):
        # PyTensor would find no draws here if the first parameter were a constant.
        if isinstance(op := node.op, RandomVariable) and node.outputs[1] not in inputs:
            size, *parameters = node.inputs[1:]
            parameters = vectorize_graph(parameters, batched)
            if isinstance(size, pt.TensorVariable):
                size = pt.concatenate([[draws], size])
            batched[node.outputs[1]] = op.make_node(node.inputs[0], size, *parameters).outputs[1]
    results = vectorize_graph(outputs, batched)
    function = pytensor.function([*inputs.values()], results, _NUMPY, on_unused_input="ignore")
    generators = find_rng_nodes(results)

    def evaluate(seed: Any, *draws: np.ndarray) -> list[np.ndarray]:
        reseed_rngs(generators, seed)
        with np.errstate(all="ignore"):
            found = function(*draws)
        return [
            np.broadcast_to(x, (len(draws[0]), *x.shape)) if x.ndim == output.ndim else x
            for x, output in zip(found, outputs, strict=True)
        ]

    return evaluate


def evaluated(
    outputs: Mapping[str, Array], given: Mapping[Array, np.ndarray], seed: int = 0
) -> dict[str, np.ndarray]:
    """The outputs by chain and draw, where these variables have these draws."""
    chains, draws = next(iter(given.values())).shape[:2]
    flat = [x.reshape(chains * draws, *x.shape[2:]) for x in given.values()]
    function, found = _function(given, list(outputs.values())), {}
    for start in range(0, chains * draws, _BLOCK):
        block = function([seed, start], *(x[start : start + _BLOCK] for x in flat))
        for name, x in zip(outputs, block, strict=True):
            if name not in found:
                found[name] = np.empty((chains * draws, *x.shape[1:]), x.dtype)
            found[name][start : start + _BLOCK] = x
    return {name: x.reshape(chains, draws, *x.shape[1:]) for name, x in found.items()}


def labelled(model: pm.Model, values: Mapping[str, np.ndarray], first: tuple = DRAWS) -> xr.Dataset:
    """Values of the model's variables, with their dimensions after `first`."""
    dims = {name: (*first, *model.named_vars_to_dims.get(name, ())) for name in values}
    dataset = xr.Dataset({name: (dims[name], x) for name, x in values.items()})
    own = {dim: list(model.coords.get(dim) or range(size)) for dim, size in dataset.sizes.items()}
    return dataset.assign_coords(own)


def _named(variables: Iterable[Array]) -> dict[str, Array]:
    return {variable.name: variable for variable in variables}


def posterior(model: pm.Model, coordinates: Mapping[str, np.ndarray]) -> xr.Dataset:
    """Every free variable and deterministic, from draws of the value variables."""
    variables = _named([*model.free_RVs, *model.deterministics])
    graphs = dict(zip(variables, model.replace_rvs_by_values([*variables.values()]), strict=True))
    return labelled(model, evaluated(graphs, {v: coordinates[v.name] for v in model.value_vars}))


def _free(model: pm.Model, draws: xr.Dataset) -> dict[Array, np.ndarray]:
    dims = {v: (*DRAWS, *model.named_vars_to_dims.get(v.name, ())) for v in model.free_RVs}
    return {v: draws[v.name].transpose(*order).to_numpy() for v, order in dims.items()}


def observed_data(model: pm.Model) -> xr.Dataset:
    values = {v.name: model.rvs_to_values[v].eval(mode=_NUMPY) for v in model.observed_RVs}
    return labelled(model, values, ())


def posterior_predictive(model: pm.Model, draws: xr.Dataset, seed: int) -> xr.Dataset:
    return labelled(model, evaluated(_named(model.observed_RVs), _free(model, draws), seed))


def log_likelihood(model: pm.Model, draws: xr.Dataset) -> xr.Dataset:
    """One variable with a place for every observation, so that `arviz.loo` takes the fit whole."""
    terms, labels = [], []
    for variable in model.observed_RVs:
        terms.append(pm.logp(variable, model.rvs_to_values[variable]))
        rows = model.coords[model.named_vars_to_dims[variable.name][0]]
        labels += [(variable.name, f"{variable.name} {row}") for row in rows]
    found = evaluated({"all": pt.concatenate(terms).astype("float32")}, _free(model, draws))
    source, names = map(list, zip(*labels, strict=True))
    coords = {"observation": names, "source": ("observation", source), **draws[list(DRAWS)].coords}
    return xr.Dataset({"observations": ((*DRAWS, "observation"), found["all"])}, coords)


def log_prior(model: pm.Model, draws: xr.Dataset, parameters: Iterable[str]) -> xr.Dataset:
    """The log prior of each of these parameters, on its own scale, for power-scaling."""
    laws = {law.name: law.density for law in laws_of(model)}
    terms = {n: laws[n] if n in laws else pm.logp(model[n], model[n]) for n in parameters}
    return labelled(model, evaluated(terms, _free(model, draws)))


def prior(model: pm.Model, draws: int, seed: int) -> tuple[xr.Dataset, xr.Dataset]:
    """Draws of the states and the observations from the prior, the model's laws included.

    A law of the loop depends on its own earlier years. Drawing it again and again with the same
    random numbers settles one more generation each time, until nothing changes.
    """
    laws = {law.value: law.dist for law in laws_of(model)}
    dists = {variable: variable for variable in model.free_RVs} | laws
    roots = [v for v, dist in dists.items() if not dists.keys() & ancestors(dist.owner.inputs)]
    sized = [change_dist_size(dists[variable], draws, expand=True) for variable in roots]
    known = dict(zip(roots, pm.draw(sized, random_seed=seed, mode=_NUMPY), strict=True))
    looped = [value for value in laws if value not in known]
    drawn = [variable for variable in dists if variable not in known and variable not in laws]
    shapes = model.replace_rvs_by_values([value.shape for value in looped])
    shapes = pytensor.function(model.value_vars, shapes, _NUMPY, on_unused_input="ignore")
    state = [np.zeros((draws, *shape)) for shape in shapes(**model.initial_point())]
    step = _function([*known, *looped], [*(laws[value] for value in looped), *drawn])
    for _ in range(max((x.shape[-1] for x in state), default=0) + 1):
        found = step([seed, 1], *known.values(), *state)
        state, earlier = [x.clip(-_FARTHEST, _FARTHEST) for x in found[: len(looped)]], state
        found[: len(looped)] = state
        if all(np.array_equal(*pair) for pair in zip(state, earlier, strict=True)):
            break
    given = {
        v: x[None] for v, x in (known | dict(zip([*looped, *drawn], found, strict=True))).items()
    }
    free = [variable for variable in model.free_RVs if not variable.name.endswith("_coordinate")]
    groups = [*free, *model.deterministics], model.observed_RVs
    states, replicates = (labelled(model, evaluated(_named(g), given, seed)) for g in groups)
    return states, replicates
