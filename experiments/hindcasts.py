"""One-year forecasts of the Scorff and of other real rivers, by river and all together."""

import os
import subprocess
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from grilse.tables.files import read_tables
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


def forecasts(folder: Path, river: str, config: dict) -> pd.DataFrame:
    (folder / "river.yaml").write_text(yaml.safe_dump(config | {"name": river}))
    command = ["snakemake", "hindcast", "--cores", "2", "--configfile", "river.yaml"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    found = read_tables((folder / "results" / river).glob("tables/hindcast*.csv"))
    rows = pd.concat([found["hindcast"].assign(method="assessment"), found["hindcast_baselines"]])
    return rows.query("year == last_year + 1").assign(river=river)


if __name__ == "__main__":
    configs = {
        "scorff": yaml.safe_load(Path("config/scorff.yaml").read_text()) | {"mirror": str(MIRROR)},
        **{
            name: {"raw": str(RIVERS / name), "fallback": {"smolt_ages": mix}}
            for name, mix in SMOLT_AGES.items()
        },
    }
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["grilse", "init", scratch], check=True, capture_output=True)
        made = pd.concat(forecasts(Path(scratch), *each) for each in configs.items())
    made = made.reset_index(drop=True)
    for by in (["river", "stage"], ["stage"]):
        print(score_table(made, by).round(2).to_string(index=False))
    print(
        "Refits that missed their bar:",
        len(made.query("converged == False").groupby(["river", "last_year"])),
    )
