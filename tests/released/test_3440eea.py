"""What commit 3440eea wrote still opens whole, and its wrong measures of rounded banks are shown no more."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import designer
from designer.catalog.store import shipped

OLD = Path(__file__).parent / "3440eea"
RESULTS = sorted((OLD / "results").glob("*.json"))
EXPORTED = {"finite": "dhrs-2.19", "several": "5087d4f29f3d", "rational": "36a9681c3956"}


@pytest.fixture
def catalog(tmp_path):
    return shutil.copy(OLD / "catalog.sqlite", tmp_path / "old.sqlite")


def stored_rows():
    return [json.loads(line) for line in (OLD / "dump" / "banks.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_a_result_holds_and_reads_back_as_it_was_written(path):
    data = json.loads(path.read_text())
    assert f"format-{data['format']}" in path.stem
    assert designer.check(path) == []
    assert designer.Result.from_json(data).to_json() == data


def test_the_catalog_opens_whole_verifies_and_stays_as_it_is(catalog, cli):
    store = designer.Catalog(catalog)
    assert set(store.to_pandas().id) == {row["id"] for row in stored_rows()}
    assert [designer.check(store.result(key)) for key in store.to_pandas("results").key] == [[]] * 11
    assert cli("catalog", "verify", "--catalog", catalog).status == 0
    assert catalog.read_bytes() == (OLD / "catalog.sqlite").read_bytes()


@pytest.mark.parametrize("form", ["file", "dump", "upgraded"])
def test_wrong_measures_are_replaced(catalog, cli, form):
    def measures(rows):
        return {row["name"]: (row["moments"], row["sobolev"]) for row in rows if str(row.get("name")).startswith("db")}

    if form == "upgraded":
        designer.Catalog(catalog).add_bank(designer.load("haar"))
        assert cli("catalog", "verify", "--catalog", catalog).status == 0
    old = measures(stored_rows())
    new = measures(cli("list", "--json", "--catalog", OLD / "dump" if form == "dump" else catalog).json)
    assert old["db38"][1] < 0 and old["db20-6places"][0] == 23
    assert new == {"db38": (38, 9.6385), "db10-6places": (10, 3.403), "db20-6places": (None, None)}


def test_the_plan_is_already_done_in_its_catalog(catalog):
    summary = designer.sweep(OLD / "plan.toml", catalog, workers=1)
    assert summary.tasks == summary.skipped == 4


@pytest.mark.parametrize("path", sorted((OLD / "exports").glob("*.*")), ids=lambda path: path.name)
def test_an_export_reads_back(path):
    bank, original = designer.load(path), designer.load(EXPORTED[path.name.split(".")[0]], OLD / "dump")
    assert (bank.dilation, bank.matrix) == (original.dilation, original.matrix)
    frequencies = np.random.default_rng(0).uniform(0, np.pi, (50, bank.dimension)).squeeze()
    assert designer.responses(bank, frequencies) == pytest.approx(designer.responses(original, frequencies), abs=1e-13)
    if path.suffix in (".json", ".csv", ".npz", ".mat") and "sos" not in path.name:
        assert bank.id == original.id


def test_every_id_and_result_that_was_shipped_still_resolves():
    assert set((OLD / "shipped-ids.txt").read_text().split()) <= {row["id"] for row in shipped().rows("banks")}
    assert set((OLD / "shipped-keys.txt").read_text().split()) <= {row["key"] for row in shipped().rows("entries")}
