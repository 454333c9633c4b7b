"""The stored results here are made up: only the reasoning from them is under test."""

import pytest

from designer.banks.spec import Spec
from designer.catalog.store import Catalog
from designer.proofs.result import Result

RESULTS = [
    Result(Spec(6, max_length=19), "infeasible", lower_bound=20),
    Result(Spec(2, generators=1), "infeasible", every_length=True),
    Result(Spec(9, generators=2), "unknown", lower_bound=30, searched=(30, 31)),
    Result(Spec(3, sum_rules=8, symmetric=False, dilation=3, max_length=20), "infeasible", lower_bound=21),
    Result(Spec(2, lowpass="bspline:4", symmetric=False), "infeasible", every_length=True),
    Result(Spec(5, dilation=4, min_length=40, time_limit=1), "unknown"),
]
USUAL = "--symmetric --principle uep --dilation 2"


@pytest.mark.parametrize(
    ("words", "opening"),
    [
        (f"{USUAL} --moments 6 --max-length 19", "Proved empty:"),
        (f"{USUAL} --moments 8 --sum-rules 9 --generators 2 --max-length 12", "Proved empty:"),
        (f"{USUAL} --where moments>5 --where length<20", "Proved empty:"),
        (f"{USUAL} --where moments>5 --where length<20.5", "Never searched"),
        (f"{USUAL} --where moments<=6 --max-length 19", "Never searched"),
        (f"{USUAL} --moments 6 --max-length 20", "Never searched"),
        (f"{USUAL} --moments 5 --max-length 19", "Never searched"),
        (f"{USUAL} --moments 3 --generators 1", "Proved empty:"),
        (f"{USUAL} --moments 3", "Never searched"),
        ("--moments 6 --max-length 19", "Proved empty in part"),
        ("--no-symmetric --dilation 2 --moments 6 --max-length 19", "Never searched"),
        ("--principle oep --moments 6 --max-length 19", "Never searched"),
        ("--principle uep --dilation 3 --moments 3 --sum-rules 8 --max-length 20", "Proved empty:"),
        ("--principle uep --dilation 3 --moments 8 --max-length 20", "Proved empty:"),
        ("--principle uep --dilation 3 --moments 7 --max-length 20", "Never searched"),
        ("--principle uep --dilation 2 --moments 2 --lowpass bspline:4", "Proved empty:"),
        ("--no-symmetric --dilation 2 --moments 2 --lowpass bspline:5", "Never searched"),
        (f"{USUAL} --moments 9 --generators 2", "Searched without success"),
        (f"{USUAL} --moments 10 --generators 2 --max-length 31", "Searched without success"),
        (f"{USUAL} --moments 10 --generators 2 --max-length 32", "Never searched"),
        (f"{USUAL} --moments 9 --generators 2 --max-length 29", "Proved empty:"),
        (f"{USUAL} --moments 9", "Searched without success, which is no proof:"),
        ("--dilation 4 --moments 5", "Searched without success"),
        ("--dilation 4 --moments 5 --max-length 39", "Never searched"),
    ],
)
def test_an_empty_answer_says_why(cli, path, words, opening):
    for result in RESULTS:
        Catalog(path).add_result(result)
    lines = cli("list", *words.split(), "--catalog", path).out.splitlines()
    assert lines[0] == "No bank matches."
    assert lines[1].startswith(opening)


def test_json_keeps_the_explanation_off_standard_output(cli, path):
    run = cli("list", "--json", "--catalog", path)
    assert (run.status, run.json) == (0, [])
    assert "there is no file" in run.err and "Never searched" in run.err
