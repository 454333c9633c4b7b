import csv
import io
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from designer.banks.bank import Bank
from designer.banks.spec import Spec
from designer.catalog.load import load
from designer.catalog.query import columns_of, pareto_front
from designer.catalog.store import Catalog
from designer.proofs.result import Result


@pytest.fixture
def listed(cli, splines):
    def run(*words):
        return cli("list", "--json", "--catalog", splines.path, *words).json

    return run


def short(rows):
    return [row["name"][0] + row["name"][-1] for row in rows]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--moments 3", "o3 o4"),
        ("--generators 2", "r1 r2 o2 o3"),
        ("--sum-rules 4", "r4 o4"),
        ("--min-length 3 --max-length 4", "r2 r3"),
        ("--principle oep --lowpass bspline:3", "o3"),
        ("--dilation 3", ""),
        ("--shortest", ""),
        ("--where sobolev>1.5 --where sobolev<=2.5", "r3 o3"),
        ("--where sum-rules=2 --where symmetric=yes", "r2 o2"),
        ("--where name~ORDER=3", "r3"),
        ("--where name~%", ""),
        ("--where lengths=3,3,3", "r2"),
        ("--where dual_length!=", ""),
        ("--sort sobolev:desc,length --limit 3", "r4 o4 r3"),
        ("--pareto length,sobolev", "r1 r2 r3 r4"),
        ("--pareto length,moments --limit 2", "r1 o2"),
        ("--pareto generators:max", "r4"),
    ],
)
def test_filters_and_orders(listed, words, expected):
    assert short(listed(*words.split())) == expected.split()


def test_every_column_filters_and_sorts(listed):
    rows = listed()
    for column in columns_of("banks"):
        value = rows[-1][column]
        matching = listed("--where", f"{column}={'' if value is None else value}")
        assert matching == [row for row in rows if row[column] == value]
        ordered = listed("--sort", f"{column}:desc")
        assert ordered[:2] == listed("--sort", f"{column}:desc", "--limit", 2)
        if value is not None:
            assert [row[column] for row in ordered] == sorted((row[column] for row in rows), reverse=True)


def test_the_pareto_front_agrees_with_its_definition():
    draw = random.Random(1)
    rows = [{"n": n, **{column: draw.randrange(9) for column in "abc"}} for n in range(200)]

    def beats(p, q):
        gains = (q["a"] - p["a"], p["b"] - q["b"], q["c"] - p["c"])
        return min(gains) >= 0 < max(gains)

    front = pareto_front(rows, [("a", 1), ("b", -1), ("c", 1)])
    assert sorted(row["n"] for row in front) == [q["n"] for q in rows if not any(beats(p, q) for p in rows)]


def test_the_shipped_banks_appear_beside_the_users_once(cli):
    bank = load("dhrs-2.19")
    Catalog().add_bank(replace(bank, name=None))
    own = Catalog().add_bank(load("bior4.4"))
    rows = {row["id"]: row for row in cli("list", "--json").json}
    assert len(rows) == len(cli("list", "--csv").out.splitlines()) - 1 > 31
    assert (rows[own]["shipped"], rows[bank.id]["name"]) == (False, "dhrs-2.19")
    assert rows[load("dhrs-2.18").id]["shipped"]


@pytest.mark.parametrize("name", ["=1+1", "'); DROP TABLE banks; --", 'a,"b"\n\x1b[2J', "\ud800é"])
def test_a_name_stays_text(cli, path, name):
    bank_id = Catalog(path).add_bank(replace(load("dhrs-2.16"), name=name))
    table = cli("list", "--catalog", path).out
    assert table.count("\n") == 2 and "\x1b" not in table + cli("show", bank_id, "--catalog", path).out
    (row,) = csv.DictReader(io.StringIO(cli("list", "--csv", "--catalog", path).out))
    assert row["id"] == bank_id and not row["name"].startswith("=")
    assert load(name, path).name == name


@pytest.mark.parametrize(
    "words",
    [
        "--where lenght<3",
        "--where length<x",
        "--where length<nan",
        "--where length",
        "--where symmetric=maybe",
        "--sort length;--",
        "--sort length:up",
        "--pareto name",
        "--columns nothing",
        "--limit 0",
        "--moments -1",
        "--moments 99999999999999999999999",
        "--csv --json",
        "--results --shortest",
        "--lowpass hat",
    ],
)
def test_a_bad_query_gets_one_line(cli, words):
    run = cli("list", *words.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


def test_show_tells_what_is_proved_and_prints_a_bank_file(cli, path):
    first, second = load("dhrs-2.17"), load("dhrs-2.18")
    key = Catalog(path).add_result(Result(Spec(1, sum_rules=2), "found", (first, second), 5, existence="exact"))
    text = cli("show", first.id, "--catalog", path).out
    assert f"Result {key}: search moments=1 sum_rules=2" in text and "Proved shortest" in text
    data = cli("show", second.id, "--json", "--catalog", path).json
    assert Bank.from_json(data) == second and data["properties"]["lengths"] == [3, 3, 5]
    assert (data["results"][0]["key"], data["results"][0]["existence"]) == (key, None)
    assert [row["key"] for row in cli("list", "--results", "--json", "--catalog", path).json] == [key]


@pytest.mark.parametrize(("words", "spared"), [(["list"], {"flint", "numpy"}), (["show", "dhrs-2.19"], set())])
def test_reading_loads_no_heavy_library(words, spared):
    code = "import sys; from designer.cli.main import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, text=True, check=True).stderr
    assert not set(loaded.split()) & {"cvxpy", "scipy", "pandas", "sympy", "matplotlib", *spared}
