import gc
import os
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Set before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)  # As in a job. PyMC's many objects make each collection slow.

import pytest  # noqa: E402

from grilse.inputs.retrieval import retrieve  # noqa: E402
from grilse.inputs.scorff import import_scorff  # noqa: E402
from grilse.inputs.scorff_files import FILES, TABLES  # noqa: E402
from grilse.tables.files import write_tables  # noqa: E402
from rivers import checked, unavailable  # noqa: E402


def outside(variable, name, what, page):
    """A folder of data that the project does not ship."""
    folder = Path(os.environ.get(variable, ROOT.parent / "shared" / name)).resolve()
    if not folder.is_dir():
        unavailable(f"needs {what}: set {variable} (see {page})")
    return folder


@pytest.fixture(scope="session")
def public():
    """The mirror folder of public data."""
    return outside("GRILSE_MIRROR", "public", "the public data", "docs/scorff.md")


@pytest.fixture(scope="session")
def other_rivers():
    """The folder of real rivers unlike the Scorff, each a folder of input tables."""
    return outside("GRILSE_RIVERS", "rivers", "real rivers' tables", "docs/development.md")


@pytest.fixture(scope="session")
def regions():
    """Real rivers that are known from catches, in one set of tables."""
    return outside("GRILSE_REGIONS", "regions", "a real region's tables", "docs/development.md")


@pytest.fixture(scope="session")
def cases():
    """Small raw folders, each of a kind that is easily misread."""
    return outside("GRILSE_CASES", "cases", "the awkward folders", "docs/development.md")


@pytest.fixture(scope="session")
def agency_files():
    """Small raw folders in the layouts that agencies keep."""
    return outside(
        "GRILSE_AGENCY_FILES", "agency-files", "agencies' folders", "docs/development.md"
    )


@pytest.fixture(scope="session")
def catch_files():
    """Small raw folders of released fish, spawners, catch rates and lists of rivers."""
    return outside("GRILSE_CATCH_FILES", "catch-files", "folders of catches", "docs/development.md")


@pytest.fixture(scope="session")
def region_cases():
    """Small regions in which a river could get another's numbers."""
    return outside("GRILSE_REGION_CASES", "region-cases", "small regions", "docs/development.md")


@pytest.fixture(scope="session")
def scorff(public, tmp_path_factory):
    """The Scorff's checked tables."""
    files, raw = tmp_path_factory.mktemp("public"), tmp_path_factory.mktemp("scorff")
    for file in FILES:
        retrieve(file, files / file.name, str(public))
    write_tables(import_scorff(files), [raw / f"{name}.csv" for name in TABLES])
    return checked(raw).tables


@pytest.fixture(scope="session")
def demo():
    return checked(ROOT / "raw" / "demo").tables
