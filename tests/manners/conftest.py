from types import SimpleNamespace

import pytest


@pytest.fixture
def clock(monkeypatch):
    """The clock of the time limit and the heartbeat. It moves by `step` at each reading, or when `now` is set."""

    def monotonic():
        fake.now += fake.step
        return fake.now

    fake = SimpleNamespace(now=0.0, step=0.0, monotonic=monotonic)
    monkeypatch.setattr("designer.algebra.deadline.time", fake)
    return fake
