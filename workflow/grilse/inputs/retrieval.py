"""Fetching pinned public files, from their host or from a mirror folder."""

import hashlib
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from grilse.errors import GrilseError
from grilse.inputs.scorff_files import PublicFile
from grilse.tables.files import write_bytes

HOST = "https://raw.githubusercontent.com"


def _download(file: PublicFile, host: str, timeout: float, backoff: float) -> bytes:
    retry = Retry(total=3, backoff_factor=backoff, status_forcelist=(429, 500, 502, 503, 504))
    url = f"{host}/{file.repository}/{file.commit}/{file.path}"
    try:
        with requests.Session() as session:
            session.mount(host, HTTPAdapter(max_retries=retry))
            response = session.get(url, timeout=timeout)
            response.raise_for_status()
            return response.content
    except requests.RequestException as error:
        raise GrilseError(
            f"Could not download {url} ({type(error).__name__}), and no mirror is set.\n"
            "Without a network, fetch the files that docs/scorff.md lists on another machine, "
            "lay them out as DIR/<owner>/<repository>/<path>, and add `--config mirror=DIR`."
        ) from None


def _from_mirror(file: PublicFile, mirror: str) -> bytes:
    path = Path(mirror, file.repository, file.path)
    if not path.is_file():
        raise GrilseError(
            f"The mirror has no {path}. Lay it out as DIR/<owner>/<repository>/<path>, "
            "or leave `mirror` unset to download the file."
        )
    return path.read_bytes()


def retrieve(
    file: PublicFile,
    destination: str | Path,
    mirror: str | None,
    host: str = HOST,
    timeout: float = 30,
    backoff: float = 1,
) -> None:
    content = _from_mirror(file, mirror) if mirror else _download(file, host, timeout, backoff)
    digest = hashlib.sha256(content).hexdigest()
    if file.sha256 and digest != file.sha256:
        raise GrilseError(
            f"{file.path} from {mirror or host} has SHA-256 {digest}, not {file.sha256}. "
            f"Fetch it again, unaltered, at commit {file.commit} of {file.repository}."
        )
    write_bytes(content, destination)
