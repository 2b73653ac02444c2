"""The files that a user's own variant may read, so that a change to any of them refits it."""

import ast
import os
from collections.abc import Iterator
from pathlib import Path


def _candidates(file: Path, folder: Path) -> Iterator[Path]:
    """Where each module that a file imports, and each text in it, would be if it were a file."""
    try:
        tree = ast.parse(file.read_bytes())
    except SyntaxError:
        return
    names = []
    for node in ast.walk(tree):
        match node:
            case ast.Constant(value=str(text)):
                names.append(text)
            case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
                for alias in aliases:
                    parts = f"{getattr(node, 'module', None) or ''}.{alias.name}".strip(".")
                    path = Path(*parts.split("."))
                    for module in (path, *path.parents[:-1]):
                        names += [f"{module}.py", f"{module}/__init__.py"]
    yield from (root / name for name in names for root in (file.parent, folder, folder.parent))


def files_of_variant(file: Path) -> list[Path]:
    """The file, the local modules that it imports, the files that they name, and its data.

    Its data are all the files in its folder that are not Python.
    """
    folder = file.parent
    files = {f for f in folder.rglob("[!.]*") if f.is_file() and f.suffix not in (".py", ".pyc")}
    waiting = [file]
    while waiting:
        if (path := Path(os.path.normpath(waiting.pop()))) not in files:
            files.add(path)
            if path.suffix == ".py":
                waiting += filter(os.path.isfile, _candidates(path, folder))
    return sorted(files)
