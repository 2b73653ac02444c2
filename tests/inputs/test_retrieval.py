"""Retrieval, against a loopback server, and the Scorff's import."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from grilse.errors import GrilseError
from grilse.inputs.retrieval import retrieve
from grilse.inputs.scorff import import_scorff
from grilse.inputs.scorff_files import FILES, PublicFile

CONTENT = b"year,fish\n"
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
                self.end_headers()
                self.wfile.write(reply)

    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.paths, httpd.replies = [], []
    httpd.fetch = lambda to: retrieve(
        FILE, to, None, f"http://127.0.0.1:{httpd.server_port}", 0.5, 0
    )
    threading.Thread(target=httpd.serve_forever, daemon=True).start()
    yield httpd
    finished.set()
    httpd.shutdown()
    httpd.server_close()


def test_a_download_survives_an_error_and_a_time_out(server, tmp_path):
    server.replies += [503, None, CONTENT]
    server.fetch(tmp_path / "fish.csv")
    assert (tmp_path / "fish.csv").read_bytes() == CONTENT
    assert server.paths == ["/owner/repo/abc123/data/fish.csv"] * 3


@pytest.mark.parametrize(
    ("replies", "words"),
    [([503] * 4, "--config mirror=DIR"), ([404], "--config mirror=DIR"), ([b"other"], "SHA-256")],
)
def test_a_failed_download_says_what_to_do_and_leaves_nothing(server, tmp_path, replies, words):
    server.replies += replies
    with pytest.raises(GrilseError, match=words):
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


def test_the_scorffs_tables_match_the_thesiss_description(scorff):
    ages = scorff["smolt_age"].query("1996 <= year <= 2019")
    assert (ages["age1"] / ages["aged"]).agg(["min", "max"]).round(2).tolist() == [0.52, 0.99]
    assert scorff["growth"]["increment_mm"].agg(["mean", "std"]).tolist() == pytest.approx(
        [1.65, 0.12], abs=0.03
    )
    years = scorff["abundance"].groupby("stage")["year"].agg(list)
    assert years["1SW"] == years["2SW"] == list(range(1994, 2025))
    assert years["smolt"] == [year for year in range(1995, 2025) if year != 2020]
    assert scorff["catches"]["catch"].count() == 62


def test_scale_files_of_another_shape_are_refused(public, tmp_path):
    for file in FILES:
        retrieve(file, tmp_path / file.name, str(public))
    (tmp_path / "S2.csv").write_text('"";"X1996"\n"1";2,5\n')
    with pytest.raises(GrilseError, match="should hold scale radii"):
        import_scorff(tmp_path)
