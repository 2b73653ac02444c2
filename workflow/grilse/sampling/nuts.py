"""One run of nutpie's No-U-Turn sampler."""

import logging
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import nutpie
import xarray as xr
from nutpie.sample import CompiledModel

from grilse.sampling.native import callbacks, pack
from grilse.sampling.target import Target

log = logging.getLogger(__name__)

PROGRESS_SECONDS = 10.0


@dataclass(frozen=True)
class _Compiled(CompiledModel):
    """What `nutpie.compile_pymc_model` returns, but around code from the cache."""

    target: Target

    @property
    def n_dim(self) -> int:
        return len(self.target.free)

    @property
    def coords(self) -> dict[str, Any]:
        return {}

    def _make_sampler(self, settings: Any, init_mean: Any, cores: int, *rest: Any) -> Any:
        lib, target, size = nutpie._lib, self.target, self.n_dim
        address, packed = callbacks(target), pack(target)
        start = target.flatten(target.start)[target.free]
        scatter = target.flatten(target.scatter, 1.0)[target.free]
        sizes: dict[str, int] = {}
        model = lib.PyMcModel(
            lib.LogpFunc(address["density"], packed.ctypes.data, packed),
            lib.ExpandFunc(size, size, address["keep"], packed.ctypes.data, packed),
            lib.PyVariable.new_variables(["position"], ["float64"], [(size,)], sizes, {}),
            size,
            sizes,
            {},
            lambda seed: start + scatter * np.random.default_rng(seed).uniform(-1, 1, size),
            None,
        )
        return lib.PySampler.from_pymc(settings, cores, model, *rest)


def run_nuts(target: Target, **options: Any) -> tuple[np.ndarray, xr.Dataset]:
    """Draws of the free coordinates, by chain and draw, and the sampler's statistics."""
    callbacks(target)  # Any compiling is done before the clock starts.
    last_told = time.monotonic()

    def tell(chains: list[Any]) -> None:
        nonlocal last_told
        if time.monotonic() - last_told >= PROGRESS_SECONDS:
            last_told = time.monotonic()
            done = sum(c.finished_draws for c in chains) / sum(c.total_draws for c in chains)
            log.info("Sampling: %.0f%% done", 100 * done)

    trace = nutpie.sample(
        _Compiled(dims={}, target=target, reparameterized_names=[]),
        save_warmup=False,
        progress_bar=False,
        progress_callback=tell,
        progress_rate=250,
        **options,
    )
    statistics = trace["sample_stats"].to_dataset()
    kept = ["diverging", "energy", "n_steps", "step_size", "logp"]
    return trace["posterior"]["position"].to_numpy(), statistics[kept].drop_attrs()
