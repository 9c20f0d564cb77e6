"""The corpus is fetched from a server on this computer, and its list agrees with the workbooks that are tested."""

import csv
import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from drg_excel import InputError
from tools import fetch_corpus

NAME, DATA = "Smith&Wilson #1 é.xlsx", b"a workbook"


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "site/owner/name/abc").mkdir(parents=True)
    (tmp_path / "site/owner/name/abc" / NAME).write_bytes(DATA)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def listing(folder, *workbooks):
    lines = [f"{path}\towner/name\tabc\t{name}\t{hashlib.sha256(data).hexdigest()}" for path, name, data in workbooks]
    heading = "path\trepository\tcommit\tpath_in_repository\tsha256"
    (folder / "list.tsv").write_text("\n".join([heading, *lines]), encoding="utf-8")
    return folder / "list.tsv"


def test_only_a_file_with_the_listed_digest_is_kept(tmp_path, source):
    workbooks = ("gone.xlsx", "gone.xlsx", DATA), ("other.xlsx", NAME, b"another"), ("set/good.xlsx", NAME, DATA)
    gone, other = fetch_corpus.fetch(listing(tmp_path, *workbooks), tmp_path / "corpus", source)
    assert "404" in gone
    assert "SHA-256" in other
    assert {path.name: path.read_bytes() for path in (tmp_path / "corpus").rglob("*.*")} == {"good.xlsx": DATA}


def test_a_second_run_fetches_only_what_is_missing_or_damaged(tmp_path, source):
    (tmp_path / "whole.xlsx").write_bytes(DATA)
    (tmp_path / "damaged.xlsx").write_bytes(DATA[:3])
    workbooks = ("whole.xlsx", "not on the server", DATA), ("damaged.xlsx", NAME, DATA)
    assert fetch_corpus.fetch(listing(tmp_path, *workbooks), tmp_path, source) == []
    assert (tmp_path / "damaged.xlsx").read_bytes() == DATA


def test_a_source_that_cannot_be_reached_gets_one_message(tmp_path):
    with pytest.raises(InputError, match="cannot be reached"):
        fetch_corpus.fetch(listing(tmp_path, ("a.xlsx", NAME, DATA)), tmp_path, (tmp_path / "absent").as_uri())


def test_the_list_has_every_workbook_of_the_corpus(corpus):
    rows = csv.DictReader(fetch_corpus.LIST.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    listed = {row["sha256"] for row in rows if row["path"].startswith("excel-corpus/")}
    assert listed == {hashlib.sha256(path.read_bytes()).hexdigest() for path in corpus.rglob("*.xlsx")}
