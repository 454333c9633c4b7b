"""Calls from several threads are right, and leave the process as it was."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import flint
import matplotlib
import pytest
import scs
from searching import as_json, solved

import designer
from designer.algebra import turns
from designer.studies.figures import styled

QUESTIONS = [
    {"moments": 4},
    {"moments": 4, "generators": 2},
    {"moments": 5, "symmetric": False},
    {"moments": 2, "dilation": 3},
    {"moments": 2, "lowpass": "db3", "symmetric": False},
]


def state():
    return sys.stdout, list(warnings.filters), flint.ctx.prec, matplotlib.rcParams["font.size"]


@contextmanager
def eager_switching():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)


def test_a_pool_gives_the_answers_of_single_calls():
    def style():
        with styled():
            return all(matplotlib.rcParams["font.size"] == 9 for _ in range(3000))

    jobs = []
    for options in QUESTIONS:
        alone = solved(**options)
        jobs += [
            lambda options=options, alone=alone: designer.search(**options).id == alone.id,
            lambda alone=alone: designer.check(as_json(alone)) == [],
            lambda: designer.polish("db3").bank.properties["residual"] < 1e-50,
            style,
        ]
    assert all(job() for job in jobs[2:4])
    before = state()
    with eager_switching(), ThreadPoolExecutor(6) as pool:
        assert all(pool.map(lambda job: job(), jobs))
    assert state() == before


@pytest.mark.parametrize("options", QUESTIONS, ids=str)
def test_no_answer_depends_on_the_callers_precision(options):
    alone = solved(**options)
    with flint.ctx.workprec(2):
        result = designer.search(store=False, **options)
        assert (result.id, result.bank.properties) == (alone.id, alone.bank.properties)


def test_other_threads_are_heard_while_a_solver_runs(monkeypatch, capsys):
    def other_thread():
        print("mine")
        warnings.warn("mine too", stacklevel=1)

    def noisy(*arguments, real=scs.solve, **settings):
        print("the solver's")
        with ThreadPoolExecutor() as pool:
            pool.submit(other_thread).result()
        return real(*arguments, **settings)

    monkeypatch.setattr(scs, "solve", noisy)
    with pytest.warns(UserWarning, match="mine too"):
        designer.search(moments=4, store=False)
    assert set(capsys.readouterr().out.splitlines()) == {"mine"}


class Queue:
    """A lock that is had after an hour of the clock."""

    def __init__(self, clock):
        self.clock = clock

    def acquire(self, blocking=True):
        self.clock.now += 3600 * blocking
        return blocking

    def release(self, *_):
        pass

    __enter__, __exit__ = acquire, release


def test_waiting_for_a_turn_takes_nothing_from_the_time_limit(monkeypatch, clock):
    monkeypatch.setattr(turns, "_SEARCH", Queue(clock))
    monkeypatch.setattr(turns, "_PRECISION", Queue(clock))
    assert designer.search(moments=3, time_limit=60, store=False).status == "found"
    assert clock.now > 7200
