"""Runs of nutpie's No-U-Turn sampler on a PyMC model."""

import logging
import time
from typing import Any

import numpy as np
import nutpie
import pymc as pm
import xarray as xr

from grilse.sampling.recording import record

log = logging.getLogger(__name__)

PROGRESS_SECONDS = 10.0
_STATISTICS = ["diverging", "energy", "n_steps", "step_size", "logp"]


def _taped(model: pm.Model, start: dict[str, np.ndarray]) -> Any:
    from nutpie.compiled_pyfunc import from_pyfunc

    tape = record(model, start)
    centre = np.concatenate([start[variable.name].ravel() for variable in model.value_vars])
    return from_pyfunc(
        len(centre),
        tape.function,
        lambda *seeds: lambda position: {"first_coordinate": position[:1].copy()},
        [centre.dtype],
        [(1,)],
        ["first_coordinate"],  # nutpie must store some variable beside the coordinates.
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(
            centre - 1, centre + 1
        ),
    )


class Nuts:
    """A model made ready for nutpie: as a tape or, failing that, by nutpie's own compiler."""

    def __init__(self, model: pm.Model) -> None:
        start = model.initial_point()
        self.shapes = {variable.name: start[variable.name].shape for variable in model.value_vars}
        try:
            self.compiled = _taped(model, start)
        except Exception as error:  # A changed library may fail in any way.
            log.warning("Compiling the model, which takes minutes. It has no tape: %s", error)
            self.compiled = nutpie.compile_pymc_model(model, var_names=[], freeze_model=True)

    def run(self, **options: Any) -> tuple[dict[str, np.ndarray], xr.Dataset]:
        """Draws of the model's value variables by chain and draw, and the sampler's statistics."""
        last_told = time.monotonic()

        def tell(chains: list[Any]) -> None:
            nonlocal last_told
            if time.monotonic() - last_told >= PROGRESS_SECONDS:
                last_told = time.monotonic()
                done = sum(c.finished_draws for c in chains) / sum(c.total_draws for c in chains)
                log.info("Sampling: %.0f%% done", 100 * done)

        sampler = nutpie.sample(
            self.compiled,
            blocking=False,  # Otherwise an interrupt would pass off part of a run as the whole.
            save_warmup=False,
            store_unconstrained=True,
            progress_bar=False,
            progress_callback=tell,
            progress_rate=250,
            **options,
        )
        statistics = sampler.wait()["sample_stats"].to_dataset()
        position = statistics["unconstrained_draw"].to_numpy()
        ends = np.cumsum([np.prod(shape, dtype=int) for shape in self.shapes.values()])
        parts = zip(self.shapes.items(), np.split(position, ends[:-1], axis=-1), strict=True)
        draws = {name: part.reshape(*part.shape[:2], *shape) for (name, shape), part in parts}
        return draws, statistics[_STATISTICS].drop_attrs()
