"""Where the workflow's own files are, and which source files a module depends on."""

import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
# A wheel carries the workflow inside the package; a checkout has it around the package.
ROOT = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]
RULES = ROOT / "workflow" / "rules"
SCRIPTS = ROOT / "workflow" / "scripts"
TRUTH = "truth.json"  # The simulator leaves it in a raw folder, and it marks that as simulated.

_IMPORT = re.compile(r"^\s*from (grilse[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def _files_of(module: str) -> list[Path]:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    if path.name == "variants":  # Its members are found by listing, not by an import.
        return sorted(path.glob("*.py"))
    return [path.with_suffix(".py")] if path.with_suffix(".py").is_file() else []


@cache
def _imported_by(file: Path) -> frozenset[Path]:
    """The files of this package that `file` imports directly."""
    found: set[Path] = set()
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        found.update(_files_of(module))
        for name in re.findall(r"\w+", names):
            found.update(_files_of(f"{module}.{name}"))
    return frozenset(found)


def sources(*starts: str | Path) -> list[Path]:
    """The modules or scripts, and all that they import from this package, however indirectly."""
    seen: set[Path] = set()
    waiting = [
        f for start in starts for f in ([start] if isinstance(start, Path) else _files_of(start))
    ]
    while waiting:
        file = waiting.pop()
        if file not in seen:
            seen.add(file)
            waiting.extend(_imported_by(file))
    return sorted(seen)
