"""What drives sea age at maturity in a salmon river, and what fishing will do to it.

The names in `__all__` are the public interface. Every other module may change between releases.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"
__all__ = ["GrilseError", "build_model", "open_fit", "read_table"]

# They are imported on first use, so that Snakemake need not load pandas to read the rules.
_HOMES = {
    "GrilseError": "errors",
    "build_model": "build",
    "open_fit": "sampling.storage",
    "read_table": "files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'grilse' has no attribute {name!r}")
    return getattr(import_module(f"grilse.{_HOMES[name]}"), name)
