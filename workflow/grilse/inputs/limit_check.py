"""A conservation limit against the eggs that the river's runs could lay."""

import pandas as pd

from grilse.config.top_level import Config
from grilse.inputs import evidence
from grilse.reading.problems import FileFindings
from grilse.tables.files import Tables

_USUAL_CATCH_RATE = 0.35
# A slip of unit is a thousandfold, and a river's true limit may be far above a depleted run.
MOST_BELOW, MOST_ABOVE = 50, 200


def _rough_eggs(tables: Tables, config: Config) -> pd.Series:
    """By year, from the config's shares of females and eggs, and for older fish those of 2SW."""
    runs = [evidence.counted(tables)]
    if "catches" in tables:
        catches = tables["catches"]
        runs += [catches.assign(mean=evidence.fish_caught(catches) / _USUAL_CATCH_RATE)]
    adults = pd.concat(runs).query("stage != 'smolt'").astype({"mean": float})
    fish = adults.groupby(["year", "stage"], as_index=False)["mean"].max()
    usual = config.fallback
    young, older = usual.female_share_1sw * usual.eggs_1sw, usual.female_share_2sw * usual.eggs_2sw
    eggs = fish["mean"] * fish["stage"].map({"1SW": young}).fillna(older)
    return eggs.groupby(fish["year"]).sum().loc[lambda laid: laid > 0]


def warn_of_limit(tables: Tables, config: Config, report: FileFindings) -> None:
    if not (limit := config.conservation_limit) or (eggs := _rough_eggs(tables, config)).empty:
        return
    usual = float(f"{eggs.median():.2g}")
    said = f"it is {limit:,.10g} eggs, but this river's runs could lay about {usual:,.0f} a year."
    if limit < config.fallback.eggs_1sw or limit < usual / MOST_BELOW:
        report.warn(
            f"{said} It may be in fish, in kg, or in thousands or millions of eggs. Give it in "
            "eggs."
        )
    elif limit > MOST_ABOVE * eggs.max():
        report.warn(f"{said} Check its digits, and that the counts are of single fish.")
