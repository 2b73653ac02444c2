"""The commands of docs/yearly-update.md, for one river of the region and with short chains."""

import re
import subprocess

import pytest
import yaml
from pypdf import PdfReader

from analysis import Analysis
from grilse.tables.files import read_table
from pages import as_read
from rivers import ROOT


def page_in(results):
    pages = PdfReader(results / "rivers/Alder/advice/advice.pdf").pages
    return [as_read(page.extract_text()) for page in pages]


@pytest.mark.slow
def test_an_agencys_year(tmp_path):
    analysis = Analysis(tmp_path, rivers=["Alder"], hindcast={"years": 3, "draws": 100})
    (tmp_path / "config/config.yaml").write_text(yaml.safe_dump(analysis.config))
    *year, july = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/yearly-update.md").read_text(), re.S)

    def run(commands):
        options = {"cwd": tmp_path, "env": analysis.environment, "capture_output": True}
        done = subprocess.run(["bash", "-ec", commands], text=True, check=False, **options)
        assert done.returncode == 0, done.stderr[-6000:]
        return done.stderr

    run("".join(year))
    archive, results = tmp_path / "archive/advice-2023", tmp_path / "results/agency"
    _, second_side = page_in(archive)
    earlier = read_table(tmp_path / "archive/advice-2022/tables/advice.csv").iloc[0]
    assert f"The forecast for 2022 was {earlier['returns']:.0f} (" in second_side
    assert "There are new data for 2022. Nothing else differs" in second_side
    assert "Mohn’s rho" in second_side
    assert set(read_table(archive / "tables/changed_inputs.csv")["change"]) == {"new_year"}
    assert not list(archive.rglob("*.nc"))
    assert sum(file.stat().st_size for file in archive.rglob("*")) < 3e6

    jobs = set(re.findall(r"\[(\w+) Alder", run(july)))
    assert jobs == {"check", "keep_config", "assess", "compare", "figures", "render_advice"}
    first_side, second_side = page_in(results)
    update = read_table(results / "rivers/Alder/tables/season_update.csv").iloc[-1]
    assert f"Kill at most {update['quota'] - 45:.0f} more fish in 2023." in first_side
    assert update["q95"] / update["q05"] < update["before_q95"] / update["before_q05"]
    assert "Mohn’s rho" in second_side, "the hindcasts still hold"
