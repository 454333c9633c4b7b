import importlib.util
import json
import math
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from designer.cli.main import main

# The test processes already share the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test that is marked quick(name=values), the cases with other values are exhaustive."""
    for item in items:
        for mark in item.iter_markers("quick"):
            if any(item.callspec.params[name] not in values for name, values in mark.kwargs.items()):
                item.add_marker("exhaustive")


@pytest.fixture(autouse=True)
def no_heartbeat(monkeypatch):
    """What a test reads on standard error must not depend on the machine's speed."""
    monkeypatch.setattr("designer.algebra.deadline.HEARTBEAT_SECONDS", math.inf)


@pytest.fixture
def cli(capsys):
    """Runs the command in this process: cli("list", "--json") has .status, .out, .err and .json."""

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            status=status, out=out, err=err, json=json.loads(out) if "--json" in words and out else None
        )

    return run


@pytest.fixture(scope="session")
def reference():
    """A folder of outside reference data, for extra checks where DESIGNER_REFERENCE names one."""
    if not (folder := os.environ.get("DESIGNER_REFERENCE")):
        pytest.skip("DESIGNER_REFERENCE is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def oracle(reference):
    spec = importlib.util.spec_from_file_location("oracle", reference / "oracle.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
