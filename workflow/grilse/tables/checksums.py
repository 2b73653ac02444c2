"""A file's checksum, for the modules that plan a run and so must not load pandas."""

import hashlib
from pathlib import Path


def sha256_if_present(file: Path) -> str | None:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None
