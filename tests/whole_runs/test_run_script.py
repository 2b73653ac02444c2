"""`./run` gets Quarto where it can. Stand-ins take the place of conda and of Snakemake."""

import shutil
import subprocess

import pytest

from rivers import ROOT

CONDA = """echo called >>calls
while [ "$1" != --prefix ]; do shift; done
mkdir -p "$2/bin" "$2/etc/conda/activate.d"
echo 'export ACTIVE=yes' >"$2/etc/conda/activate.d/quarto.sh"
printf '#!/bin/sh\\necho "Quarto, active: $ACTIVE"' >"$2/bin/quarto"
chmod +x "$2/bin/quarto"
"""


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.fixture
def run(tmp_path):
    """A checkout whose environment is up to date, and a PATH of the plainest tools."""
    (tmp_path / "envs").mkdir()
    for name in ("run", "pyproject.toml", "envs/requirements.txt"):
        shutil.copy(ROOT / name, tmp_path / name)
    script(tmp_path / ".venv/bin/snakemake", "quarto 2>/dev/null || echo pandoc")
    stamp = "{ pwd -P; cat envs/requirements.txt pyproject.toml; } | cksum >.venv/stamp"
    subprocess.run(["bash", "-c", stamp], cwd=tmp_path, check=True)
    (tmp_path / "tools").mkdir()
    for tool in ("bash", "cat", "chmod", "cksum", "dirname", "mkdir"):
        (tmp_path / "tools" / tool).symlink_to(shutil.which(tool))
    options = {"env": {"PATH": str(tmp_path / "tools")}, "capture_output": True, "text": True}
    return lambda: subprocess.run([tmp_path / "run"], check=True, **options)


@pytest.mark.parametrize("conda", ["micromamba", "mamba", "conda"])
def test_quarto_is_installed_once_and_runs_in_its_environment(run, tmp_path, conda):
    script(tmp_path / "tools" / conda, CONDA)
    assert [run().stdout for _ in range(2)] == ["Quarto, active: yes\n"] * 2
    assert (tmp_path / "calls").read_text() == "called\n"


def test_without_conda_one_line_says_how_to_get_quarto(run):
    done = run()
    (line,) = done.stderr.splitlines()
    assert done.stdout == "pandoc\n" and "quarto.org" in line


def test_a_failed_installation_does_not_stop_the_run_and_is_not_repeated(run, tmp_path):
    script(tmp_path / "tools/conda", "echo called >>calls; exit 1")
    for done in (run(), run()):
        assert done.stdout == "pandoc\n" and "delete .venv/quarto.log" in done.stderr
    assert (tmp_path / "calls").read_text() == "called\n"
