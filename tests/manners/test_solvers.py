"""A solver that is misused, one that breaks down, and one that is interrupted are three different things."""

import signal
import sys

import clarabel
import cvxpy as cp
import numpy as np
import pytest
import scs
from scipy.sparse import csc_matrix

import designer
from designer.algebra.deadline import OutOfTime, time_limit
from designer.programs.numerics import solver


def program():
    x = cp.Variable(2)
    return cp.Problem(cp.Minimize(x[0]), [cp.norm(x) <= 1]), x


def test_both_solvers_run():
    assert [point for (point,) in solver.proposals(*program())] == [pytest.approx([-1, 0], abs=1e-5)] * 2


@pytest.mark.parametrize("name", ["SCS", "CLARABEL"])
def test_an_unknown_setting_is_told(monkeypatch, name):
    monkeypatch.setitem(solver.SETTINGS[name], "no_such_setting", 1)
    with pytest.raises(designer.InputError, match=f"{name} cannot be called"):
        list(solver.proposals(*program()))


def test_a_solver_that_does_not_load_is_told(monkeypatch):
    monkeypatch.setitem(sys.modules, "scs", None)
    with pytest.raises(designer.InputError, match="SCS cannot be called"):
        list(solver.proposals(*program()))


def test_a_program_that_one_solver_does_not_take_goes_to_the_other():
    x = cp.Variable(2)
    *_, [point] = solver.proposals(cp.Problem(cp.Minimize(cp.sum_squares(x) - 2 * cp.sum(x))), x)
    assert point == pytest.approx([1, 1], abs=1e-5)


def test_a_program_that_is_not_convex_is_no_solvers_failure():
    x = cp.Variable()
    with pytest.raises(cp.DCPError):
        list(solver.proposals(cp.Problem(cp.Maximize(x**2)), x))


def test_a_panic_is_a_breakdown_and_is_told(monkeypatch):
    def panic(*arguments, real=clarabel.DefaultSolver):
        # A real panic: the powers of this cone must add up to 1.
        one = csc_matrix([[1.0]])
        real(one, np.ones(1), one, np.ones(1), [clarabel.GenPowerConeT([2.0], 0)], clarabel.DefaultSettings())

    def fail(*arguments, **settings):
        raise ValueError("ScsWork allocation error!")

    monkeypatch.setattr(clarabel, "DefaultSolver", panic)
    assert designer.search(moments=4, store=False).proved_shortest
    monkeypatch.setattr(scs, "solve", fail)
    result = designer.search(moments=4, max_length=13, store=False)
    assert result.status == "unknown"
    assert "broke down" in result.notes[-1] and "CLARABEL: assertion failed" in result.notes[-1]


def test_data_that_are_not_finite_reach_no_solver():
    x = cp.Variable()
    with pytest.raises(solver.Breakdown):
        solver.solve(cp.Problem(cp.Minimize(x), [x >= np.inf]), "CLARABEL")


def test_clarabel_stops_between_its_steps(clock):
    clock.step = 1
    with time_limit(3), pytest.raises(OutOfTime):
        solver.solve(program()[0], "CLARABEL")


def test_ctrl_c_reaches_the_caller_from_both_solvers(monkeypatch):
    monkeypatch.setattr(scs, "solve", lambda *arguments, **settings: {"info": {"status_val": scs.SIGINT}})
    with pytest.raises(KeyboardInterrupt):
        solver.solve(program()[0], "SCS")
    monkeypatch.setattr(solver, "checkpoint", lambda: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        solver.solve(program()[0], "CLARABEL")
