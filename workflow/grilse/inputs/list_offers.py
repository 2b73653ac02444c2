"""The list of rivers, with only those lines of config in its messages that work."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from grilse.config.base import merged
from grilse.config.stages import Reading
from grilse.errors import GrilseError
from grilse.inputs.working_offers import Line, with_working_offers
from grilse.reading.river_list import RiverList, read_river_list


def _messages(folder: Path, reading: Reading) -> tuple[RiverList | None, list[str]]:
    try:
        return read_river_list(folder, reading), []
    except GrilseError as error:
        return None, str(error).splitlines()


def checked_river_list(folder: Path, reading: Reading) -> RiverList | None:
    listing, errors = _messages(folder, reading)

    def works(line: Line, message: str) -> bool:
        after, left = _messages(folder, Reading.model_validate(merged(reading.model_dump(), line)))
        if not after:  # It has mended its own problem, and made no other.
            return len(left) < len(errors)
        usable = sum(not entry.problems for entry in after.entries)
        return message not in after.warnings and 2 * usable > len(after.entries)

    def checked(messages: list[str]) -> list[str]:
        return [with_working_offers(said, partial(works, message=said)) for said in messages]

    if errors:
        raise GrilseError("\n".join(checked(errors)))
    return listing and replace(listing, warnings=checked(listing.warnings))
