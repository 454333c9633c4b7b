"""What commit 3ddf148 wrote still opens whole. Its true results hold, and its false ones support no claim."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from kinds import quincunx_haar

import designer
from designer.catalog import database
from designer.catalog.schema import FORMAT
from designer.catalog.store import writable

OLD = Path(__file__).parent / "3ddf148"
RESULTS = sorted((OLD / "results").glob("*.json"))
FALSE = [path for path in RESULTS if path.name.startswith("false")]


@pytest.fixture
def catalog(tmp_path):
    return shutil.copy(OLD / "catalog.sqlite", tmp_path / "old.sqlite")


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_a_result_holds_if_it_is_true(path):
    faults = designer.check(path)
    if path in FALSE:
        assert "does not hold" in faults[0] and "format 1" in faults[-1]
    else:
        assert faults == []


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_a_result_reads_back_as_it_was_written(path):
    data = json.loads(path.read_text())
    again = designer.Result.from_json(data).to_json()
    assert again | {"properties": None} == data | {"properties": None}
    assert (data["properties"] or {}).items() <= (again["properties"] or {}).items()


def test_an_old_result_cannot_be_stretched():
    data = json.loads((OLD / "results" / "true-rounded-refusal.json").read_text())
    assert designer.check(data | {"spec": data["spec"] | {"moments": 2}})


def test_the_catalog_opens_whole_and_stays_as_it_is(catalog):
    store = designer.Catalog(catalog)
    banks, results = store.to_pandas(), store.to_pandas("results")
    assert (len(banks), len(results)) == (16, 28)
    assert [designer.load(bank_id, store).id for bank_id in banks.id] == list(banks.id)
    assert sum(bool(designer.check(store.result(key))) for key in results.key) == len(FALSE)
    assert catalog.read_bytes() == (OLD / "catalog.sqlite").read_bytes()


@pytest.mark.parametrize("table", [[], ["--results"]])
def test_its_dump_and_a_read_only_file_list_the_same(catalog, cli, monkeypatch, table):
    # The tests may run as root, whom no permission stops.
    connect = database._connect
    monkeypatch.setattr(database, "_connect", lambda path, _: connect(path, "ro"))
    rows = cli("list", *table, "--dilation", 2, "--json", "--catalog", catalog).json
    assert rows == cli("list", *table, "--dilation", 2, "--json", "--catalog", OLD / "dump").json
    assert {(row["dimension"], row["matrix"], row["lowpass_group"]) for row in rows} == {(1, None, None)}


def test_the_first_entry_that_is_added_upgrades_it_and_changes_no_row(catalog, cli):
    def state():
        with closing(sqlite3.connect(catalog)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
        return version, [cli("list", *table, "--json", "--catalog", catalog).json for table in ([], ["--results"])]

    store = writable(catalog)
    version, (banks, results) = state()
    store.add_bank(quincunx_haar())
    upgraded, ((*old, new), same) = state()
    assert (version, upgraded, old, same, new["matrix"]) == (1, FORMAT, banks, results, "1,1;1,-1")


def test_verify_names_the_false_results_and_list_withdraws_them(catalog, cli):
    named = {
        fault.split()[1].rstrip(":")
        for fault in cli("catalog", "verify", "--catalog", catalog, "--json").json["faults"]
    }
    listed = cli("list", "--results", "--where", "status=rejected", "--catalog", catalog, "--json")
    assert len(named) == len(FALSE) and named == {row["key"] for row in listed.json}
    assert {(row["lower_bound"], row["every_length"]) for row in listed.json} == {(1, False)}
    assert "do not hold" in listed.err
    for row in listed.json:
        if row["kind"] == "tight":
            words = ["--where", f"lowpass={row['lowpass']}", "--moments", row["moments"], "--catalog", catalog]
            assert "Proved" not in cli("list", *words).out


def test_a_false_result_makes_no_bank_shortest(tmp_path, cli):
    catalog = designer.Catalog(tmp_path / "mine.sqlite")
    catalog.add_result(
        designer.Result.from_json(json.loads((OLD.parents[1] / "claims" / "both-found.json").read_text()))
    )
    assert cli("list", "--shortest", "--catalog", catalog.path, "--json").json == []
    (row,) = cli("list", "--catalog", catalog.path, "--json").json
    assert cli("report", "--catalog", catalog.path, "--output", tmp_path / "site").status == 0
    assert "0.2504" not in (page := (tmp_path / "site" / "banks" / f"{row['id']}.html").read_text())
    assert "lowpass=(taps)" not in page


def test_the_plan_is_already_done_in_its_catalog(catalog):
    summary = designer.sweep(OLD / "plan.toml", catalog, workers=1)
    assert summary.tasks == summary.skipped == summary.found == 8


def test_the_catalog_takes_new_results(catalog):
    result = designer.search(moments=4, generators=1, lowpass="bior4.4", dual_lowpass="rbio4.4", catalog=catalog)
    assert designer.load(result.id, catalog).length == 9


@pytest.mark.parametrize("path", sorted((OLD / "exports").iterdir()), ids=lambda path: path.suffix)
def test_an_export_reads_back(path):
    assert designer.load(path).to_json() == designer.load("dh-5.2").to_json()


def test_every_id_that_was_shipped_still_resolves():
    ids = (OLD / "shipped-ids.txt").read_text().split()
    assert len(ids) == 601 and set(ids) <= set(designer.Catalog().to_pandas().id)
