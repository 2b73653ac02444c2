"""What a raw folder holds, as the rules need to know it before any job has run."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from grilse.config.model import Config
from grilse.config.stages import as_list
from grilse.project import sources

_KEPT = Path(".snakemake", "grilse")
# All of the config that the check of a folder reads
CHECK_KEYS = {
    **dict.fromkeys(("reading", "first_smolt_year", "last_smolt_year", "abundance_from"), True),
    "fallback": {"smolt_ages", "age1_share"},
    "scales": {"by_sea_age", "growth_measure"},
    "fecundity": {"region"},
}


@dataclass(frozen=True)
class Survey:
    files: list[str]
    tables: list[str]
    analyses: list[str]
    problems: list[str]  # Of the config. Those of the files are left to the rule `check`.


def _stamp(raw: Path, config: Config) -> str:
    """It changes with any file that could be read, the config or the reader."""
    named = [name for names in config.reading.files.values() for name in as_list(names)]
    folders = {raw, *((raw / Path(name).expanduser()).parent for name in named)}
    files = [f for folder in sorted(folders) if folder.is_dir() for f in sorted(folder.iterdir())]
    facts = [
        (str(file), (found := file.stat()).st_size, found.st_mtime_ns, found.st_ctime_ns)
        for file in (*files, *sources("grilse.inputs.account"))
        if file.is_file()
    ]
    return hashlib.sha256(json.dumps([facts, config.model_dump_json()]).encode()).hexdigest()


def survey(raw: Path, config: Config) -> Survey:
    """It is kept between calls, because each of a cluster's jobs reads the Snakefile again."""
    kept, stamp = _KEPT / f"{config.name}.json", _stamp(raw, config)
    try:
        return Survey(**json.loads(kept.read_text(encoding="utf-8"))[stamp])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    from grilse.files import write_json
    from grilse.inputs.account import Account

    account = Account.of(raw, config)
    checked = account.checked
    files = sorted({str(file) for own in checked.files.values() for file in own})
    tables = list(dict.fromkeys([*checked.files, *checked.tables]))
    problems = [] if checked.findings.errors else account.of_config.errors
    found = Survey(files, tables, account.analyses, problems)
    if _KEPT.parent.is_dir():
        write_json({stamp: asdict(found)}, kept)
    return found
