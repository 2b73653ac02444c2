"""The code that a job uses: the definitions that its script can reach, and their libraries.

Comments, docstrings, layout and the place of the files do not count.
"""

import ast
import hashlib
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path

from grilse.pipeline.paths import KEPT, PACKAGE

_ALWAYS = ""  # In place of a name, for the statements that bind none
# It hands a job its settings, whose values count already. Through it, all jobs would use all keys.
_PASSED_OVER = "grilse.pipeline.jobs"


def _file_of(module: str) -> Path | None:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return next((f for f in (path / "__init__.py", path.with_suffix(".py")) if f.is_file()), None)


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _bindings(statement: ast.stmt) -> Iterator[tuple[str, ast.stmt]]:
    match statement:
        case ast.FunctionDef(decorator_list=[first, *_]) if "register" in ast.unparse(first):
            yield _ALWAYS, statement
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            yield name, statement
        case ast.TypeAlias(name=ast.Name(id=name)) | ast.AnnAssign(target=ast.Name(id=name)):
            yield name, statement
        case ast.Assign(targets=[ast.Name(id=name)]):
            yield name, statement
        case ast.Import(names=aliases):
            yield from ((a.asname or a.name.split(".")[0], ast.Import([a])) for a in aliases)
        case ast.ImportFrom(module=module, names=aliases):
            yield from ((a.asname or a.name, ast.ImportFrom(module, [a], 0)) for a in aliases)
        case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=[]):
            pass  # It never runs.
        case _:
            yield _ALWAYS, statement


@cache
def _statements(file: Path) -> dict[str, list[ast.stmt]]:
    """A file's statements, by the name that each binds."""
    tree, by_name = ast.parse(file.read_bytes()), defaultdict(list)
    for statement in tree.body:
        for name, part in () if _is_docstring(statement) else _bindings(statement):
            by_name[name].append(part)
    return dict(by_name)


@dataclass
class _Uses:
    text: str = ""
    names: list[tuple[Path, str]] = field(default_factory=list)
    libraries: set[str] = field(default_factory=set)

    def add_import(self, module: str, name: str | None = None) -> None:
        if module.split(".")[0] != "grilse":
            self.libraries.add(module.split(".")[0])
        elif whole := _file_of(f"{module}.{name}" if name else module):
            self.names += [(whole, defined) for defined in _statements(whole)]
        elif name and module != _PASSED_OVER and (file := _file_of(module)):
            self.names += [(file, name), (file, _ALWAYS)]


@cache
def _uses(file: Path, name: str) -> _Uses:
    statements, uses = _statements(file), _Uses()
    for statement in statements.get(name, ()):
        for node in ast.walk(statement):
            match node:
                case ast.Name(id=used) if used in statements:
                    uses.names.append((file, used))
                case ast.Import(names=aliases):
                    for alias in aliases:
                        uses.add_import(alias.name)
                case ast.ImportFrom(module=str(module), names=aliases):
                    for alias in aliases:
                        uses.add_import(module, alias.name)
                case ast.FunctionDef() | ast.ClassDef():
                    node.body = [part for part in node.body if not _is_docstring(part)]
        uses.text += ast.dump(statement)
    return uses


def reached(*starts: str | Path) -> set[tuple[Path, str]]:
    """Each file and name that these modules or scripts use, however indirectly."""
    files = (start if isinstance(start, Path) else _file_of(start) for start in starts)
    seen, waiting = set(), [(file, name) for file in files if file for name in _statements(file)]
    while waiting:
        if (place := waiting.pop()) not in seen:
            seen.add(place)
            waiting += _uses(*place).names
    return seen


_distributions = cache(metadata.packages_distributions)
_INSTALLED_AS = {"yaml": "pyyaml", "pypandoc": "pypandoc-binary"}  # To search takes a second.


@cache
def _version(library: str) -> str:
    try:
        return metadata.version(_INSTALLED_AS.get(library, library))
    except metadata.PackageNotFoundError:  # It is installed under another name, or not at all.
        return " ".join(map(metadata.version, _distributions().get(library, ())))


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


@cache
def fingerprint_of_files(folder: Path, pattern: str = "[!.]*.*") -> str:
    return _digest(file.read_bytes() for file in sorted(folder.rglob(pattern)))


def _definitions_and_libraries(*starts: str | Path) -> list[str]:
    """A digest of the first, and the names of the second. Parsing takes seconds, so it is kept."""
    scripts = (
        start.read_bytes() if isinstance(start, Path) else start.encode() for start in starts
    )
    source = _digest(
        [fingerprint_of_files(PACKAGE, "*.py").encode(), sys.version.encode(), *scripts]
    )
    kept = KEPT / "code" / source
    with suppress(OSError, ValueError):
        return json.loads(kept.read_bytes())
    reached_uses = [_uses(*place) for place in reached(*starts)]
    libraries = {library for uses in reached_uses for library in uses.libraries}
    libraries -= {*sys.stdlib_module_names, "snakemake"}
    listed = [_digest(sorted({uses.text.encode() for uses in reached_uses})), *sorted(libraries)]
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(listed))
    return listed


@cache
def fingerprint(*starts: str | Path) -> str:
    """It changes with any definition that is reached, and with the version of any library."""
    definitions, *libraries = _definitions_and_libraries(*starts)
    return _digest([definitions.encode(), *(f"{n} {_version(n)}".encode() for n in libraries)])
