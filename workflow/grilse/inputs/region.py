"""The rivers of a `rivers` table, each with its own config and its folder of results."""

import difflib
import hashlib
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from grilse.config.fits import ASSESSMENT
from grilse.config.layers import Listed, over
from grilse.config.loading import ConfigError, checked_config, read_settings
from grilse.config.stages import Reading, as_list
from grilse.config.top_level import PUBLIC_SCORFF, Config
from grilse.errors import GrilseError
from grilse.inputs.list_offers import checked_river_list
from grilse.inputs.size_names import with_size_names
from grilse.reading.cells import cell_at, key_of
from grilse.reading.folder import entries_in
from grilse.reading.offers import listed
from grilse.reading.opening import SharedFolders
from grilse.reading.picking import matches
from grilse.reading.problems import some
from grilse.reading.river_list import Entry, RiverList
from grilse.reading.river_names import PLAIN_LETTERS, code_key, nearly_surely, spelling_of
from grilse.tables.schemas import FILES

_LONGEST_FOLDER = 40


def folder_of(name: str) -> str:
    """Safe on any file system, and the same whichever other rivers there are."""
    if re.fullmatch(rf"[A-Za-z0-9][A-Za-z0-9_]{{0,{_LONGEST_FOLDER}}}", name):
        return name
    letters = unicodedata.normalize("NFKD", name.translate(PLAIN_LETTERS))
    words = re.findall(r"[A-Za-z0-9]+", re.sub(r"[\u0300-\u036f]", "", letters))
    stem = "_".join(words)[:_LONGEST_FOLDER] or "river"
    return f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


@dataclass(frozen=True)
class Member:
    """One river of the list. It has a config, or else the reason why it is refused."""

    entry: Entry
    config: Config | None = None
    refusal: str = ""
    listed: Listed | None = None
    has_own_folder: bool = False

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
    settings = over(settings, entry.settings)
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


def _member(entry: Entry, given: dict[str, Any], raw: Path, reading: Reading) -> Member:
    if entry.problems:
        return Member(entry, refusal="\n".join(entry.problems))
    try:
        river_settings = _own_settings(entry, raw)
        shares = Path(str(river_settings.get("raw", raw))).expanduser().resolve() == raw.resolve()
        # Its own tables may know it by another name.
        river = entry.name if shares else river_settings.get("river") or entry.name
        fixed = {"name": folder_of(entry.name), "river": river, "rivers": None}
        config = checked_config(over(given, river_settings) | fixed)
    except ConfigError as error:
        return Member(
            entry, refusal="\n".join(_placed(problem, entry) for problem in error.problems)
        )
    except GrilseError as error:
        return Member(entry, refusal=str(error))
    if ASSESSMENT not in config.active_fits:
        return Member(entry, refusal=f"fits.{ASSESSMENT}: the overview needs this fit. Keep it.")
    in_list = Listed(folder=str(raw), name=entry.name, reading=reading)
    return Member(entry, config, "", None if config.raw == PUBLIC_SCORFF else in_list, not shares)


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
        if not (listing := checked_river_list(raw, config.reading)):
            return None
        key = "river" if config.river else "rivers"
        entries = _named(getattr(config, key) or [], key, listing)
        given = given | {"raw": str(raw)}
        return cls(
            config, raw, listing, [_member(entry, given, raw, config.reading) for entry in entries]
        )

    @property
    def single(self) -> Config | None:
        """If the config's `river` picks one river, it is run as if there were no list."""
        if not self.config.river:
            return None
        (member,) = self.members
        if not member.config:
            raise GrilseError(member.refusal)
        return member.config.model_copy(update={"name": self.config.name})

    def rivers_in_tables(self, shared: SharedFolders) -> list[list[str]]:
        """Each name and code under which the shared tables have rows, with its first file."""
        reading, found = self.config.reading, dict[tuple[str, str], str]()
        reading = with_size_names(reading) if self.config.size_classes else reading
        for opened, block in shared.at(self.raw, reading).blocks():
            codes = block.layout.codes if self.listing.codes else []
            places = [
                next(iter(own), len(block.headings) + 1) for own in (block.layout.rivers, codes)
            ]
            rows = (cells for _, cells in block.rows if sum(map(bool, cells)) > 1)  # No remarks
            for name, code in dict.fromkeys(tuple(cell_at(c, p) for p in places) for c in rows):
                if (name or code) and not re.search(r"(?i)\b(sub)?tota(l|ls|ux)\b", name):
                    found.setdefault((str(name), str(code)), opened.source.label)
        return [[*river, file] for river, file in found.items()]

    def _owners(self, in_tables: list[list[str]]) -> list[str | None]:
        """The listed river that each of them is, if it is one."""
        listing, names = self.listing, {key_of(name) for name, *_ in in_tables}
        by_code = {code_key(e.river_code): e for e in listing.entries if e.river_code}
        by_name = {spelling_of(e.name, names, listing.names): e for e in listing.entries}
        owners = []
        for name, code, _ in in_tables:
            named = by_name.get(key_of(name))
            owner = by_code.get(code_key(code)) or (
                None if code and named and named.river_code else named
            )
            owners.append(owner.name if owner else None)
        return owners

    def _without_rows(self, entry: Entry, in_tables: list[list[str]]) -> str:
        names, said = {name for name, *_ in in_tables}, f"{entry.place}: no table has rows of"
        if codes := [
            code for name, code, _ in in_tables if code and key_of(name) == key_of(entry.name)
        ]:
            return (
                f"{said} the code {entry.river_code!r}. They give {entry.name!r} the code "
                f"{listed(codes)}. Correct one of them."
            )
        if close := nearly_surely(entry.name, names, [each.name for each in self.listing.entries]):
            return (
                f"{said} {entry.name!r}. They have {close!r}: if that is it, spell it as they do."
            )
        return f"{said} {entry.name!r}. Add them, or spell the name as they do."

    def matched(self, in_tables: list[list[str]]) -> tuple[list[Member], list[str]]:
        """The members, refused if the tables lack them, and the warnings of the whole region."""
        owners, members, warnings = self._owners(in_tables), [], list(self.listing.warnings)
        for member in self.members:
            has_rows = member.entry.name in owners
            if member.config and in_tables and not (member.has_own_folder or has_rows):
                member = member.refused(self._without_rows(member.entry, in_tables))
            elif member.config and has_rows and not member.listed:
                warnings += [
                    f"{member.entry.name} is read from public data, so its rows in the shared "
                    "tables are not used."
                ]
            members.append(member)
        unlisted: dict[str, dict[str, str]] = defaultdict(dict)
        for (name, code, file), owner in zip(in_tables, owners, strict=True):
            if not owner:
                label = f"{name} ({code})" if name and code else name or code
                unlisted[file].setdefault(key_of(label), label)
        for file, names in unlisted.items():
            verb, its, it = ("is", "its", "it") if len(names) == 1 else ("are", "their", "them")
            warnings.append(
                f"{file}: {listed(list(names.values()))} {verb} not in {self.listing.label}, so "
                f"{its} "
                f"rows are not used. Add {it} there, or correct the spelling."
            )
        return members, warnings + self._unused_folders()

    def _unused_folders(self) -> list[str]:
        """Only a run of the whole list can tell that a folder is no river's own."""
        if len(self.members) < len(self.listing.entries) or not all(m.config for m in self.members):
            return []
        paths = [
            path
            for member in self.members
            if member.config
            for path in (Path(member.config.raw), self.raw / (member.entry.config or ""))
        ]
        files = (name for names in self.config.reading.files.values() for name in as_list(names))
        used = [path.expanduser().resolve() for path in (*paths, *(self.raw / f for f in files))]
        ignored = as_list(self.config.reading.ignore.get(FILES, []))
        return [
            f"{folder.name}/: this folder is not used. If it holds a river's tables, give it as "
            f"that river's `raw`. Otherwise list it under `reading.ignore.{FILES}`."
            for folder in entries_in(self.raw)
            if folder.is_dir()
            and folder.name not in ignored
            and not any(path.is_relative_to(folder.resolve()) for path in used)
        ]
