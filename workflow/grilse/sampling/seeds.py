"""Seeds."""

import zlib


def seed_for(seed: int, *labels: object) -> int:
    """A seed of its own for each labelled use of the run's seed."""
    return zlib.crc32(repr((seed, *labels)).encode())
