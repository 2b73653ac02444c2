"""Fetching pinned public files, from their host or from a mirror folder."""

import hashlib
import re
import time
from http import HTTPStatus
from pathlib import Path

import requests

from grilse.errors import GrilseError
from grilse.inputs.scorff_files import PublicFile
from grilse.tables.files import write_bytes

HOST = "https://raw.githubusercontent.com"
_TRIES = 4
_PASSING = (429, 500, 502, 503, 504)  # Statuses that another try may not meet


def checksum_of_numbers(content: bytes) -> str:
    """The SHA-256 of a table's cells, whatever its quotes, line ends or seventh decimals."""

    def plain(cell: str) -> str:
        cell = cell.strip().strip('"')
        is_number = re.fullmatch(r"-?\d+([.,]\d+)?", cell)
        return f"{float(cell.replace(',', '.')):.6f}" if is_number else cell

    lines = filter(str.strip, content.decode("utf-8-sig", errors="replace").splitlines())
    rows = (";".join(map(plain, line.split(";"))) for line in lines)
    return hashlib.sha256("\n".join(rows).encode()).hexdigest()


def _fault_of(file: PublicFile, content: bytes) -> str | None:
    if file.by_numbers:
        found, what = checksum_of_numbers(content), "its numbers have"
    else:
        found, what = hashlib.sha256(content).hexdigest(), "it has"
    return None if found == file.sha256 else f"{what} SHA-256 {found}, not {file.sha256}"


def _download(file: PublicFile, host: str, timeout: float, backoff: float) -> bytes:
    """A body that is cut off can look whole, so one that fails its checksum is also tried again."""
    url = f"{host}/{file.repository}/{file.commit}/{file.path}"
    for attempt in range(_TRIES):
        time.sleep(backoff * (2**attempt - 1))
        try:
            response = requests.get(url, timeout=timeout)
        except requests.RequestException as error:
            fault: str | None = type(error).__name__
            continue
        if (status := response.status_code) != HTTPStatus.OK:
            fault = f"HTTP status {status}, {response.reason}"
            if status not in _PASSING:
                break
        elif not (fault := _fault_of(file, response.content)):
            return response.content
    raise GrilseError(
        f"Could not download {url} ({fault}), and no mirror is set.\n"
        "Without a network, or behind a login page, fetch the files that docs/scorff.md lists on "
        "another machine, lay them out as DIR/<owner>/<repository>/<path>, and add "
        "`--config mirror=DIR`."
    )


def _from_mirror(file: PublicFile, mirror: str) -> bytes:
    path = Path(mirror, file.repository, file.path).expanduser()
    if not path.is_file():
        raise GrilseError(
            f"The mirror has no {path}. Lay it out as DIR/<owner>/<repository>/<path>, "
            "or leave `mirror` unset to download the file."
        )
    if fault := _fault_of(file, content := path.read_bytes()):
        raise GrilseError(
            f"{path} is not the pinned file: {fault}. "
            f"Fetch it again, unaltered, at commit {file.commit} of {file.repository}."
        )
    return content


def retrieve(
    file: PublicFile,
    destination: str | Path,
    mirror: str | None,
    host: str = HOST,
    timeout: float = 30,
    backoff: float = 1,
) -> None:
    content = _from_mirror(file, mirror) if mirror else _download(file, host, timeout, backoff)
    write_bytes(content, destination)
