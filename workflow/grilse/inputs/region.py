"""The rivers of a `rivers` table, each with its own config and its folder of results."""

import difflib
import hashlib
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from grilse.config.base import merged
from grilse.config.fits import ASSESSMENT
from grilse.config.loading import ConfigError, checked_config, read_settings
from grilse.config.top_level import PUBLIC_SCORFF, Config
from grilse.errors import GrilseError
from grilse.inputs.size_names import with_size_names
from grilse.reading.opening import SharedFolders
from grilse.reading.picking import key_of, matches, values_under
from grilse.reading.problems import some
from grilse.reading.river_list import Entry, RiverList, read_river_list

_LONGEST_FOLDER = 40
_PLAIN_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ß": "ss", "ð": "d"})


def folder_of(name: str) -> str:
    """Safe on any file system, and the same whichever other rivers there are."""
    if re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9_]{{0,{_LONGEST_FOLDER}}}", name):
        return name
    letters = unicodedata.normalize("NFKD", name.translate(_PLAIN_LETTERS))
    words = re.findall(r"[A-Za-z0-9]+", re.sub(r"[\u0300-\u036f]", "", letters))
    stem = "_".join(words)[:_LONGEST_FOLDER] or "river"
    return f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


@dataclass(frozen=True)
class Member:
    """One river of the list. It has a config, or else the reason why it is refused."""

    entry: Entry
    config: Config | None = None
    refusal: str = ""
    shares_tables: bool = False  # Whether it is read from the folder of the list

    @property
    def folder(self) -> str:
        return folder_of(self.entry.name)

    def refused(self, reason: str) -> "Member":
        return replace(self, config=None, refusal=reason)


def _own_settings(entry: Entry, beside: Path) -> dict[str, Any]:
    """A path is looked for beside the file that gives it, and then where the workflow is run."""
    settings, given_in = {}, beside
    if entry.config:
        places = [folder / Path(entry.config).expanduser() for folder in (beside, Path())]
        if not (file := next((path for path in places if path.is_file()), None)):
            raise GrilseError(
                f"{entry.place}, column config: there is no file {places[0]} or {places[1]}. "
                "Correct its name."
            )
        settings = read_settings(file)
        given_in = beside if "raw" in entry.settings else file.parent
    settings = merged(settings, entry.settings)
    raw = settings.get("raw")
    if isinstance(raw, str) and raw != PUBLIC_SCORFF and (given_in / raw).is_dir():
        settings["raw"] = str(given_in / raw)
    return settings


def _placed(problem: str, entry: Entry) -> str:
    """A problem of a river's config, in the name of the cell or the file that is behind it."""
    for key, heading in entry.headings.items():
        if problem.startswith((f"{key}:", f"{key}.")):
            return f"{entry.place}, column {heading}: {problem.removeprefix(f'{key}: ')}"
    return f"{entry.config or entry.place}: {problem}"


def _member(entry: Entry, given: dict[str, Any], raw: Path) -> Member:
    if entry.problems:
        return Member(entry, refusal="\n".join(entry.problems))
    try:
        river_settings = _own_settings(entry, raw)
        shares = Path(str(river_settings.get("raw", raw))).expanduser().resolve() == raw.resolve()
        # Its own tables may know it by another name.
        river = entry.name if shares else river_settings.get("river") or entry.name
        fixed = {"name": folder_of(entry.name), "river": river, "rivers": None}
        config = checked_config(merged(given, river_settings) | fixed)
    except ConfigError as error:
        return Member(
            entry, refusal="\n".join(_placed(problem, entry) for problem in error.problems)
        )
    except GrilseError as error:
        return Member(entry, refusal=str(error))
    if ASSESSMENT not in config.active_fits:
        return Member(entry, refusal=f"fits.{ASSESSMENT}: the overview needs this fit. Keep it.")
    return Member(entry, config, shares_tables=shares)


def _once_each(entries: list[Entry]) -> list[Entry]:
    """Case does not tell rivers apart, in the tables or on every file system."""
    by_name = defaultdict(list)
    for entry in entries:
        by_name[key_of(entry.name)].append(entry)
    for first, *others in by_name.values():
        first.problems += [
            f"{other.place}: {other.name!r} is listed twice ({first.place}). Keep one row, or "
            "give the rivers different names in every table."
            for other in others
        ]
    return [first for first, *_ in by_name.values()]


def _named(names: str | list[str], key: str, listing: RiverList) -> list[Entry]:
    entries = {key_of(entry.name): entry for entry in listing.entries}
    if isinstance(names, str):  # A name may hold a comma itself.
        is_one = key == "river" or key_of(names) in entries
        names = [names] if is_one else [name for name in names.split(",") if name.strip()]
    wanted = set()
    for name in names:
        if not (matching := matches(name, list(entries))):
            known = [entry.name for entry in listing.entries]
            close = difflib.get_close_matches(name, known, 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"It has {some(known)}."
            raise GrilseError(
                f"{key}: {listing.label} has no river {name.strip()!r}. {hint} To run them all, "
                f"leave `{key}` null."
            )
        wanted |= matching
    return [entry for name, entry in entries.items() if name in wanted or not wanted]


@dataclass(frozen=True)
class Region:
    config: Config  # That of the run, which its rivers' own settings are laid over
    raw: Path
    listing: RiverList
    members: list[Member]  # Those that were asked for

    @classmethod
    def of(cls, given: dict[str, Any], config: Config, raw: Path) -> "Region | None":
        """`config` is `given`, checked. None if the folder `raw` has no `rivers` table."""
        if not (listing := read_river_list(raw, config.reading)):
            return None
        listing = replace(listing, entries=_once_each(listing.entries))
        key = "river" if config.river else "rivers"
        entries = _named(getattr(config, key) or [], key, listing)
        given = given | {"raw": str(raw)}
        return cls(config, raw, listing, [_member(entry, given, raw) for entry in entries])

    @property
    def single(self) -> Config | None:
        """If the config's `river` picks one river, it is run as if there were no list."""
        if not self.config.river:
            return None
        (member,) = self.members
        if not member.config:
            raise GrilseError(member.refusal)
        return member.config.model_copy(update={"name": self.config.name})

    def rivers_in_tables(self, shared: SharedFolders) -> dict[str, str]:
        """Each name under a `river` heading, with the first file that has it."""
        reading, in_tables = self.config.reading, dict[str, str]()
        reading = with_size_names(reading) if self.config.size_classes else reading
        for opened, block in shared.at(self.raw, reading).blocks():
            for place in block.layout.rivers[:1]:
                rows = [row for row in block.rows if sum(map(bool, row[1])) > 1]  # No remarks
                for name in values_under(rows, place).values():
                    if name and not re.search(r"(?i)\b(sub)?tota(l|ls|ux)\b", name):
                        in_tables.setdefault(name, opened.source.label)
        return in_tables

    def matched(self, in_tables: dict[str, str]) -> tuple[list[Member], list[str]]:
        """The members, refused if the tables lack them, and the warnings of the whole region."""
        names = {key_of(name): name for name in in_tables}
        listed = {key_of(entry.name) for entry in self.listing.entries}
        # A name that is spelt a little differently must not take another listed river's rows.
        candidates = {
            key: {key} if key in names else matches(key, list(names)) - listed for key in listed
        }
        taken = set().union(*candidates.values())
        unlisted = [name for key, name in names.items() if key not in taken]
        members = []
        for member in self.members:
            entry = member.entry
            if member.shares_tables and names and not candidates[key_of(entry.name)]:
                close = difflib.get_close_matches(entry.name, unlisted, 1)
                member = member.refused(
                    f"{entry.place}: no table has rows of {entry.name!r}. "
                    + (f"They have {close[0]!r}: " if close else "Add them, or ")
                    + "spell the name as they do."
                )
            members.append(member)
        warnings = [
            f"{in_tables[name]}: {name!r} is not in {self.listing.label}, so its rows are not "
            "used. Add it there, or correct its name."
            for name in unlisted
        ]
        return members, self.listing.warnings + warnings
