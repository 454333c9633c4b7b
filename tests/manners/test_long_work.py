"""Long work can be stopped, and says that it goes on. scripts/benchmark_time_limit.py measures how promptly."""

import os
import subprocess
import time
from functools import partial

import cvxpy as cp
import pytest
from flint import arb_mat

import designer
from designer.algebra import completion, factorisation, linear
from designer.algebra.apart import apart
from designer.algebra.deadline import OutOfTime, time_limit
from designer.algebra.laurent import Laurent, box
from designer.programs.numerics import solver


@pytest.fixture
def heartbeat(monkeypatch, no_heartbeat, clock):
    monkeypatch.setattr("designer.algebra.deadline.HEARTBEAT_SECONDS", 5)
    clock.step = 1


@pytest.fixture
def started(monkeypatch):
    """The processes that are started."""

    def popen(*arguments, real=subprocess.Popen, **options):
        processes.append(real(*arguments, **options))
        return processes[-1]

    processes = []
    monkeypatch.setattr(subprocess, "Popen", popen)
    return processes


def test_tidying_many_filters_heeds_the_limit(clock):
    filters = [Laurent([1, n, n * n, -1]) for n in range(2, 8)]
    clock.step = 1
    with time_limit(4), pytest.raises(OutOfTime):
        completion.tidied(filters, box(2), 2)


def test_a_large_product_is_taken_in_parts(monkeypatch, clock):
    left, right = arb_mat(7, 3, range(21)), arb_mat(3, 2, range(6))
    monkeypatch.setattr(linear, "_WORK", 700)
    assert linear.multiplied(left, right) == left * right
    clock.step = 1
    with time_limit(3), pytest.raises(OutOfTime):
        linear.multiplied(left, right)


def test_a_large_inverse_is_taken_in_parts(monkeypatch, clock):
    upper = arb_mat([[(i + 2 * j + 1) * (i <= j) for j in range(5)] for i in range(5)])
    monkeypatch.setattr(linear, "_QUICK_SIZE", 2)
    product = (upper * linear.approximate_inverse(upper.tolist())).entries()
    assert list(map(float, product)) == pytest.approx([int(i == j) for i in range(5) for j in range(5)], abs=1e-12)
    clock.step = 1
    with time_limit(3), pytest.raises(OutOfTime):
        linear.approximate_inverse(upper.tolist())


def test_a_call_with_no_checkpoints_is_stopped(clock, started):
    clock.step = 1
    with time_limit(3), pytest.raises(OutOfTime):
        apart(partial(time.sleep, 3600), is_long=True)
    assert [process.returncode is not None for process in started] == [True]


def test_a_call_goes_apart_only_if_it_is_long():
    assert apart(os.getpid, is_long=False) == os.getpid() != apart(os.getpid, is_long=True)
    with pytest.raises(ZeroDivisionError):
        apart(partial(divmod, 1, 0), is_long=True)


def test_with_no_process_to_be_had_the_call_is_made_here(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "missing"))
    assert apart(os.getpid, is_long=True) == os.getpid()


def test_roots_and_programs_come_out_the_same_apart(monkeypatch, started):
    options = {"moments": 2, "min_length": 9, "store": False}
    here = designer.search(**options)
    assert not started
    monkeypatch.setattr(factorisation, "_QUICK_DEGREE", 0)
    assert designer.search(**options).bank == here.bank
    x = cp.Variable(2)
    program = cp.Problem(cp.Minimize(x[0]), [cp.norm(x - 1) <= 1]), x
    [point] = next(solver.proposals(*program))
    monkeypatch.setattr(solver, "_QUICK_ENTRIES", 0)
    assert next(solver.proposals(*program))[0].tolist() == point.tolist()
    assert [process.returncode for process in started] == [0, 0]


def test_a_silent_search_says_that_it_goes_on(heartbeat, cli):
    words = ("search", "--moments", 2, "--min-length", 12, "--objective", "stopband", "--json")
    assert "still working after" in cli(*words).err
    assert cli(*words, "--quiet").err == ""


def test_other_commands_say_so_too(heartbeat, cli):
    assert "still working after" in cli("construct", "ron-shen", "--order", 3).err + cli("polish", "db6").err


def test_progress_may_be_true(capsys):
    designer.search(moments=2, progress=True, store=False)
    assert capsys.readouterr().err.endswith("length 6: found\n")
    designer.compare("haar", baselines=[], signals=[], progress=True)
    assert "[1/1]" in capsys.readouterr().err
    with pytest.raises(designer.InputError, match="progress must be"):
        designer.search(moments=2, progress="yes", store=False)
