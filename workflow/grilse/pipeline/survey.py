"""What a raw folder holds, as the rules need to know it before any job has run."""

import hashlib
import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

from grilse.config.loading import refuse_problems
from grilse.config.model import Config
from grilse.config.stages import as_list
from grilse.errors import GrilseError
from grilse.pipeline.code import fingerprint
from grilse.pipeline.paths import KEPT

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
    files: list[str]
    tables: list[str]
    analyses: list[str]
    digests: dict[str, str]  # Of each file that the rule `check` will write, where that is known


def _digests(contents: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}


def digest_of_all(digests: dict[str, str]) -> str:
    return hashlib.sha256(json.dumps(digests, sort_keys=True).encode()).hexdigest()[:12]


def _read_folder(name: str) -> Path:
    return KEPT / "read" / name


def as_surveyed(name: str, digest: str) -> dict[str, bytes]:
    """What the survey made of a river's tables, if it is still there and as planned."""
    contents = {file.name: file.read_bytes() for file in _read_folder(name).glob("*")}
    return contents if digest_of_all(_digests(contents)) == digest else {}


def _stamp(raw: Path, config: Config) -> str:
    """It changes with any file that could be read, the config or the reader."""
    named = [name for names in config.reading.files.values() for name in as_list(names)]
    folders = {raw, *((raw / Path(name).expanduser()).parent for name in named)}
    files = [f for folder in sorted(folders) if folder.is_dir() for f in sorted(folder.iterdir())]
    facts = [
        (str(file), (found := file.stat()).st_size, found.st_mtime_ns, found.st_ctime_ns)
        for file in files
        if file.is_file()
    ]
    stamped = [facts, config.model_dump_json(), fingerprint(__name__)]
    return hashlib.sha256(json.dumps(stamped).encode()).hexdigest()


def survey(raw: Path, config: Config) -> Survey:
    """Any problem stops the run here, before a job has removed an earlier result.

    The survey is kept between calls, because each of a cluster's jobs reads the Snakefile again.
    """
    kept, stamp = KEPT / f"{config.name}.json", _stamp(raw, config)
    try:
        return Survey(**json.loads(kept.read_text(encoding="utf-8"))[stamp])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    from grilse.inputs.account import Account
    from grilse.inputs.record import recorded
    from grilse.tables.files import write_bytes, write_json

    account = Account.of(raw, config)
    checked = account.checked
    if checked.findings.errors:
        raise GrilseError(str(account))
    refuse_problems(account.of_config.errors)
    files = sorted({str(file) for own in checked.files.values() for file in own})
    contents = recorded(account)
    found = Survey(files, list(checked.tables), account.analyses, _digests(contents))
    if KEPT.parent.is_dir():
        shutil.rmtree(_read_folder(config.name), ignore_errors=True)
        for name, content in contents.items():
            write_bytes(content, _read_folder(config.name) / name)
        write_json({stamp: asdict(found)}, kept)
    return found
