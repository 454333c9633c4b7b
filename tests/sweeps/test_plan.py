import json

import pytest

from designer.banks.spec import Spec
from designer.catalog.entries import spec_row
from designer.catalog.load import load
from designer.catalog.store import Catalog
from designer.sweeps.plan import SweepPlan


def tasks_of(folder, text, **options):
    (folder / "plan.toml").write_text(text, encoding="utf-8-sig", newline="\r\n")
    return list(SweepPlan(folder / "plan.toml", Catalog(), **options))


def test_lists_and_ranges_make_a_grid(tmp_path):
    text = '[[search]]\nmoments = {from = 2, to = 6, step = 2}\ngenerators = [2, "any"]\n'
    text += "sum-rules = 7\nno_symmetric = true"
    expected = [Spec(v, 7, r, symmetric=False, time_limit=600) for v in (2, 4, 6) for r in (2, None)]
    assert [task.spec for task in tasks_of(tmp_path, text)] == expected


@pytest.mark.parametrize(
    ("text", "matrices"),
    [
        ("dilation = [[1, 1], [1, -1]]", ["1,1;1,-1"]),
        ("dilation = [[[1, 1], [1, -1]], [[2, 0], [0, 2]]]", ["1,1;1,-1", "2,0;0,2"]),
        ('dilation = [3, "sqrt3", "2,0;0,3", [[0, 2], [1, 0]]]', [None, "2,-1;1,-2", "2,0;0,3", "0,2;1,0"]),
        ("dilation = [2, 3]\ndimension = 2", ["2,0;0,2", "3,0;0,3"]),
        ('dimension = 2\ngroup = ["any", "square", "hexagonal"]', ["2,0;0,2"] * 3),
    ],
)
def test_a_list_of_rows_is_one_dilation(tmp_path, text, matrices):
    tasks = tasks_of(tmp_path, f"[[search]]\nmoments = 1\n{text}")
    assert [spec_row(task.spec)["matrix"] for task in tasks] == matrices
    assert len({task.label for task in tasks}) == len({task.text for task in tasks}) == len(tasks)


def test_duals_take_names_and_files_beside_the_plan(tmp_path):
    (tmp_path / "mine.json").write_text(json.dumps(load("dh-5.4").to_json()))
    text = '[[dual]]\nbank = ["dhrs-2.16", "mine.json"]\nmoments = 2\nproperties = [1, 2]'
    specs = [task.spec for task in tasks_of(tmp_path, text)]
    assert [(spec.dilation, spec.properties) for spec in specs] == [(2, (1, 2)), (3, (1, 2))]


def test_the_option_beats_the_table_which_beats_the_plan(tmp_path):
    text = "time_limit = 5\n[[search]]\nmoments = 1\n[[search]]\nmoments = 1\ntime_limit = 7"
    first, second = tasks_of(tmp_path, text)
    assert (first.spec.time_limit, second.spec.time_limit, first.label) == (5, 7, second.label)
    assert [task.seconds for task in tasks_of(tmp_path, text, time_limit=9)] == [9, 9]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[search]]\nmomnets = 2", "[[search]] number 2: unknown key 'momnets'; did you mean moments?"),
        ("[[search]]\ngenerators = 2", "moments is missing"),
        ("[[search]]\nmoments = [2, 0]", "moments must be"),
        ("[[search]]\nmoments = true", "moments must be"),
        ("[[search]]\nmoments = [[2]]", "moments must be"),
        ("[[search]]\nmoments = 2026-01-01", "moments must be"),
        ("[[search]]\nmoments = []", "moments is an empty list"),
        ("[[search]]\nmoments = {from = 3, to = 1}", "moments: the range"),
        ("[[search]]\nmoments = {from = 1, upto = 3}", "moments: write a range"),
        ("[[search]]\nmoments = 2\nsum_rules = 3\nsum-rules = 4", "sum-rules is given twice"),
        ("[[search]]\nmoments = 2\ntime_limit = -1", "time_limit"),
        ('[[search]]\nmoments = 2\nsymmetric = "no"', "symmetric must be"),
        ('[[search]]\nmoments = 2\nlowpass = "missing.csv"', "lowpass"),
        ('[[search]]\nmoments = 2\nlowpass = "bspline:0"', "lowpass"),
        ("[[search]]\nmoments = {from = 1, to = 9999}\nsum_rules = {from = 1, to = 9999}", "the limit is"),
        ("[[serach]]\nmoments = 2", "did you mean search?"),
        ("[dual]\nmoments = 2", "two brackets"),
        ("[[dual]]\nmoments = 2", "bank is missing"),
        ('[[dual]]\nmoments = 2\nbank = "nothing"', "bank: no such file"),
        ("[[dual]]\nmoments = 2\nbank = 3", "bank must be"),
        ('[[construct]]\nmethod = "magic"', "method must be one of"),
        ('[[construct]]\nmethod = "ron-shen"\nordre = 2', "did you mean order?"),
        ('[[construct]]\nmethod = "ron-shen"\norder = [2, 0]', "order must be"),
        ('[[construct]]\nmethod = "ron-shen"', "needs order"),
        ("[[search]\nmoments = 2", "line 3"),
    ],
)
def test_a_mistake_is_named_before_any_work(cli, tmp_path, text, words):
    (plan := tmp_path / "plan.toml").write_text("[[search]]\nmoments = 1\n" + text)
    run = cli("sweep", plan)
    assert run.status == 2 and words in run.err and run.err.count("\n") == 1
    assert list(tmp_path.iterdir()) == [plan]


@pytest.mark.parametrize(("text", "words"), [("", "empty"), ("# soon", "0 tasks"), ("format = 2", "format 2")])
def test_a_plan_with_nothing_to_run_is_refused(cli, tmp_path, text, words):
    (plan := tmp_path / "plan.toml").write_text(text)
    run = cli("sweep", plan)
    assert run.status == 2 and words in run.err
