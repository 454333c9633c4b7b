import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from designer.banks.spec import Spec
from designer.catalog.load import load
from designer.catalog.store import Catalog, tables_of
from designer.driver.search import solve


@pytest.fixture(scope="module")
def results():
    return [solve(Spec(3, generators=2, all=True)), solve(Spec(4, max_length=12))]


@pytest.fixture
def searched(path, results):
    catalog = Catalog(path)
    for result in results:
        catalog.add_result(result)
    catalog.add_bank(load("dhrs-2.16"))
    return path


def alter(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        assert connection.execute(statement).rowcount


def texts(folder):
    return {path.relative_to(folder): path.read_text() for path in folder.rglob("*.json*")}


def test_a_true_catalog_verifies_and_its_proofs_check(cli, searched, tmp_path):
    run = cli("catalog", "verify", "--json", "--catalog", searched)
    assert (run.status, run.json["results"], run.json["faults"]) == (0, 2, [])
    (row,) = cli("list", "--results", "--where", "status=infeasible", "--json", "--catalog", searched).json
    (tmp_path / "result.json").write_text(cli("catalog", "result", row["key"], "--catalog", searched).out)
    assert cli("check", tmp_path / "result.json").status == 0


def test_forms_of_one_bank_verify_against_its_one_row(cli):
    bank = load("dhrs-2.19")
    Catalog().add_bank(bank)
    assert Catalog().add_bank(replace(bank, highpass=bank.highpass[::-1], name="reordered")) == bank.id
    assert cli("catalog", "verify").status == 0


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE banks SET sobolev = sobolev + 0.01",
        "UPDATE banks SET moments = 4 WHERE moments = 3",
        "UPDATE banks SET shortest = 1 WHERE name = 'dhrs-2.16'",
        "UPDATE banks SET residual = 0.5",
        "UPDATE members SET shortest = 1 WHERE name = 'dhrs-2.16'",
        "UPDATE results SET lower_bound = 14 WHERE status = 'infeasible'",
        "UPDATE results SET symmetric = 0",
        "UPDATE entries SET task = 'other'",
        "DELETE FROM banks WHERE name = 'dhrs-2.16'",
        "DELETE FROM results WHERE status = 'found'",
        "DELETE FROM entries WHERE origin = 'import'",
        "DELETE FROM documents",
        "INSERT INTO banks (id, moments) VALUES ('made-up', 9)",
        "INSERT INTO results (key, lower_bound) VALUES ('made-up', 99)",
        "UPDATE documents SET json = json_set(json, '$.certificates', json('[]')) WHERE json LIKE '%found%'",
        "UPDATE documents SET json = json_set(json, '$.lowpass.taps[0]', '1/3') WHERE json LIKE '%dhrs%'",
        "UPDATE documents SET json = '{'",
    ],
)
@pytest.mark.exhaustive
def test_verify_finds_every_alteration(cli, searched, statement):
    alter(searched, statement)
    run = cli("catalog", "verify", "--json", "--catalog", searched)
    assert run.status == 1 and run.json["faults"]


def test_merging_makes_no_duplicates_and_keeps_provenance(cli, searched, tmp_path):
    target = Catalog(tmp_path / "target")
    target.add_bank(load("dhrs-2.16"))
    target.add_bank(load("dhrs-2.17"))
    run = cli("catalog", "merge", searched, searched, target.path, "--catalog", target.path, "--json")
    assert (run.status, run.json["added"], run.json["banks"]) == (0, 2, tables_of(searched).count("banks") + 1)
    for row in tables_of(searched).rows("results"):
        assert target.result(row["key"]).provenance == Catalog(searched).result(row["key"]).provenance
    assert cli("catalog", "verify", "--catalog", target.path).status == 0


def test_merging_trusts_no_row_and_refuses_a_false_proof(cli, searched):
    alter(searched, "UPDATE banks SET moments = 9")
    alter(searched, "UPDATE documents SET json = json_replace(json, '$.lower_bound', 14) WHERE json LIKE '%\"infeas%'")
    run = cli("catalog", "--json", "merge", searched)
    assert (run.status, run.json["added"], run.json["refused"]) == (1, 2, 1)
    assert max(row["moments"] for row in tables_of(None).rows("banks")) == 3


def test_a_dump_reads_like_its_catalog_and_round_trips(cli, searched, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    for _ in range(2):
        assert cli("catalog", "dump", "--catalog", searched, "--output", first).status == 0
    assert cli("list", "--json", "--catalog", first).json == cli("list", "--json", "--catalog", searched).json
    assert cli("catalog", "verify", "--catalog", first).status == cli("catalog", "merge", first).status == 0
    assert cli("catalog", "dump", "--output", second).status == 0
    assert texts(first) == texts(second)
    assert cli("catalog", "merge", searched, "--catalog", first).status == 2


def test_a_dump_replaces_no_other_file(cli, searched, tmp_path):
    folder = tmp_path / "dump"
    cli("catalog", "dump", "--catalog", searched, "--output", folder)
    for mine in (folder / "thesis.tex", folder / "documents" / "thesis.json"):
        mine.write_text("mine")
        assert cli("catalog", "dump", "--catalog", searched, "--output", folder).status == 2
        assert mine.read_text() == "mine"
        mine.unlink()
    assert cli("catalog", "dump", "--catalog", searched, "--output", searched).status == 2


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("catalog.json", json.dumps({"format": 99})),
        ("catalog.json", "[]"),
        ("banks.jsonl", "<<<<<<< HEAD"),
        ("banks.jsonl", "3"),
        ("banks.jsonl", '{"id": "a", "lengths": [], "moments": "many"}'),
        ("results.jsonl", '{"key": "a", "searched": "["}'),
    ],
)
def test_a_damaged_or_newer_dump_gets_one_line(cli, searched, tmp_path, name, text):
    cli("catalog", "dump", "--catalog", searched, "--output", tmp_path / "dump")
    (tmp_path / "dump" / name).write_text(text)
    run = cli("list", "--catalog", tmp_path / "dump")
    assert run.status == 2 and run.err.count("\n") == 1


@pytest.mark.parametrize("words", ["verify", "merge missing", "dump --output out", "result 0"])
def test_a_missing_catalog_is_not_created(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    assert cli("catalog", *words.split()).status == 2
    assert not list(tmp_path.iterdir())
