import importlib.util
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.exhaustive
@pytest.mark.by_hand
def test_the_script_rewrites_the_pages_tables_and_figures(tmp_path):
    spec = importlib.util.spec_from_file_location("study", ROOT / "scripts/study.py")
    study = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(study)
    study.SHORTEST, study.FILTERS, study.STANDARD = {"moments": 1}, {"max_length": 3, "dilation": 2}, study.STANDARD[:2]
    study.TASKS = {"signals, decimated": study.Task(1, ("blocks",), ("doppler",), False)}
    page, before = Path(shutil.copy(ROOT / "docs/study.md", tmp_path)), (ROOT / "docs/study.md").read_text("utf-8")
    study.main(page)
    text = page.read_text("utf-8")
    assert "|  | chosen on | doppler | mean | products |" in text and "|  | blocks | bumps | mean |" in text
    assert re.search(r"^\| db4 \| 21\.\d\d \| 23\.\d\d \| 23\.\d\d \| 32 \|$", text, re.M)
    assert re.sub(r"(?m)^\|.*\n", "", text) == re.sub(r"(?m)^\|.*\n", "", before)
    assert [f"(figures/{path.name})" in text for path in (tmp_path / "figures").iterdir()] == [True] * 2
