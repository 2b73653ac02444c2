"""The advice, with the oldest version of each library that grilse says it can use."""

import os
import re
import subprocess
import sys
import tomllib

import pytest

from analysis import BIN, Analysis
from grilse.tables.files import read_table
from rivers import ROOT


@pytest.mark.lowest
def test_the_advice_is_made_at_the_lowest_versions(tmp_path):
    environment = tmp_path / "environment"
    subprocess.run([BIN / "uv", "venv", "--python", sys._base_executable, environment], check=True)
    # A version without a wheel for this Python is of no use to a user, so the next is taken.
    flags = ("--resolution", "lowest-direct", "--python", environment)
    flags += ("--only-binary", "netcdf4,h5py,numpy,pyarrow,pyyaml,scipy")
    install = [BIN / "uv", "pip", "install", *flags, "--requirement", ROOT / "pyproject.toml", ROOT]
    subprocess.run(install, check=True)

    analysis = Analysis(tmp_path / "analysis")
    analysis.bin = environment / "bin"
    analysis.environment["PATH"] = f"{analysis.bin}{os.pathsep}{os.defpath}"
    analysis.run("advice")
    assert (analysis.results / "advice/advice.pdf").read_bytes().startswith(b"%PDF")
    assert read_table(analysis.results / "tables/advice.csv")["catch"].notna().all()


def test_the_readme_makes_its_environment_with_a_python_that_is_new_enough():
    lowest = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    readme = (ROOT / "README.md").read_text()
    (minor,) = re.findall(r"python3\.(\d+) -m venv", readme)
    assert int(minor) >= int(lowest.removeprefix(">=3.")) and "Intel" in readme
