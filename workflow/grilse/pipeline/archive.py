"""`grilse archive`: a copy of what was published and what it was made from, without the fits."""

import os
import shutil
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from grilse import __version__
from grilse.comparison.stored_results import ARCHIVE_FORMAT, MANIFEST, StoredResults, StoredRiver
from grilse.errors import GrilseError, failed_write
from grilse.pipeline import locks
from grilse.pipeline.last_run import LastRun
from grilse.pipeline.made_from import Records, record_in, records_in
from grilse.pipeline.out_of_date import DOCUMENTS
from grilse.tables.files import sha256, write_json

_AGAIN = "Run the workflow to its end, and then archive its results."
# The report is too large to keep three times.
_FORMATS = {"render_advice": ("pdf", "html"), "overview": ("pdf", "html"), "render": ("pdf",)}


def _document(results: Path, job: str, records: Records) -> list[Path]:
    files = [results / DOCUMENTS[job] / f"{DOCUMENTS[job]}.{kind}" for kind in _FORMATS[job]]
    record = record_in(results, job)
    if record and "outputs" not in record:
        raise GrilseError(
            f"{results} was made by an earlier release of grilse. Keep a copy of that folder, "
            "which `previous` can read as it is."
        )
    if not (record and all(file.is_file() for file in files)):
        raise GrilseError(f"{results} is unfinished: {files[0].parent} is not whole. {_AGAIN}")
    if records.is_out_of_date(results, job):
        raise GrilseError(
            f"{files[0].parent} is out of date: what it was made from has since changed. {_AGAIN}"
        )
    return files


def _current_tables(results: Path, records: Records) -> Iterator[Path]:
    """With their records. Tables that an earlier run left, for other targets, may be stale."""
    for file in records_in(results):
        if not records.is_out_of_date(results, file.stem):
            yield file
            outputs = map(Path, (record_in(results, file.stem) or {}).get("outputs", ()))
            tables = [path.name for path in outputs if path.parent.name == "tables"]
            yield from (t for name in tables if (t := results / "tables" / name).is_file())


def _files_of_river(results: Path) -> list[Path]:
    river = StoredRiver(results)
    if not river.config:
        raise GrilseError(f"{results} is unfinished: it has no config.json. {_AGAIN}")
    records = Records.of_copy(results, river.config)
    files = _document(results, "render_advice", records)
    if (results / DOCUMENTS["render"]).is_dir():
        files += _document(results, "render", records)
    files += [results / "config.json", results / "read" / "summary.json", *river.input_files]
    return [*files, *_current_tables(results, records)]


def _files_of_region(stored: StoredResults) -> list[Path]:
    if failed := [row["river"] for row in stored.listed if row["state"] == "failed"]:
        raise GrilseError(f"{stored.folder} is unfinished: {', '.join(failed)} failed. {_AGAIN}")
    files = [file for folder in stored.rivers.values() for file in _files_of_river(folder)]
    records = Records.of_copy(stored.folder)
    files += _document(stored.folder, "overview", records)
    return [*files, *_current_tables(stored.folder, records)]


def _copy(files: list[Path], results: Path, out: Path) -> None:
    """The archive appears whole or not at all."""
    scratch, digests = out.with_name(f".{out.name}.{os.getpid()}.part"), {}
    try:
        for name in sorted({file.relative_to(results) for file in files}):
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            digests[name.as_posix()] = sha256(shutil.copyfile(results / name, scratch / name))
        about = {"format_version": ARCHIVE_FORMAT, "grilse": __version__}
        write_json(about | {"archived": str(date.today()), "files": digests}, scratch / MANIFEST)
        scratch.rename(out)  # This fails if anything has appeared there meanwhile.
    except OSError as error:
        raise failed_write(out, error) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_archive(results: Path, out: Path) -> list[str]:
    """Gives what to tell the user."""
    stored = StoredResults(results)
    if stored.manifest:
        raise GrilseError(f"{results} is an archive already. Copy it as you would any folder.")
    if out.is_symlink() or (out.exists() and (not out.is_dir() or any(out.iterdir()))):
        raise GrilseError(f"{out} already exists, so nothing was written. Choose a new folder.")
    if out.resolve().is_relative_to(results.resolve()):
        raise GrilseError(f"{out} is inside {results}, which a run overwrites. Choose another.")
    with locks.kept_from_runs([results, *stored.rivers.values()]):
        files = _files_of_region(stored) if stored.is_region else _files_of_river(results)
        last_run = LastRun.of(results)
        if last_run and (change := last_run.change_since()):
            raise GrilseError(
                f"{results} is out of date: {change} since it was made. {_AGAIN} To keep the old "
                "results instead, first undo that change."
            )
        _copy(files, results, out.resolve())
    megabytes = sum(file.stat().st_size for file in set(files)) / 1e6
    said = [f"Archived {results} in {out} ({megabytes:.1f} MB). Give that folder as `previous`."]
    if not last_run:
        said.append(
            "These results have been moved, so their raw tables and config were not checked."
        )
    if refused := [row["river"] for row in stored.listed if row["state"] == "refused"]:
        said.append(f"It has no results of the rivers that were refused: {', '.join(refused)}.")
    return said
