"""What the tests share with the examples in the docstrings."""

import os
import sys

import pytest

# The tests start hundreds of processes. Where an image turns bytecode off, each would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.fixture(autouse=True)
def own_catalog(tmp_path, monkeypatch):
    """No test touches the user's catalog."""
    monkeypatch.setenv("DESIGNER_CATALOG", str(tmp_path / "default.sqlite"))
