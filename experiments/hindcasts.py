"""Forecasts of the Scorff and of other real rivers, by river and all together."""

import os
import tempfile
from itertools import product
from pathlib import Path

import pandas as pd

from experiments.monitoring import on_two_cores, series_of_all_years
from grilse.config.loading import checked_config, read_settings
from grilse.inputs.account import Account
from grilse.inputs.retrieval import retrieve
from grilse.inputs.scorff import import_scorff
from grilse.inputs.scorff_files import FILES, TABLES
from grilse.tables.files import write_tables
from grilse.validation.hindcast import hindcast
from grilse.validation.scores import score_table

MIRROR = Path(os.environ.get("GRILSE_MIRROR", "../shared/public")).resolve()
RIVERS = Path(os.environ.get("GRILSE_RIVERS", "../shared/rivers")).resolve()
# The Canadian mixes are illustrations, not measurements.
SMOLT_AGES = {
    "nivelle": {1: 0.82, 2: 0.18},
    "saint-jean": {3: 0.65, 4: 0.35},
    "conne": {2: 0.05, 3: 0.70, 4: 0.25},
    "western-arm-brook": {3: 0.3, 4: 0.6, 5: 0.1},
}


def forecasts(job: tuple[tuple[Path, dict], int]) -> pd.DataFrame:
    """Those of one river's folder and settings, from so many years back, by its published runs."""
    (folder, settings), back = job
    config = checked_config(settings | {"hindcast": {"draws": 250}})
    tables = Account.of(folder, config).checked.tables
    tables.pop("trap", None)
    whole = series_of_all_years(tables, config)
    return hindcast(tables, whole, config, back).forecasts.assign(river=folder.name)


def _scorff(scratch: Path) -> Path:
    for file in FILES:
        retrieve(file, scratch / file.name, str(MIRROR))
    paths = [str(scratch / "scorff" / f"{name}.csv") for name in TABLES]
    write_tables(import_scorff(scratch), paths)
    return scratch / "scorff"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rivers = [(_scorff(Path(scratch)), read_settings(Path("config/scorff.yaml")))]
        rivers += [(RIVERS / n, {"fallback": {"smolt_ages": mix}}) for n, mix in SMOLT_AGES.items()]
        made = pd.concat(on_two_cores(forecasts, product(rivers, range(1, 11))), ignore_index=True)
    for by in (["years_ahead", "river", "stage"], ["years_ahead", "stage"]):
        scores = score_table(made, by).query("years_ahead in (1, 3, 5)")
        print(scores.round(3).to_string(index=False))
    unconverged = made.query("converged == False").groupby(["river", "last_year"])
    print("Refits that missed their criteria:", len(unconverged))
