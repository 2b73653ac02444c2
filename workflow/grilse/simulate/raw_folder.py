"""A simulated river as a folder of raw tables, with its truth beside them."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from grilse.inputs.fitted_years import MIN_YEARS
from grilse.simulate import tagged_parr
from grilse.simulate.angled_river import AngledDesign, angled_river
from grilse.simulate.counts import count_tables
from grilse.simulate.first_summer import FirstSummers
from grilse.simulate.fish import fish_tables
from grilse.simulate.gene_history import gene_in, genotype_table
from grilse.simulate.river import Design, SimulatedRiver, simulate_river
from grilse.simulate.simulated_region import simulated_region
from grilse.tables.files import Tables, write_json, write_table, write_text
from grilse.tables.schemas import TRUTH

SETTINGS = "river.yaml"
_NOTICE = """# Simulated data

`grilse simulate` wrote these tables. They describe no real river. `truth.json` holds the values
behind them, and makes the report label its results as simulated.
"""
_OF_JUVENILES = """
The one exception is `fin_clips.csv`, which holds real counts from Table 1 of Buoro, Prévost and
Gimenez (2010), *Evolution*. The tagged juveniles are simulated from that paper's Table 3.
"""


def raw_tables(river: SimulatedRiver) -> Tables:
    counts, fish, tagged = (np.random.default_rng([river.design.seed, part]) for part in (1, 2, 3))
    tables = count_tables(river.rows, counts) | fish_tables(river, fish)
    tables |= tagged_parr.juvenile_tables(tagged) | {"genotypes": genotype_table(river)}
    # As in a real river, the last year has a count of every stage. A fit needs six cohorts back.
    last = max(river.design.calendar.last, river.design.first_smolt_year + MIN_YEARS)
    tables = {name: t[t["year"] <= last] if "year" in t else t for name, t in tables.items()}
    marks = tables["scale_marks"]
    return tables | {"scale_marks": marks[marks["fish_id"].isin(tables["fish"]["fish_id"])]}


def truth_of(river: SimulatedRiver) -> dict[str, Any]:
    smolts, gene = river.rows[river.rows["stage"] == "smolt"], gene_in(river)
    return {
        "design": asdict(river.design),
        "conservation_limit": 630_000 * river.design.size,
        "parameters": river.design.parameters,
        "juveniles": {name: round(value, 5) for name, value in tagged_parr.PARAMETERS.items()},
        "smolt_year": smolts["year"].tolist(),
        "growth": smolts["growth"].round(5).tolist(),
        "maturation": {
            sex: rate.round(5).tolist() for sex, rate in river.history.maturation.items()
        },
        "late_allele": gene.late.round(5).tolist(),
        "genotype_maturation": gene.maturing.round(5).tolist(),
        "sizes": {name: round(x, 5) for name, x in FirstSummers.of(river).truth.items()},
        "runs": river.rows[["stage", "year", "run"]].to_dict("list"),
    }


def write_river(folder: Path, design: Design) -> None:
    river = simulate_river(design)
    for name, table in raw_tables(river).items():
        write_table(table, folder / f"{name}.csv")
    write_json(truth_of(river), folder / TRUTH)
    write_text(_NOTICE + _OF_JUVENILES, folder / "README.md")


def write_angled_river(folder: Path, design: AngledDesign) -> None:
    """Its settings go in `river.yaml`, since its tables tell nothing of ages, sexes or eggs."""
    river = angled_river(design)
    for name, table in river.tables.items():
        write_table(table, folder / f"{name}.csv")
    limit, runs = river.settings["conservation_limit"], river.truth.to_dict("list")
    write_json(
        {"design": asdict(design), "conservation_limit": limit, "runs": runs}, folder / TRUTH
    )
    write_text(
        yaml.safe_dump({"raw": str(folder)} | river.settings, allow_unicode=True), folder / SETTINGS
    )
    write_text(_NOTICE, folder / "README.md")


def write_region(folder: Path, seed: int, until: int | None = None) -> None:
    """With `until`, the tables are as they stood at the end of that year."""
    tables, truth = simulated_region(seed)
    for name, table in tables.items():
        if until and "year" in table:
            table = table[~(table["year"] > until)]
        elif until and "smolt_year" in table:
            table = table[table["smolt_year"] < until]
        write_table(table, folder / f"{name}.csv")
    write_json(truth, folder / TRUTH)
    write_text(_NOTICE + "The rivers' names and positions are made up too.\n", folder / "README.md")
