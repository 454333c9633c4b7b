import importlib.util
import json
import re
import shutil
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from lattice_banks import lattice_error

from designer import decompose, reconstruct
from designer.catalog.load import load
from designer.catalog.schema import TABLES
from designer.catalog.store import Catalog, shipped, shipped_folder, tables_of
from designer.catalog.upkeep import entry_faults, stray_rows
from designer.formats.read import read_banks
from designer.sweeps.plan import SweepPlan

ROOT = Path(__file__).resolve().parents[2]
PARTS = 16


@pytest.mark.exhaustive
@pytest.mark.parametrize("part", range(PARTS))
def test_every_entry_re_verifies(part):
    entries = shipped().rows("entries")[part::PARTS]
    assert entries
    assert {entry["key"]: faults for entry in entries if (faults := entry_faults(shipped(), entry))} == {}


def test_nothing_lies_outside_the_entries():
    assert stray_rows(shipped()) == []
    assert {path.stem for path in (shipped().path / "documents").iterdir()} == {
        entry["key"] for entry in shipped().rows("entries")
    }


def test_it_is_what_the_plans_and_the_papers_ask_for():
    planned = {
        task.label for path in (shipped_folder() / "plans").glob("*.toml") for task in SweepPlan(path, Catalog())
    }
    assert {entry["task"] for entry in shipped().rows("entries")} - {None} == planned
    for bank in read_banks(shipped_folder() / "papers.json"):
        assert load(bank.name).to_json() == bank.to_json()


def test_its_size():
    assert shipped().count("banks") >= 500
    assert sum(path.stat().st_size for path in shipped_folder().rglob("*")) < 20e6


def test_no_bank_is_shorter_than_a_proved_bound_for_its_class():
    pairs = shipped().select("""
        SELECT r.key, b.id, r.every_length OR b.length < r.lower_bound OR b.generators < r.generators_bound AS clash
        FROM results r JOIN banks b
        ON r.kind = 'tight' AND r.demands IS NULL AND b.principle IN ('uep', r.principle) AND b.dilation = r.dilation
        AND b.matrix IS r.matrix AND NOT b.rational AND (r.lowpass_group IS NULL OR r.lowpass_group = b.lowpass_group)
        AND b.symmetric >= r.symmetric AND b.moments >= r.moments AND b.sum_rules >= coalesce(r.sum_rules, 0)
        AND b.generators <= coalesce(r.generators, b.generators) AND (r.lowpass IS NULL OR r.lowpass = b.lowpass)""")
    assert pairs and not [pair for pair in pairs if pair["clash"]]


def test_the_docs_describe_every_column():
    words = set(re.findall(r"`(\w+)`", (ROOT / "docs/reference/catalog.md").read_text()))
    assert {*TABLES, *(column for columns in TABLES.values() for column in columns)} <= words


@pytest.mark.exhaustive
def test_regeneration_is_repeatable_and_keeps_what_it_does_not_rerun(tmp_path):
    spec = importlib.util.spec_from_file_location("regenerate", ROOT / "scripts" / "regenerate_catalog.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "a.toml").write_text('[[search]]\nmoments = [2, 3]\ngenerators = ["any", 2]')
    (tmp_path / "plans" / "b.toml").write_text('[[construct]]\nmethod = "ron-shen"\norder = 5')
    (tmp_path / "papers.json").write_text(json.dumps([load("dhrs-2.18").to_json()]))

    def regenerate(*words):
        assert script.main([*words, "--folder", str(tmp_path), "--work", str(tmp_path / "work")]) == 0
        return {path.name: path.read_text() for path in (tmp_path / "shipped").rglob("*.json*")}

    first = regenerate("--workers", "1")
    assert tables_of(tmp_path / "shipped").count("entries") == 6
    shutil.rmtree(tmp_path / "shipped")
    assert regenerate() == first
    assert regenerate("a", "--fresh", "--workers", "2") == first


@pytest.mark.exhaustive
def test_every_bank_in_several_variables_holds_and_brings_an_image_back():
    ids = [row["id"] for row in shipped().rows("banks") if row["dimension"] > 1]
    assert len(ids) >= 60
    for bank in map(load, ids):
        assert lattice_error(bank) < 1e-13
        x = np.random.default_rng(0).normal(size=(37, 50) if bank.dimension == 2 else (9, 12, 7))
        for mode, undecimated in product(("periodic", "zero"), (False, True)):
            assert abs(reconstruct(decompose(x, bank, 2, mode, undecimated)) - x).max() < 1e-10
