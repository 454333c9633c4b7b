"""What the tests share with the examples in the docstrings."""

import pytest


@pytest.fixture(autouse=True)
def own_catalog(tmp_path, monkeypatch):
    """No test touches the user's catalog."""
    monkeypatch.setenv("DESIGNER_CATALOG", str(tmp_path / "default.sqlite"))
