"""Writing results whole or not at all, and reading them back."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from grilse.errors import failed_write

type Tables = dict[str, pd.DataFrame]

# What a spreadsheet would take for a formula, behind any apostrophes that already guard it.
_FORMULA = r"'*[=+\-@\t\r]"


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block finishes."""
    path = Path(path)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise failed_write(path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace_in_text(table: pd.DataFrame, pattern: str, replacement: str) -> pd.DataFrame:
    return table.replace(re.compile(pattern), replacement, regex=True)


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write Parquet, or a CSV in which text that looks like a formula stays text."""
    if Path(path).suffix == ".parquet":
        return write_bytes(table.to_parquet(), path)
    table = _replace_in_text(table, f"^({_FORMULA})", r"'\1")
    for column in table.select_dtypes(bool):
        table[column] = table[column].map({True: "true", False: "false"})
    with atomic(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")


def write_tables(tables: Tables, paths: Iterable[str]) -> None:
    """Write each table to the path of its name. One that the data did not allow is left empty."""
    by_name = {Path(path).stem: path for path in paths}
    for name, table in (dict.fromkeys(by_name, pd.DataFrame()) | tables).items():
        write_table(table, by_name[name])


def read_table(path: str | Path) -> pd.DataFrame:
    """Read a table that `write_table` wrote. One without columns comes back empty."""
    labels = dict.fromkeys(("scenario", "fit", "fish_id", "tag", "region", "river", "folder"), str)
    try:
        table = pd.read_csv(path, dtype=labels, keep_default_na=False, na_values=[""])
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    return _replace_in_text(table, f"^'({_FORMULA})", r"\1")


def read_tables(paths: Iterable[str | Path]) -> Tables:
    """Result tables (CSV) and checked inputs or draws (Parquet), by name."""
    return {
        path.stem: pd.read_parquet(path) if path.suffix == ".parquet" else read_table(path)
        for path in map(Path, paths)
        if path.suffix != ".json"
    }


def rows_of(tables: Tables, table: str, **equal: Any) -> pd.DataFrame:
    """A table's rows with these values, or with any of a list. No table gives no rows."""
    selected = tables.get(table, pd.DataFrame())
    for column, value in equal.items():
        if len(selected):
            selected = selected[
                selected[column].isin(value if isinstance(value, list) else [value])
            ]
    return selected


def write_bytes(content: bytes, path: str | Path) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def write_text(text: str, path: str | Path) -> None:
    write_bytes(text.encode(), path)


def write_json(content: Any, path: str | Path) -> None:
    write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", path)


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def sha256(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hashes(paths: Iterable[str | Path]) -> dict[str, str]:
    """Each file's SHA-256, by its name."""
    return {Path(path).name: sha256(path) for path in paths}
