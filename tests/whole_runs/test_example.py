"""The worked example, followed as it is written."""

import os
import re
import subprocess
import sys

import pytest
from pypdf import PdfReader

from analysis import BIN
from grilse.tables.files import read_table
from rivers import ROOT


@pytest.mark.slow
def test_from_one_workbook_to_advice(tmp_path):
    page, folder = (ROOT / "docs/example.md").read_text(), tmp_path
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if kind == "yaml":
            (folder / "config/elle.yaml").write_text(block)
        else:
            program = {"sh": ("bash", "-e"), "python": (sys.executable,)}[kind]
            subprocess.run([*program, "-c", block], cwd=folder, env=environment, check=True)
        folder = tmp_path / "elle"
    results = folder / "results/elle"
    manager, assessor = PdfReader(results / "advice/advice.pdf").pages
    text = " ".join(f"{manager.extract_text()} {assessor.extract_text()}".split())
    for words in ("Simulated data", "Take at most", "630,000 eggs", "eggs per female are assumed"):
        assert words in text
    assert "Warning" not in text
    first = read_table(results / "tables/advice.csv").iloc[0]
    assert 0 < first["quota"] < first["catch"]
