"""Running the real workflow in a scratch folder."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import yaml

from grilse.cli import main
from grilse.config.base import merged
from grilse.config.fits import DEFAULT_FITS
from grilse.tables.files import hashes
from leftovers import without_links
from rivers import SHORT, write_folder

BIN = Path(sys.executable).parent


def only_fits(*names):
    return {"fits": {name: None for name in DEFAULT_FITS if name not in ("baseline", *names)}}


class Analysis:
    """A folder that `grilse init` made, with chains too short for real use."""

    def __init__(self, folder, tables=None, **config):
        self.folder, self.bin = folder, BIN
        self.environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
        if not (folder / "Snakefile").exists():
            assert main(["init", str(folder)]) == 0
        self.config = {
            "sampler": SHORT.model_dump(),
            "scenarios": {"draws": 100},
            "engine": "pandoc",
        }
        if tables:
            write_folder(folder / "raw" / "river", tables)
            self.config["raw"] = "raw/river"
        self.configure(**config)

    def configure(self, **changes):
        self.config = merged(self.config, changes)
        (self.folder / "test.yaml").write_text(yaml.safe_dump(self.config))

    def command(self, *arguments):
        return [self.bin / "snakemake", *arguments, "--configfile", "test.yaml", "--cores", "2"]

    def run(self, *arguments, succeeds=True):
        done = subprocess.run(
            self.command(*arguments),
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            check=False,
        )
        output = done.stdout + done.stderr
        assert (done.returncode == 0) == succeeds, output[-6000:]
        return output

    def pending(self, *arguments):
        """The jobs that a run would do: each a rule's name, or a fit's."""
        output = self.run(*arguments, "--dry-run")
        rules = re.findall(r"(?m)^(?:local)?rule (\w+):", output)
        return set(rules) - {"fit", "all"} | set(re.findall(r"wildcards: fit=(\w+)", output))

    @property
    def results(self):
        return (
            self.folder
            / "results"
            / self.config.get("name", Path(self.config.get("raw", "demo")).name)
        )

    def tables(self):
        return hashes((self.results / "tables").glob("*.csv"))

    def prose(self):
        return without_links((self.results / "report" / "report.qmd").read_text())


@contextmanager
def started(analysis, *arguments, **options):
    """A run in a process group of its own, none of which outlives the block."""
    run = subprocess.Popen(
        analysis.command(*arguments),
        cwd=analysis.folder,
        env=analysis.environment,
        start_new_session=True,
        text=True,
        **{"stderr": subprocess.DEVNULL} | options,
    )
    try:
        yield run
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
        run.wait()
