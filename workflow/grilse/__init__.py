"""What drives sea age at maturity in a salmon river, and what fishing will do to it.

The names in `__all__` are the public interface. Every other module may change between releases.
"""

import gc
import sys
from importlib import import_module
from typing import Any

from grilse.pipeline.paths import WORKFLOW

__version__ = "0.1.0"
__all__ = ["WORKFLOW", "GrilseError", "build_model", "open_fit", "read_table"]

# A job's script imports grilse first. Collecting garbage less often saves a third of its imports.
if hasattr(sys.modules["__main__"], "snakemake"):
    gc.set_threshold(200_000)

# These are imported on first use, so that Snakemake need not load pandas to read the rules.
_HOMES = {
    "GrilseError": "errors",
    "build_model": "pipeline.build_model",
    "open_fit": "sampling.storage",
    "read_table": "tables.files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'grilse' has no attribute {name!r}")
    return getattr(import_module(f"grilse.{_HOMES[name]}"), name)
