"""The `advice` target on the simulated river, from empty caches. The target is 3 minutes."""

import tempfile
from pathlib import Path

from benchmarks.cold_run import cold

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(f"The page of advice: {cold(Path(scratch, 'analysis'), scratch, 'advice')}")
