import json

import pytest


@pytest.fixture
def file(tmp_path):
    def write(suffix, text):
        (path := tmp_path / f"f.{suffix}").write_text(text if isinstance(text, str) else json.dumps(text), "utf-8")
        return path

    return write
