import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.banks.spec import Spec
from designer.catalog.entries import task_of
from designer.catalog.load import load
from designer.catalog.store import Catalog, default_path, tables_of
from designer.constructions.methods import construct
from designer.errors import InputError
from designer.proofs.result import Result

HAAR = Bank(Filter(0, ("1/2", "1/2")), (Filter(0, ("1/2", "-1/2")),))


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_a_result_comes_back_whole_and_every_bank_is_listed(path):
    banks = (HAAR, load("dhrs-2.16"))
    result = Result(Spec(1), "found", banks, 2, certificates=({"w": ["1/3"] * 50_000},), provenance={"seconds": 1.5})
    stored = Catalog(path).result(Catalog(path).add_result(result))
    assert stored == result
    assert stored.provenance["seconds"] == 1.5 and {"release", "stored"} <= stored.provenance.keys()
    assert sql(path, "SELECT id, shortest FROM banks ORDER BY length") == [(banks[0].id, 1), (banks[1].id, 0)]
    assert load(banks[1].id, path) == banks[1]


def test_the_same_answer_is_stored_once_and_a_better_one_beside_it(path):
    catalog, unknown = Catalog(path), Result(Spec(1, time_limit=1), "unknown")
    first = catalog.add_result(unknown)
    assert catalog.add_result(replace(unknown, spec=Spec(1, time_limit=9), provenance={"seconds": 9})) == first
    assert catalog.add_result(Result(Spec(1), "found", (HAAR,), 2)) != first
    assert sql(path, "SELECT count(*), count(DISTINCT task) FROM entries") == [(2, 1)]


def test_task_labels_never_change():
    # Stored sweeps resume by these labels: sha256 of {"generators": 2, "moments": 4}.
    assert task_of(Spec(4, generators=2, time_limit=5)) == "1ee9154960fd8481"


def test_one_bank_under_two_names_is_one_row_and_keeps_both_forms(path):
    flipped = Bank(HAAR.lowpass, (Filter(2, ("-1/2", "1/2")),), name="flipped")
    for bank in (replace(HAAR, name="plain"), flipped):
        Catalog(path).add_bank(bank)
    assert len(Catalog(path).to_pandas()) == 1
    assert (load("plain", path), load("flipped", path), load(HAAR.id, path)) == (HAAR, flipped, HAAR)


def test_the_frame_holds_what_the_papers_say(splines):
    splines.add_bank(load("dh-5.4"))
    frame = splines.to_pandas().set_index("name")
    cubic = frame.loc["ron-shen order=4"]
    assert (cubic.principle, cubic.lowpass, cubic.generators, cubic.moments) == ("uep", "bspline:4", 4, 1)
    assert (cubic.sobolev, cubic.approximation_order, cubic.lengths) == (3.5, 2, [5] * 5)
    assert tuple(frame.loc["dh-5.4", ["principle", "dilation", "lowpass"]]) == ("mixed-oep", 3, "bspline:3")
    assert frame.dual_moments.dtype == "Int64" and frame.dual_moments.count() == 1


def test_only_the_default_catalog_includes_the_shipped_one(path):
    assert "dhrs-2.19" in set(Catalog().to_pandas().name)
    assert Catalog(path).to_pandas().query("moments >= 4").empty
    with pytest.raises(InputError, match="banks"):
        Catalog(path).to_pandas("banks; DROP TABLE banks")


def test_the_default_place(monkeypatch, tmp_path):
    assert default_path() == tmp_path / "default.sqlite"
    monkeypatch.delenv("DESIGNER_CATALOG")
    assert default_path().parts[-2:] == ("framelet-designer", "catalog.sqlite")


def test_reading_creates_and_changes_nothing(cli, splines, tmp_path):
    before = splines.path.read_bytes(), splines.path.stat().st_mtime_ns
    for place in ([], ["--catalog", tmp_path / "new" / "missing.sqlite"], ["--catalog", splines.path]):
        assert cli("list", *place).status == cli("show", "dhrs-2.19", *place).status == 0
    assert list(tmp_path.iterdir()) == [splines.path]
    assert (splines.path.read_bytes(), splines.path.stat().st_mtime_ns) == before


def spoil(path, how):
    content = path.read_bytes()
    if how == "newer":
        sql(path, "PRAGMA user_version = 99")
    elif how == "foreign":
        path.unlink()
        sql(path, "PRAGMA journal_mode = WAL")
        sql(path, "CREATE TABLE banks (name)")
    elif how == "no table":
        sql(path, "DROP TABLE entries")
    else:
        noise = content[:4096] + b"\xa5" * (len(content) - 4096)
        path.write_bytes({"text": b"id,name\n", "stub": content[:50], "cut": content[:9000], "noise": noise}[how])


@pytest.mark.parametrize(
    ("how", "word"),
    [("newer", "newer"), ("foreign", "another program"), ("text", "not a catalog")]
    + [(how, "damaged") for how in ("stub", "cut", "noise", "no table")],
)
def test_a_bad_file_is_named_and_left_untouched(cli, splines, tmp_path, how, word):
    spoil(splines.path, how)
    (plan := tmp_path / "plan.toml").write_text('[[construct]]\nmethod = "ron-shen"\norder = 5')
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for words in (["list"], ["show", "dhrs-2.19"], ["catalog", "verify"], ["sweep", plan]):
        run = cli(*words, "--catalog", splines.path)
        assert run.status == 2 and word in run.err and run.err.count("\n") == 1
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_damage_that_a_write_would_not_touch_still_stops_the_write(splines):
    ((page,),) = sql(splines.path, "SELECT rootpage FROM sqlite_master WHERE name = 'results'")
    content = bytearray(splines.path.read_bytes())
    content[(page - 1) * 4096 : page * 4096] = b"\xa5" * 4096
    splines.path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        Catalog(splines.path).add_bank(HAAR)
    assert splines.path.read_bytes() == content


def test_an_empty_file_is_an_empty_catalog(path):
    path.touch()
    assert tables_of(path).count("banks") == 0 and path.read_bytes() == b""
    assert load(Catalog(path).add_bank(HAAR), path) == HAAR


def test_a_writer_that_dies_mid_transaction_leaves_the_catalog_as_it_was(splines):
    code = """
import os, sqlite3, sys
connection = sqlite3.connect(sys.argv[1])
connection.execute("PRAGMA cache_size = 1")
connection.execute("DELETE FROM banks")
connection.execute("INSERT INTO documents VALUES ('0', zeroblob(500000))")
os._exit(0)"""
    subprocess.run([sys.executable, "-c", code, splines.path], check=True)
    assert splines.path.with_name(splines.path.name + "-journal").exists()
    assert tables_of(splines.path).count("banks") == 7


@pytest.mark.exhaustive
def test_processes_that_make_and_write_one_catalog_at_once_lose_nothing(path):
    code = """
import sys
from dataclasses import replace
from designer.catalog.load import load
from designer.catalog.store import Catalog
bank = load("dhrs-2.16")
bank.properties
print(flush=True)
input()
for number in range(25):
    Catalog(sys.argv[1]).add_bank(replace(bank, name=f"{sys.argv[2]}-{number}"))"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    writers = [subprocess.Popen([sys.executable, "-c", code, path, name], **pipes) for name in "abc"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.flush()
    for writer in writers:
        writer.communicate(timeout=120)
        assert writer.returncode == 0
    assert sql(path, "SELECT count(DISTINCT name) FROM members") == [(75,)]
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


def test_labels_do_not_depend_on_the_order_of_arrival(tmp_path):
    entries = [(construct("ron-shen", order=2), "construct"), (load("dhrs-2.16"), "import")]
    for name, order in (("a", entries), ("b", entries[::-1])):
        for bank, origin in order:
            Catalog(tmp_path / name).add_bank(bank, origin)
        assert sql(tmp_path / name, "SELECT name, origin FROM banks") == [("dhrs-2.16", "import")]
