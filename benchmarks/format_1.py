"""The Scorff's baseline fit beside that of commit 2f88113, in effective draws per CPU second.

That commit is taken from this checkout's history, and run in this environment.
"""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import cost_of_python, result_of
from grilse.fits.posterior import settings_of
from grilse.sampling.convergence import mixing_of
from grilse.sampling.storage import open_fit

EARLIER, SEEDS = "2f88113", (1, 2, 3)

# It runs under either version, each of which takes the settings that it knows.
_JOB = """
import json, sys, time
from grilse.config.fits import FitSettings
from grilse.config.priors import Priors
from grilse.fits.run import fit_life_cycle
from grilse.prepare.series import Series
from grilse.sampling import convergence
from grilse.sampling.storage import save_fit

def known(values, model):
    return {key: value for key, value in values.items() if key in model.model_fields}

given = known(json.loads(sys.argv[2]), FitSettings)
given["priors"] = known(given["priors"], Priors)
del given["rates"]
owner = getattr(convergence, "Nuts", convergence)
name = "run_nuts" if owner is convergence else "run"
run, seconds = getattr(owner, name), []

def timed(*arguments, **options):
    start = time.process_time()
    result = run(*arguments, **options)
    seconds.append(time.process_time() - start)
    return result

setattr(owner, name, timed)
fit = fit_life_cycle(Series.read(sys.argv[1]), FitSettings(**given))
fit.attrs["sampling_seconds"] = sum(seconds)
save_fit(fit, sys.argv[3], [])
"""


def main() -> None:
    settings = settings_of(open_fit(result_of("results/scorff/fits/baseline.nc"))).model_dump()
    settings["sampler"]["attempts"] = 1
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", EARLIER, "workflow"])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch, filter="data")
        sources, path = {EARLIER: f"{scratch}/workflow", "now": "workflow"}, Path(scratch, "fit.nc")
        caches = {"GRILSE_CACHE": scratch, "PYTENSOR_FLAGS": f"base_compiledir={scratch}"}
        rows, shared = [], list[str]()
        for seed in (0, *SEEDS):  # The first run of each fills any cache.
            for version, source in sources.items():
                arguments = (
                    "results/scorff/tables/series.csv",
                    json.dumps(settings | {"seed": seed}),
                    path,
                )
                cost = cost_of_python(_JOB, *arguments, PYTHONPATH=source, **caches)
                fit = open_fit(path)
                shared = shared or list(map(str, fit["posterior"].data_vars))
                ess = mixing_of({name: np.asarray(fit["posterior"][name]) for name in shared})[
                    "ess_bulk"
                ].min()
                rows.append((version, seed, ess, fit.attrs["sampling_seconds"], cost.cpu_seconds))
    table = pd.DataFrame(rows, columns=["version", "seed", "worst_ess", "sampling_s", "job_s"])
    warm = table.query("seed > 0").groupby("version").mean().drop(columns="seed")
    warm["ess_per_s"] = warm["worst_ess"] / warm["sampling_s"]
    print(table.round(1).to_string(index=False), warm.round(1), sep="\n")
    ratio = warm.loc["now", "ess_per_s"] / warm.loc[EARLIER, "ess_per_s"]
    print(f"Sampling gives {ratio:.2f} times the effective draws per CPU second of {EARLIER}.")
    sys.exit(int(ratio < 1))


if __name__ == "__main__":
    main()
