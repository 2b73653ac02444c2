"""nutpie, without the two seconds that it spends on importing ArviZ and its plots.

grilse reads the sampler's raw trace, so nutpie has no use for ArviZ. Any use still gets it.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any


class _ArvizOnFirstUse(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if sys.modules.get("arviz") is self:
            del sys.modules["arviz"]
        return getattr(import_module("arviz"), name)


def _imported() -> ModuleType:
    stand_in = _ArvizOnFirstUse("arviz")
    sys.modules.setdefault("arviz", stand_in)
    try:
        return import_module("nutpie")
    finally:
        if sys.modules.get("arviz") is stand_in:
            del sys.modules["arviz"]


nutpie = _imported()
