"""Three rivers of the simulated region, of which one has an awkward name."""

from grilse.inputs.region import folder_of
from grilse.tables.files import read_table
from rivers import ROOT, write_folder

ODD = '=<b>Ellé</b>/"Isole" $x$ [[ y ]] 十勝'
NAMES = {"Alder": "Alder", "Birch Water": ODD, "Furuelva": "Furuelva"}
FOLDERS = ["Alder", folder_of(ODD), "Furuelva"]


def small_region():
    """Two trap rivers and one known from catches, in shared tables, for their last years."""
    tables = {file.stem: read_table(file) for file in (ROOT / "raw/region").glob("*.csv")}
    for name, table in tables.items():
        year = table.get("year", table.get("smolt_year", 2010))
        rows = table[table["river"].isin(list(NAMES)) & (year >= 2010)]
        tables[name] = rows.assign(river=rows["river"].map(NAMES))
    del tables["spawners"]
    return tables


def write_region(folder, tables):
    write_folder(folder, tables)
    for file in folder.glob("*.csv"):  # A user's own file has no guard before a formula.
        file.write_text(file.read_text().replace("'=", "="))
