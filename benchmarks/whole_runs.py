"""The CPU time and the memory of whole runs, from empty caches.

Machines differ, so `--against` makes the same runs with another commit of this checkout too.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

import yaml
from experiments.hindcasts import SMOLT_AGES

from benchmarks.cold_run import cold
from benchmarks.measure import Cost

MOST_MEGABYTES = 1000
RIVERS = Path(os.environ.get("GRILSE_RIVERS", "../shared/rivers")).resolve()


def _real_river(name: str) -> dict[str, Any]:
    return {"raw": str(RIVERS / name), "name": name, "fallback": {"smolt_ages": SMOLT_AGES[name]}}


CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "advice": ("advice", {}),
    "default": ("report", {}),
    "nivelle": ("report", _real_river("nivelle")),
    "western-arm-brook": ("report", _real_river("western-arm-brook")),
}


def checkout_of(commit: str, kept: Path) -> Path:
    if not (folder := kept / commit / "checkout").is_dir():
        archive = subprocess.check_output(["git", "archive", commit])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def measured(target: str, settings: dict[str, Any], checkout: Path, folder: Path) -> Cost:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (config := folder / "settings.yaml").write_text(yaml.safe_dump(settings))
    arguments = (target, "--configfile", str(config))
    return cold(folder, *arguments, PYTHONPATH=str(checkout / "workflow"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the runs are kept")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--against", metavar="COMMIT", help="a commit to compare with")
    given = parser.parse_args()
    kept, is_too_large = given.folder.resolve(), False
    for name in given.only:
        target, settings = CASES[name]
        settings = {"engine": "pandoc", **settings}
        now = measured(target, settings, Path.cwd(), kept / name)
        print(f"{name}: {now}", flush=True)
        is_too_large |= now.megabytes > MOST_MEGABYTES
        if commit := given.against:
            then = measured(target, settings, checkout_of(commit, kept), kept / commit / name)
            print(f"  {commit}: {then}. The ratio is {now.cpu_seconds / then.cpu_seconds:.2f}.")
    sys.exit(int(is_too_large))


if __name__ == "__main__":
    main()
