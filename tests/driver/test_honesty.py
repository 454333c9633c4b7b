"""Whatever the solver, the clock or the user does, nothing false is said."""

import signal
import subprocess
import sys
from itertools import islice

import numpy as np
import pytest
from searching import as_json, solved

import designer
from designer.banks.spec import Spec
from designer.driver.search import solve
from designer.programs.numerics import solver as conic

REAL_SOLVE = conic.solve


def fails(problem, name):
    raise conic.Breakdown("stalled")


def says_nothing(problem, name):
    return None


def lies(value):
    def solve(problem, name):
        REAL_SOLVE(problem, name)
        for leaf in [*problem.variables(), *(dual for c in problem.constraints for dual in c.dual_variables)]:
            if leaf.value is not None:
                leaf.save_value(value(np.asarray(leaf.value)))

    return solve


SOLVERS = {
    "fails": fails,
    "silent": says_nothing,
    "random": lies(lambda true: np.random.default_rng(0).normal(size=true.shape)),
    "negated": lies(lambda true: -true),
    "ones": lies(np.ones_like),
    "nan": lies(lambda true: true * np.nan),
    "huge": lies(lambda true: true * 1e90),
}
CDF = designer.Filter(-2, ("-1/8", "1/4", "3/4", "1/4", "-1/8"))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "options",
    [
        {"moments": 7, "max_length": 24},
        {"moments": 7, "max_length": 22},
        {"moments": 5, "generators": 2},
        {"moments": 2, "min_length": 14, "max_length": 14, "objective": "stopband"},
        {"moments": 1, "lowpass": CDF, "principle": "oep", "generators": 3, "max_length": 9},
    ],
    ids=str,
)
@pytest.mark.quick(solver=["random", "silent"])
@pytest.mark.exhaustive
def test_a_lying_solver(monkeypatch, solver, options):
    truth = solved(**options)
    monkeypatch.setattr(conic, "solve", SOLVERS[solver])
    result = designer.search(store=False, **options)
    assert designer.check(as_json(result)) == []
    assert result.status in (truth.status, "unknown")
    assert result.lower_bound <= truth.lower_bound
    if result.bank:
        assert result.length >= truth.length
    if result.optimum == "global" and result.length == truth.length:
        assert result.bank.lowpass.to_numpy() == pytest.approx(truth.bank.lowpass.to_numpy(), abs=1e-2)


def test_the_second_solver_takes_over(monkeypatch):
    def no_scs(problem, name):
        return (fails if name == "SCS" else REAL_SOLVE)(problem, name)

    monkeypatch.setattr(conic, "solve", no_scs)
    assert designer.search(moments=7, store=False).lower_bound == 23


def test_known_certificates_count_only_where_they_hold():
    lines = []
    assert solve(Spec(6), known=[solved(moments=6)], progress=lines.append).id == solved(moments=6).id
    assert lines == ["length 20: found"]
    assert solve(Spec(4), known=[solved(moments=4, generators=2), solved(moments=6)]).length == 13


def test_the_time_limit_keeps_what_is_proved(cli):
    run = cli("search", "--moments", 60, "--time-limit", 0.01, "--json")
    assert (run.status, run.json["status"]) == (3, "unknown")
    assert run.json["lower_bound"] > 170
    assert designer.check(run.json) == []


@pytest.mark.exhaustive
def test_ctrl_c_keeps_what_is_proved(tmp_path):
    catalog = tmp_path / "mine.sqlite"
    command = [sys.executable, "-m", "designer", "search", "--moments", "60", "--json", "--catalog", catalog]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes) as process:
        lines = list(islice((line for line in process.stderr if line.startswith("length")), 4))
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    (path := tmp_path / "result.json").write_text(out)
    assert (process.returncode, designer.check(path)) == (3, [])
    assert "Traceback" not in err
    assert designer.Catalog(catalog).to_pandas("results").lower_bound[0] > int(lines[-1].split()[1].rstrip(":"))
