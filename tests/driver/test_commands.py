import itertools
import json
import subprocess
import sys
from types import SimpleNamespace

import pytest
from searching import solved

import designer
from designer.programs.given.tight import Given


def test_the_main_job(cli, tmp_path):
    run = cli("search", "--moments", 4, "--generators", 2)
    assert run.status == 0
    assert all(words in run.out for words in ("length 14", "2.5543", "Proved shortest"))
    assert "length 13: proved impossible" in run.err
    assert designer.Catalog(tmp_path / "default.sqlite").to_pandas().id.tolist() == [solved(moments=4, generators=2).id]
    assert solved(moments=4, generators=2).id in cli("list", "--moments", 4, "--generators", 2).out


@pytest.mark.parametrize(
    ("words", "status"),
    [("search --moments 3", 0), ("search --moments 6 --max-length 19", 1), ("dual dhrs-2.16 --moments 2", 0)],
)
def test_check_reads_what_search_prints(cli, tmp_path, words, status):
    run = cli(*words.split(), "--json")
    assert run.status == status
    (path := tmp_path / "result.json").write_text(run.out)
    assert cli("check", path).status == 0
    path.write_text(json.dumps(run.json | {"lower_bound": run.json["lower_bound"] + 1}))
    assert cli("check", path).status == 1


def test_check_imports_no_solver(tmp_path):
    (path := tmp_path / "result.json").write_text(json.dumps(solved(moments=5, generators=2).to_json()))
    program = "import sys; from designer.cli.main import main; assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program, "check", path], check=True, capture_output=True, text=True)
    assert "flint" in modules.stdout.split()
    assert not {"cvxpy", "scs", "clarabel", "scipy.optimize"} & set(modules.stdout.split())


@pytest.mark.parametrize(
    "words",
    [
        "search",
        "search --moments 0",
        "search --moments two",
        "search --moments 65",
        "search --moments 2 --generators 0",
        "search --moments 2 --dilation 1",
        "search --moments 64 --dilation 16",
        "search --moments 2 --min-length 9 --max-length 8",
        "search --moments 2 --max-length 513",
        "search --moments 2 --time-limit nan",
        "search --moments 2 --principle oep",
        "search --moments 2 --lowpass bspline:0",
        "search --moments 2 --lowpass pseudospline:3,3",
        "search --moments 2 --lowpass no-such-file",
        "search --moments 2 --dual-moments 2 --lowpass bspline:2",
        "search --moments 2 --objective beauty",
        "dual no-such-bank --moments 1",
        "dual dhrs-2.19 --moments 1 --property 3",
        "check no-such-file",
    ],
)
def test_bad_input_gets_one_line(cli, words):
    run = cli(*words.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


def test_an_undecided_search_says_which_lengths_it_tried(cli, monkeypatch):
    words = "search --moments 3 --lowpass bspline:3 --principle oep --no-symmetric --generators 2 --max-length 9"
    monkeypatch.setattr(Given, "designs", lambda self, length: iter(()))
    run = cli(*words.split())
    assert run.status == 3
    assert all(part in run.out for part in ("below 8 are proved", "no proof: 8 to 9", "Not searched: 10 and above"))


@pytest.mark.parametrize(
    "options",
    [
        *({"moments": moments} for moments in (1, 4, 9, 16)),
        {"moments": 7, "generators": 2},
        {"moments": 3, "dilation": 3},
        {"moments": 6, "lowpass": "bspline:6", "principle": "oep"},
        {"bank": "ps-4.2-chui-he", "moments": 3},
    ],
    ids=str,
)
@pytest.mark.exhaustive
def test_an_outside_measurement_agrees(oracle, options):
    bank = solved(**options).bank
    measured = oracle.measure(bank.to_json())
    assert measured.pop("residual") < 1e-45
    assert measured == {key: bank.properties[key] for key in measured}


def test_import_takes_a_results_alternatives_too(cli, tmp_path):
    (path := tmp_path / "all.json").write_text(json.dumps(solved(moments=3, generators=2, all=True).to_json()))
    assert "Imported 3 banks" in cli("import", path).out


def test_a_listing_that_runs_out_of_time_keeps_its_first_banks(monkeypatch):
    clock = itertools.count()
    monkeypatch.setattr("designer.algebra.deadline.time", SimpleNamespace(monotonic=lambda: next(clock)))
    result = designer.search(moments=24, symmetric=False, generators=1, all=True, time_limit=2000, store=False)
    assert result.proved_shortest
    assert 1 < len(result.banks) < 1024
    assert "time limit" in result.notes[-1]
