"""Reading a river whose stages are small, medium and large fish."""

from grilse.config.stages import Reading
from grilse.tables.files import Tables
from grilse.tables.schemas import SCHEMAS
from grilse.tables.vocabulary import SIZE_CLASSES


def with_size_names(reading: Reading) -> Reading:
    """`small`, `medium` and `large` name the stages, unless the config gives them a meaning."""
    values = dict(reading.values)
    for name in (name for name, schema in SCHEMAS.items() if "stage" in schema.readable):
        codes = values.get(name, {})
        values[name] = codes | {"stage": SIZE_CLASSES | codes.get("stage", {})}
    return reading.model_copy(update={"values": values})


def without_an_empty_class(tables: Tables) -> None:
    """Where there are no medium fish, the large ones are the second class."""
    staged = {name: table for name, table in tables.items() if "stage" in table}
    if not any(
        (table["stage"] == "2SW").any() for name, table in staged.items() if name != "in_season"
    ):
        tables |= {name: table.replace({"stage": {"3SW": "2SW"}}) for name, table in staged.items()}
