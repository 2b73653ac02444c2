"""Real rivers that are known from catches and spawner counts, each with its settings."""

import os
from pathlib import Path

import pandas as pd

from grilse.config.fits import Fallback
from grilse.config.loading import checked_config
from grilse.config.top_level import Config
from grilse.inputs.account import Account
from grilse.tables.files import Tables

FOLDER = Path(os.environ.get("GRILSE_REGIONS", "../shared/regions")).resolve() / "norway"


def rivers(folder: Path = FOLDER) -> pd.DataFrame:
    return pd.read_csv(folder / "rivers.csv", index_col="river")


def settings_of(river: str, folder: Path = FOLDER) -> dict:
    row = rivers(folder).loc[[river]].to_dict("records")[0]
    return {
        "raw": str(folder),
        "river": river,
        "size_classes": True,
        "conservation_limit": row["conservation_limit"],
        "fallback": {name: value for name, value in row.items() if name in Fallback.model_fields},
    }


def read(river: str, folder: Path = FOLDER) -> tuple[Tables, Config]:
    config = checked_config(settings_of(river, folder))
    account = Account.of(folder, config)
    assert not account.errors, account.errors
    return account.checked.tables, config
