"""The Scorff's baseline fit beside JAGS and Stan: speed, and whether the posteriors agree."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.baseline import comparable
from benchmarks.jags import run_jags
from benchmarks.measure import cost_of_python, result_of
from benchmarks.stan import run_stan
from grilse.fits.fitting import model_of
from grilse.fits.posterior import series_of, settings_of
from grilse.sampling.nuts import Chains, Nuts, one_thread
from grilse.sampling.seeds import seed_for
from grilse.sampling.storage import open_fit

# With about 500 comparisons, an honest pair of samplers passes this 997 times in 1000.
MOST_ERRORS = 4.5

_JOB = """
import sys
from grilse.config.fits import FitSettings
from grilse.fits.fitting import fit_life_cycle
from grilse.prepare.series import Series
from grilse.sampling.storage import save_fit
settings = FitSettings.model_validate_json(sys.argv[2])
save_fit(fit_life_cycle(Series.read(sys.argv[1]), settings), sys.argv[3], [sys.argv[1]])
"""


def _stacked(draws: dict[str, np.ndarray]) -> np.ndarray:
    return np.moveaxis(np.concatenate(list(draws.values()), axis=-1), -1, 0)


def worst_ess(draws: dict[str, np.ndarray]) -> tuple[float, str]:
    return min(
        (array_stats.ess(_stacked({n: v}), method="bulk").min(), n) for n, v in draws.items()
    )


def disagreement(ours: dict[str, np.ndarray], theirs: dict[str, np.ndarray]) -> np.ndarray:
    """Differences between the samplers, in Monte Carlo standard errors.

    Each unknown is replaced by its rank in our draws, so that skewed ones compare as soundly as
    the rest. The mean rank tests location, and its mean distance from the middle tests spread.
    """
    mine, other = _stacked(ours), _stacked(theirs)
    ranks = [
        np.array(
            [
                np.searchsorted(np.sort(ref, axis=None), x) / ref.size
                for ref, x in zip(mine, sample, strict=True)
            ]
        )
        for sample in (mine, other)
    ]
    scores = []
    for statistic in (ranks, [np.abs(rank - 0.5) for rank in ranks]):
        first, second = (values.mean(axis=(1, 2)) for values in statistic)
        scores.append(
            (first - second) / np.hypot(*(array_stats.mcse(v, method="mean") for v in statistic))
        )
    return np.concatenate(scores)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=150_000, help="of each JAGS chain")
    parser.add_argument("--only", choices=["JAGS", "Stan"])
    arguments = parser.parse_args()
    rivals: dict[str, tuple[str, Callable]] = {
        "JAGS": ("jags", partial(run_jags, iterations=arguments.iterations)),
        "Stan": ("Rscript", run_stan),
    }
    rivals = {name: rival for name, rival in rivals.items() if arguments.only in (None, name)}
    if not all(shutil.which(command) for command, _ in rivals.values()):
        sys.exit("This needs JAGS and rstan. On Debian: apt-get install jags r-cran-rstan")
    scorff = open_fit(result_of("results/scorff/fits/baseline.nc"))
    settings = settings_of(scorff)
    binomial = settings.observation.model_copy(update={"sex_counts": "binomial"})
    settings = settings.model_copy(update={"observation": binomial})
    nuts, sampler = Nuts(model_of(series_of(scorff), settings)), settings.sampler

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "fit.nc")
        job = cost_of_python(
            _JOB, "results/scorff/tables/series.csv", settings.model_dump_json(), path
        )
        fit = open_fit(path)
        # The job's own chains again, from the same seed, to time the sampling alone.
        start, length = time.process_time(), int(fit.attrs["sampled_draws"])
        options = sampler.model_dump(include={"chains", "tune", "target_accept"})
        seed = seed_for(seed_for(settings.seed, "baseline"), 1)
        with Chains(nuts, seed=seed, threads=one_thread, longest=length, **options) as chains:
            chains.run_to(length)
        our_seconds = time.process_time() - start
        results = {name: run(fit, Path(scratch)) for name, (_, run) in rivals.items()}

    if fit.attrs["attempts"] > 1:
        sys.exit("The fit needed a retry, so one attempt's time does not describe it.")
    ours, rates, worst = comparable(fit), {}, 0.0
    for name, (draws, seconds) in ({"grilse": (ours, our_seconds)} | results).items():
        ess, slowest = worst_ess(draws)
        rates[name] = ess / seconds
        print(
            f"{name}: worst bulk ESS {ess:.0f} ({slowest}) in {seconds:.1f} CPU s with warm-up: "
            f"{rates[name]:.2f} a second"
        )
    print(f"A whole job of grilse takes {job}.")
    for name, (draws, _) in results.items():
        scores = disagreement(ours, draws)
        typical, largest = np.sqrt(np.mean(scores**2)), np.abs(scores).max()
        worst = max(worst, largest)
        print(
            f"grilse is {rates['grilse'] / rates[name]:.1f} times as fast as {name}. Their "
            f"{len(scores)} differences, in standard errors: RMS {typical:.2f}, most {largest:.2f}."
        )
    if worst > MOST_ERRORS:
        sys.exit("The posteriors DISAGREE.")
    print("The posteriors agree.")


if __name__ == "__main__":
    main()
