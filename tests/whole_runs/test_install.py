"""Installing into a clean environment outside the checkout, and running from there."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from analysis import BIN, Analysis, only_fits
from rivers import ROOT

# Groups are handed out first, so this long test does not end the run on one core.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("promises")]


def call(*command, folder=None):
    subprocess.run(command, cwd=folder, check=True)


@pytest.fixture
def source(tmp_path):
    """A git repository of the working tree's own files."""
    listed = subprocess.check_output(
        ["git", "ls-files", "-co", "--exclude-standard"], cwd=ROOT, text=True
    )
    for name in filter(lambda name: (ROOT / name).exists(), listed.splitlines()):
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "source" / name)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for arguments in (("init", "-q"), ("add", "."), (*identity, "commit", "-qm", "Snapshot")):
        call("git", *arguments, folder=tmp_path / "source")
    return tmp_path / "source"


def installed(package, folder):
    """The files that a package installs, less those that say where it came from."""
    flags = ("--quiet", "--no-deps", "--python", sys.executable, "--target", folder)
    call(BIN / "uv", "pip", "install", *flags, package, folder=folder.parent)
    origins = ("RECORD", "direct_url.json", "uv_cache.json", "uv_build.json")
    files = (file for file in folder.rglob("*") if file.is_file() and file.name not in origins)
    return {file.relative_to(folder): file.read_bytes() for file in files}


def test_a_wheel_and_a_git_url_install_the_same_files_that_give_a_report_and_an_overview(
    source, tmp_path
):
    call(BIN / "hatchling", "build", "--target", "wheel", "--directory", tmp_path, folder=source)
    (package,) = tmp_path.glob("*.whl")
    from_git = installed(f"git+{source.as_uri()}", tmp_path / "from_git")
    assert from_git == installed(package, tmp_path / "from_wheel") and len(from_git) > 200
    environment, folder = tmp_path / "environnement", tmp_path / "Ellé et Isole"
    call(BIN / "uv", "venv", "--quiet", "--python", sys._base_executable, environment)
    # The pins only constrain: what is installed is what the package asks for.
    pins = ("--constraint", ROOT / "envs/requirements.txt")
    call(
        BIN / "uv",
        "pip",
        "install",
        "--quiet",
        "--python",
        environment,
        *pins,
        package,
        folder=tmp_path,
    )
    shutil.rmtree(source)

    call(environment / "bin/grilse", "init", folder)
    call(environment / "bin/grilse", "check", folder / "raw/demo")

    # To save a run, this report is made from the first release's Snakefile, config and tables.
    first_release, kept = ROOT / "tests/stored/format_1", ("Snakefile", "config/config.yaml")
    of_init = {name: (folder / name).read_bytes() for name in kept}
    shutil.rmtree(folder / "raw/demo")
    shutil.copytree(first_release / "raw", folder / "raw/demo")
    for name in kept:
        shutil.copy(first_release / Path(name).name, folder / name)
    analysis = Analysis(folder, scales={"bootstrap": 20}, **only_fits("breeder", "assessment"))
    analysis.environment.pop("PYTHONDONTWRITEBYTECODE", None)
    analysis.bin = environment / "bin"
    analysis.environment["PATH"] = f"{analysis.bin}{os.pathsep}{os.defpath}"
    analysis.run()
    assert "fishing scenarios" in (analysis.results / "report/report.html").read_text()
    assert (analysis.results / "report/report.pdf").read_bytes().startswith(b"%PDF")

    assert "# Juvenile trade-offs" in analysis.prose() and "# Advice for" in analysis.prose()

    for name, content in of_init.items():
        (folder / name).write_bytes(content)
    del analysis.config["fits"]
    analysis.configure(raw="raw/region", rivers=["Furuelva"])
    assert "The overview is results/region/overview/overview.html" in analysis.run()
    assert "Furuelva" in (analysis.results / "overview/overview.html").read_text()
