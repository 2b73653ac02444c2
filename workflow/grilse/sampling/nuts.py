"""nutpie's No-U-Turn sampler on a PyMC model, in chains that can be run further."""

import contextlib
import logging
import time
from collections.abc import Callable
from types import TracebackType
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pymc as pm
import xarray as xr
from pymc.model.transform.optimization import freeze_dims_and_data

from grilse.errors import GrilseError
from grilse.sampling.density import Density, Point, split
from grilse.sampling.draws import DRAWS
from grilse.sampling.lazy_nutpie import nutpie
from grilse.sampling.recording import record
from grilse.sampling.seeds import seed_for

log = logging.getLogger(__name__)

PROGRESS_SECONDS = 10.0
_STATISTICS = ["diverging", "energy", "n_steps", "step_size", "logp"]
_POLL_MILLISECONDS = 20


type Threads = Callable[[], int]  # How many chains may run just now


def one_thread() -> int:
    return 1


def _taped(density: Density) -> Any:
    from nutpie.compiled_pyfunc import from_pyfunc

    return from_pyfunc(
        len(density.centre),
        record(density).function,
        lambda *seeds: lambda position: {"first_coordinate": position[:1].copy()},
        [density.centre.dtype],
        [(1,)],
        ["first_coordinate"],  # nutpie must store some variable beside the coordinates.
        make_initial_point_fn=lambda seed: density.jittered(np.random.default_rng(seed)),
    )


class Nuts:
    """A model made ready for nutpie: as a tape or, failing that, by nutpie's own compiler."""

    def __init__(self, model: pm.Model) -> None:
        self.density = Density(model)
        try:
            self.compiled, self.layout = _taped(self.density), self.density.start
        except Exception as error:  # A changed library may fail in any way.
            log.warning("Compiling the model, which takes minutes. It has no tape: %s", error)
            from grilse.sampling import compiled_recursion  # noqa: F401

            frozen = freeze_dims_and_data(model)  # Its variables may be in another order.
            self.compiled = nutpie.compile_pymc_model(frozen, var_names=[], freeze_model=False)
            self.layout = {v.name: self.density.start[v.name] for v in frozen.value_vars}

    def check(self, draws: Point, statistics: xr.Dataset) -> None:
        """The sampler's own log density must be the model's, at the draws as they are named.

        It is tried at each chain's last draw, and at the least likely of all.
        """
        theirs = statistics["logp"].to_numpy()
        chains, length = theirs.shape
        last_draws = [(chain, length - 1) for chain in range(chains)]
        for at in (*last_draws, np.unravel_index(theirs.argmin(), theirs.shape)):
            ours = self.density({name: values[at] for name, values in draws.items()})
            if not np.isclose(theirs[at], ours, rtol=1e-8, atol=1e-3):
                raise GrilseError(
                    f"The sampler found a log density of {theirs[at]:.8g} where the model has "
                    f"{ours:.8g}, so its draws are not kept. Install the versions in grilse's "
                    "envs/requirements.txt, and if it happens again, report it."
                )


class _Chain:
    """Each chain has a sampler of its own, so that it can wait while the others catch up."""

    def __init__(self, nuts: Nuts, tune: int, longest: int, **options: Any) -> None:
        self.tune, self.steps_done = tune, 0
        self._sampler: Any = None
        self._running = False
        self._whole: Any = None  # Its trace, once it has reached the longest
        self._start = lambda: nutpie.sample(
            nuts.compiled,
            chains=1,
            cores=1,
            tune=tune,
            draws=longest,
            blocking=False,
            save_warmup=False,
            store_unconstrained=True,
            return_raw_trace=True,
            progress_bar=False,
            progress_callback=self._note,
            progress_rate=_POLL_MILLISECONDS,
            **options,
        )

    def _note(self, chains: list[Any]) -> None:
        (progress,) = chains
        self.steps_done = progress.finished_draws

    def has(self, draws: int) -> bool:
        """It raises whatever has stopped the sampler. The last draw counted may not be stored."""
        if self._running and self._whole is None:
            with contextlib.suppress(TimeoutError):
                self._whole = self._sampler.wait(timeout=0.001).get_arrow_trace()
        return self._whole is not None or self.steps_done > self.tune + draws

    def set_running(self, running: bool) -> None:
        if running == self._running or self._whole is not None:
            return
        if self._sampler is None:
            self._sampler = self._start()
        elif running:
            self._sampler.resume()
        else:
            self._sampler.pause()
        self._running = running

    def after_warm_up(self, draws: int) -> pa.RecordBatch:
        """The statistics of so many draws, with their positions."""
        _, (statistics,) = self._whole or self._sampler.inspect().get_arrow_trace()
        return pa.record_batch(statistics).slice(self.tune, draws)

    def stop(self) -> None:
        if self._sampler is not None and self._whole is None:
            self._sampler.cancel()


class Chains:
    """Chains that keep what they have learnt in warm-up, and go on from where they stopped.

    Their first so many draws depend on the seed alone, and not on the threads or the pauses.
    """

    def __init__(
        self, nuts: Nuts, chains: int, seed: int, threads: Threads, **options: Any
    ) -> None:
        self._layout, self._threads = nuts.layout, threads
        self._chains = [_Chain(nuts, seed=seed_for(seed, n), **options) for n in range(chains)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        for chain in self._chains:
            chain.stop()

    def run_to(self, draws: int) -> None:
        last_told = time.monotonic()
        while True:
            behind = [chain for chain in self._chains if not chain.has(draws)]
            running = behind[: self._threads()]
            for chain in self._chains:
                chain.set_running(chain in running)
            if not behind:
                return
            time.sleep(_POLL_MILLISECONDS / 1000)
            if time.monotonic() - last_told >= PROGRESS_SECONDS:
                last_told = time.monotonic()
                done = [min(c.steps_done / (c.tune + draws), 1) for c in self._chains]
                log.info("Sampling: %.0f%% done", 100 * np.mean(done))

    def first(self, draws: int, every: int) -> tuple[Point, xr.Dataset, int]:
        """Value variables and statistics by chain and draw, and the divergences before thinning."""
        positions, divergences = [], 0
        by_name: dict[str, list[np.ndarray]] = {name: [] for name in _STATISTICS}
        for chain in self._chains:
            batch = chain.after_warm_up(draws)
            divergences += batch["diverging"].true_count
            whole = batch["unconstrained_draw"].flatten().to_numpy().reshape(draws, -1)
            positions.append(whole[::every].copy())
            for name, values in by_name.items():
                values.append(batch[name].to_numpy(zero_copy_only=False)[::every].copy())
        statistics = xr.Dataset(
            {name: (DRAWS, np.stack(values)) for name, values in by_name.items()}
        )
        statistics = statistics.assign_coords({d: range(n) for d, n in statistics.sizes.items()})
        return split(np.stack(positions), self._layout), statistics, divergences
