"""What a raw folder holds of a river, as the rules need to know it before any job has run."""

import hashlib
import json
import re
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from grilse.config.layers import Listed
from grilse.config.loading import refuse_problems
from grilse.config.stages import as_list
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.pipeline.code import fingerprint
from grilse.pipeline.paths import KEPT

if TYPE_CHECKING:
    from grilse.reading.opening import SharedFolders

# All of the config that the check of a folder reads
CHECK_KEYS = {
    **dict.fromkeys(
        ("name", "river", "reading", "first_smolt_year", "last_smolt_year", "abundance_from"), True
    ),
    "size_classes": True,
    "fallback": {"smolt_age", "smolt_ages", "age1_share", "eggs_3sw", "female_share_3sw"},
    "scales": {"by_sea_age", "growth_measure"},
    "fecundity": True,
}


@dataclass(frozen=True)
class Survey:
    files: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    analyses: list[str] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # Of the files that `check` will write
    content: str = ""  # It changes with anything that the raw files are read as.
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)  # Only a river among others goes on with any.


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _content(contents: dict[str, bytes], shares_tables: bool) -> str:
    """In shared tables, another river's rows change the files' hashes and the rows' numbers."""
    if shares_tables:
        summary = json.loads(contents["summary.json"]) | {"hashes": None}
        text = re.sub(r"\brows? \d[\d,– ]*", "", json.dumps(summary, ensure_ascii=False))
        contents = contents | {"summary.json": text.encode(), "account.txt": b""}
    return _sha256(json.dumps(sorted((n, _sha256(c)) for n, c in contents.items())).encode())[:12]


def as_surveyed(results: Path, content: str, shares_tables: bool) -> dict[str, bytes]:
    """What the survey made of a river's tables, if it is still there and as planned."""
    contents = {file.name: file.read_bytes() for file in (KEPT / results / "read").glob("*")}
    with suppress(KeyError, ValueError):
        if _content(contents, shares_tables) == content:
            return contents
    return {}


def stamp_of(
    raw: Path, config: Config, reader: str = __name__, listed: Listed | None = None
) -> str:
    """It changes with any file that could be read, the config or the reader's code."""
    folders = set()
    for top, reading in [
        (raw, config.reading),
        *([(Path(listed.folder), listed.reading)] if listed else []),
    ]:
        named = [name for names in reading.files.values() for name in as_list(names)]
        folders |= {top, *((top / Path(name).expanduser()).parent for name in named)}
    files = [f for folder in sorted(folders) if folder.is_dir() for f in sorted(folder.iterdir())]
    facts = [
        (str(file), (status := file.stat()).st_size, status.st_mtime_ns, status.st_ctime_ns)
        for file in files
        if file.is_file()
    ]
    return _sha256(
        json.dumps([facts, config.model_dump_json(), repr(listed), fingerprint(reader)]).encode()
    )


def kept(file: Path, stamp: str) -> Any:
    """What `keep` stored there under this stamp, or None."""
    with suppress(OSError, ValueError):
        return json.loads((KEPT / file).read_bytes()).get(stamp)
    return None


def keep(value: Any, file: Path, stamp: str) -> None:
    from grilse.tables.files import write_json

    with suppress(OSError):
        write_json({stamp: value}, KEPT / file)


def kept_survey(raw: Path, config: Config, results: Path, listed: Listed | None) -> Survey | None:
    stored = kept(results / "survey.json", stamp_of(raw, config, listed=listed))
    return Survey(**stored) if stored else None


def new_survey(
    raw: Path,
    config: Config,
    results: Path,
    listed: Listed | None = None,
    shared: "SharedFolders | None" = None,
) -> Survey:
    """Rivers that run together have `shared`. A problem of one that runs alone stops the run."""
    from grilse.inputs.account import Account
    from grilse.inputs.record import recorded
    from grilse.tables.files import write_bytes

    stamp = stamp_of(raw, config, listed=listed)
    account = Account.of(raw, config, listed=listed, shared=shared)
    checked = account.checked
    if shared is None:
        if checked.findings.errors:
            raise GrilseError(str(account))
        refuse_problems(account.of_config.errors)
    if account.errors:
        return Survey(errors=account.errors)
    contents = recorded(account)
    survey = Survey(
        sorted({str(file) for of_table in checked.files.values() for file in of_table}),
        list(checked.tables),
        account.analyses,
        {name: _sha256(content) for name, content in contents.items()},
        _content(contents, shares_tables=bool(listed)),
        account.warnings,
    )
    shutil.rmtree(KEPT / results / "read", ignore_errors=True)
    with suppress(OSError):
        for name, content in contents.items():
            write_bytes(content, KEPT / results / "read" / name)
    keep(asdict(survey), results / "survey.json", stamp)
    return survey
