"""Machine code for a target, compiled once and shared between jobs through a cache."""

import hashlib
import logging
import os
import pickle
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from grilse.files import atomic
from grilse.project import sources
from grilse.sampling.target import Target, Values, kind

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    return Path(os.environ.get("GRILSE_CACHE", ".grilse-cache")).resolve()


def _cache_file(target: Target) -> Path:
    """Named after all that the code depends on, this processor included."""
    module = target.log_density.__module__
    identity = [
        [(name, kind(value)) for name, value in (*target.start.items(), *target.data.items())],
        [file.read_bytes() for file in sources(module, "grilse.sampling.graph")],
        [version(package) for package in ("pymc", "pytensor", "numba", "llvmlite", "scipy")],
        cpu_target.target_context.codegen().magic_tuple(),
    ]
    digest = hashlib.sha256(repr(identity).encode()).hexdigest()[:20]
    return cache_folder() / f"{module}-{digest}.pickle"


def _compile(target: Target, file: Path) -> None:
    from grilse.sampling.graph import compile_target

    log.info("Compiling %s. Later jobs will reuse it.", target.log_density.__module__)
    code = {
        name: (callback.native_name, callback._library.serialize_using_object_code())
        for name, callback in compile_target(target).items()
    }
    with atomic(file) as scratch:
        scratch.write_bytes(pickle.dumps(code))


@cache
def _load(file: Path) -> dict[str, tuple[int, Any]]:
    context = cpu_target.target_context
    rtsys.initialize(context)
    loaded = {}
    for name, (symbol, code) in pickle.loads(file.read_bytes()).items():
        library = context.codegen().unserialize_library(code)
        loaded[name] = (library.get_pointer_to_function(symbol), library)
    return loaded


def callbacks(target: Target) -> dict[str, int]:
    """The addresses of the target's C callbacks, compiling them if no job has yet."""
    file = _cache_file(target)
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(file.with_suffix(".lock")):
            if not file.exists():
                _compile(target, file)
    return {name: address for name, (address, _) in _load(file).items()}


def _bounds(values: Values) -> np.ndarray:
    """Where each value starts and ends. Indices take half a word each."""
    bounds, start = [], 0
    for value in values.values():
        first = 2 * start if kind(value) == "indices" else start
        bounds += [first, first + np.size(value)]
        start += np.size(value)
    return np.array(bounds)


def _words(value: np.ndarray) -> np.ndarray:
    if kind(value) == "indices":
        return np.pad(value, (0, len(value))).astype(np.int32).view(np.int64)
    return np.atleast_1d(value).astype(float).view(np.int64)


def pack(target: Target) -> np.ndarray:
    """The target's numbers as one block of 8-byte words, headed by where each part ends."""
    parts = [
        target.free,
        np.concatenate([_bounds(target.start), _bounds(target.data)]),
        _words(target.flatten(target.start)),
        np.concatenate([_words(value) for value in target.data.values()]),
    ]
    ends = np.cumsum([len(parts) + 1, *map(len, parts)])
    return np.concatenate([ends, *parts]).astype(np.int64)
