"""What counts as a change of the code that a job uses."""

import pytest

from grilse.pipeline import code

MODULE = '''"""Eggs."""
import numpy as np
from grilse.lengths import LONGEST

if TYPE_CHECKING:
    from grilse.lengths import SHORTEST

SCALE = 2

def eggs(length):
    """From a length."""
    return np.exp(SCALE * min(length, LONGEST))

def unused():
    import scipy
    return 1
'''


@pytest.fixture
def fingerprint(tmp_path, monkeypatch):
    """That of a script which uses `eggs`, in a new copy of a small package."""

    def after(old="", new=""):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        monkeypatch.setattr(code, "PACKAGE", folder)
        monkeypatch.setattr(code, "KEPT", tmp_path / "kept")
        files = {
            "eggs": MODULE,
            "lengths": "LONGEST = 900\nSHORTEST = 400\n",
            "script": "from grilse.eggs import eggs\nprint(eggs(600))\n",
        }
        assert any(old in text for text in files.values())
        for name, text in files.items():
            (folder / f"{name}.py").write_text(text.replace(old, new))
        return code.fingerprint(folder / "script.py")

    return after


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("SCALE = 2", "SCALE = (2)  # A comment\n\n", False),
        ("From a length.", "Of a female.", False),
        ('"""Eggs."""', "", False),
        ("return 1", "return 2", False),
        ("400", "450", False),
        ("SCALE = 2", "SCALE = 3", True),
        ("SCALE = 2", "SCALE = 2\nSCALE += 1", True),
        ("np.exp", "np.log", True),
        ("900", "950", True),
        ("600", "650", True),
    ],
)
def test_only_the_definitions_that_are_reached_count(fingerprint, old, new, counts):
    assert (fingerprint(old, new) != fingerprint()) == counts


@pytest.mark.parametrize(("library", "counts"), [("numpy", True), ("scipy", False)])
def test_only_the_libraries_that_are_reached_count(fingerprint, monkeypatch, library, counts):
    before, version = fingerprint(), code._version
    monkeypatch.setattr(code, "_version", lambda name: "99" if name == library else version(name))
    assert (fingerprint() != before) == counts


def test_code_that_was_parsed_before_is_not_parsed_again(fingerprint, monkeypatch):
    before = fingerprint()
    monkeypatch.delattr(code, "reached")
    assert fingerprint() == before
