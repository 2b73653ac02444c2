"""The models of maturation. Each is a module that defines a `VARIANT`, and gives it its name.

A user's own are files under `variants/` in the analysis folder. One is read only for a fit that
names it.
"""

import importlib
import pkgutil
import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from grilse.errors import GrilseError
from grilse.lifecycle.maturation import Variant

OWN = Path("variants")
BUILT_IN = tuple(module.name for module in pkgutil.iter_modules(__path__))


def variant_names(folder: Path = OWN) -> list[str]:
    return [*BUILT_IN, *sorted(file.stem for file in folder.glob("*.py"))]


def variant_file(name: str, folder: Path = OWN) -> Path:
    return Path(__path__[0] if name in BUILT_IN else folder, f"{name}.py")


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Its modules are forgotten afterwards, since another analysis may use the same names."""
    folder, path, loaded = folder.absolute(), list(sys.path), set(sys.modules)
    sys.path += [str(folder), str(folder.parent)]
    try:
        yield
    finally:
        for name in set(sys.modules) - loaded:
            file = getattr(sys.modules[name], "__file__", None)
            if name == folder.name or (file and Path(file).is_relative_to(folder)):
                del sys.modules[name]
        sys.path[:] = path


def variant_named(name: str, folder: Path = OWN) -> Variant:
    if name in BUILT_IN:
        return importlib.import_module(f"{__name__}.{name}").VARIANT
    file = variant_file(name, folder)
    if not file.is_file():
        raise GrilseError(f"There is no {file}. Put the variant `{name}` there.")
    try:
        with _importing_from(folder):
            variant = runpy.run_path(str(file)).get("VARIANT")
    except Exception as error:
        raise GrilseError(fault_in(file, error)) from None
    if not isinstance(variant, Variant):
        raise GrilseError(f"{file} must set `VARIANT = Variant(…)`. See docs/variants.md.")
    return variant


def fault_in(file: Path, error: Exception) -> str:
    """An error in a user's variant, by its line."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename) == file]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    place = f"{file}, line {line}" if line else file
    return f"{place}: {type(error).__name__}: {error}. Correct it (see docs/variants.md)."
