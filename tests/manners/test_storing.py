"""A catalog that takes no writes costs no result."""

import json
import re
import sqlite3
import subprocess
import sys
import tempfile
import warnings
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import designer
from designer.catalog import database
from designer.catalog.tables import Tables


@pytest.fixture
def full_disk(monkeypatch, tmp_path):
    """The disk fills up after the early probe."""

    def add(tables, *entries):
        raise database.Unavailable(f"cannot use the catalog {tables.path}: database or disk is full")

    monkeypatch.setattr(Tables, "add", add)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.mark.parametrize(("limit", "status"), [(6, 0), (5, 1)])
def test_the_command_prints_what_it_could_not_store(cli, full_disk, limit, status):
    run = cli("search", "--moments", 2, "--max-length", limit, "--json")
    assert (run.status, designer.check(run.json)) == (status, [])
    assert "was not stored: cannot use the catalog" in run.err


def test_plain_text_rounds_so_the_whole_result_is_saved(cli, full_disk):
    run = cli("search", "--moments", 2)
    assert (run.status, "Proved shortest" in run.out) == (0, True)
    assert designer.check(re.search("saved in full as (.*)", run.err)[1]) == []


def test_with_nowhere_to_save_it_the_whole_result_is_printed(cli, full_disk, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert designer.check(json.loads(cli("search", "--moments", 2).out.splitlines()[0])) == []


def test_a_construction_is_printed_too(cli, full_disk):
    run = cli("construct", "ron-shen", "--order", 2, "--json")
    assert (run.status, run.json["lowpass"]["taps"]) == (0, ["1/4", "1/2", "1/4"])
    assert "was not stored" in run.err


def test_python_returns_the_result_with_a_warning(full_disk):
    with pytest.warns(RuntimeWarning, match="was not stored") as caught:
        assert designer.search(moments=2).length == 6
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"), pytest.raises(RuntimeWarning) as raised:
        designer.search(moments=2)
    assert raised.value.result.length == 6


def test_a_sweep_stops_and_saves_what_it_could_not_store(cli, full_disk, tmp_path):
    (plan := tmp_path / "plan.toml").write_text('[[construct]]\nmethod = "ron-shen"\norder = 2\n')
    run = cli("sweep", plan, "--workers", 1)
    assert run.status == 2
    assert designer.load(re.search("saved as (.*)", run.err)[1]).length == 3


def test_the_probe_meets_a_real_limit_before_the_work(tmp_path):
    resource = pytest.importorskip("resource")
    designer.Catalog(path := tmp_path / "mine.sqlite").add_bank(designer.load("dhrs-2.16"))
    before = path.read_bytes()
    run = subprocess.run(
        [sys.executable, "-m", "designer", "search", "--moments", "1", "--json", "--catalog", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        capture_output=True,
        text=True,
    )
    first, *_, last = run.stderr.splitlines()
    assert ("may not be stored" in first, "was not stored" in last) == (True, True)
    assert (run.returncode, json.loads(run.stdout)["length"], path.read_bytes()) == (0, 2, before)


def test_the_probe_leaves_the_file_as_it_was(tmp_path):
    designer.Catalog(path := tmp_path / "mine.sqlite").add_bank(designer.load("dhrs-2.16"))
    before = path.read_bytes()
    database.probe(path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\my banks.sqlite", "file:////server/share/my%20banks.sqlite"),
        (r"C:\50%?#.sqlite", "file:///C:/50%25%3F%23.sqlite"),
    ],
)
def test_windows_paths_name_no_host(path, uri):
    assert database.uri_of(PureWindowsPath(path)) == uri


@pytest.mark.skipif(sys.platform == "win32", reason="needs //tmp/x to mean /tmp/x")
def test_sqlite_opens_the_uri_of_a_network_path(tmp_path):
    (folder := tmp_path / "share").mkdir()
    with closing(sqlite3.connect(database.uri_of(PureWindowsPath(f"/{folder}/a.sqlite")), uri=True)) as connection:
        connection.execute("CREATE TABLE t (x)")
    assert Path(folder / "a.sqlite").exists()
