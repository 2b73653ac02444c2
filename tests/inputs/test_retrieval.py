"""Retrieval, against a loopback server, and the Scorff's import."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from grilse.errors import GrilseError
from grilse.inputs.retrieval import retrieve
from grilse.inputs.scorff_files import FILES, PublicFile

CONTENT, CUT_OFF = b"year,fish\n", b"year"
FILE = PublicFile("owner/repo", "abc123", "data/fish.csv", hashlib.sha256(CONTENT).hexdigest())


@pytest.fixture
def server():
    """Answers with each of `replies` in turn: a status, some bytes, or None to hang."""
    finished = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.paths.append(self.path)
            reply = httpd.replies.pop(0)
            if reply is None:
                finished.wait(10)
            elif isinstance(reply, int):
                self.send_error(reply)
            else:
                self.send_response(200)
                if reply == CUT_OFF:
                    self.send_header("Content-Length", str(len(CONTENT)))
                self.end_headers()
                self.wfile.write(reply)

    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.paths, httpd.replies = [], []
    httpd.fetch = lambda to, file=FILE: retrieve(
        file, to, None, f"http://127.0.0.1:{httpd.server_port}", 0.5, 0
    )
    threading.Thread(target=httpd.serve_forever, daemon=True).start()
    yield httpd
    finished.set()
    httpd.shutdown()
    httpd.server_close()


def test_a_download_survives_an_error_a_time_out_and_a_body_that_is_cut_off(server, tmp_path):
    server.replies += [503, None, CUT_OFF, CONTENT]
    server.fetch(tmp_path / "fish.csv")
    assert (tmp_path / "fish.csv").read_bytes() == CONTENT
    assert server.paths == ["/owner/repo/abc123/data/fish.csv"] * 4


@pytest.mark.parametrize(
    ("replies", "words"),
    [([503] * 4, "HTTP status 503"), ([404], "HTTP status 404"), ([b"other"] * 4, "SHA-256")],
)
def test_a_failed_download_says_what_to_do_and_leaves_nothing(server, tmp_path, replies, words):
    server.replies += replies
    with pytest.raises(GrilseError, match=f"(?s){words}.*--config mirror=DIR"):
        server.fetch(tmp_path / "fish.csv")
    assert not server.replies and not list(tmp_path.iterdir())


def test_no_server_at_all(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(GrilseError, match="no mirror is set"):
        server.fetch(tmp_path / "fish.csv")


def test_a_mirror_is_checked_too(tmp_path):
    with pytest.raises(GrilseError, match="The mirror has no"):
        retrieve(FILE, tmp_path / "out", str(tmp_path))
    (tmp_path / "owner/repo/data").mkdir(parents=True)
    (tmp_path / "owner/repo/data/fish.csv").write_bytes(b"altered")
    with pytest.raises(GrilseError, match="SHA-256"):
        retrieve(FILE, tmp_path / "out", str(tmp_path))


def test_a_mirror_may_be_named_from_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "mirror/owner/repo/data").mkdir(parents=True)
    (tmp_path / "mirror/owner/repo/data/fish.csv").write_bytes(CONTENT)
    retrieve(FILE, tmp_path / "out", "~/mirror")
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_the_scorffs_tables_match_the_thesiss_description(scorff):
    ages = scorff["smolt_age"].query("1996 <= year <= 2019")
    assert (ages["age1"] / ages["aged"]).agg(["min", "max"]).round(2).tolist() == [0.52, 0.99]
    assert scorff["growth"]["increment_mm"].agg(["mean", "std"]).tolist() == pytest.approx(
        [1.65, 0.12], abs=0.03
    )
    years = scorff["abundance"].groupby("stage")["year"].agg(list)
    assert years["1SW"] == years["2SW"] == list(range(1994, 2025))
    assert years["smolt"] == [year for year in range(1995, 2025) if year != 2020]
    assert scorff["smolt_age"]["year"].tolist() == years["smolt"]
    assert scorff["catches"]["catch"].count() == 62


@pytest.mark.parametrize("file", [f for f in FILES if f.by_numbers], ids=lambda file: file.name)
def test_a_scale_file_is_kept_only_if_it_has_the_pinned_numbers(public, server, tmp_path, file):
    whole = (public / file.repository / file.path).read_bytes()
    cut, login = b"".join(whole.splitlines(keepends=True)[:11]), b"<html>Please log in</html>"
    server.replies += [login, cut, login, cut]
    with pytest.raises(GrilseError, match="its numbers have SHA-256"):
        server.fetch(tmp_path / file.name, file)
    assert not list(tmp_path.iterdir())
    server.replies.append(b"\r\n".join(whole.replace(b'"', b"").splitlines()))
    server.fetch(tmp_path / file.name, file)
    assert (tmp_path / file.name).exists()
