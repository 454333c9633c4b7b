import importlib.util
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_script_rewrites_the_pages_tables_and_figures(tmp_path):
    spec = importlib.util.spec_from_file_location("study", ROOT / "scripts/study.py")
    study = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(study)
    study.SEARCHES, study.PAPERS, study.SIGNALS = {study.DRAWN: {"moments": 1}}, (), ("blocks",)
    page = Path(shutil.copy(ROOT / "docs/study.md", tmp_path))
    study.main(page)
    text = page.read_text("utf-8")
    assert text.count(f"|  | {study.DRAWN} | db4 | bior4.4 |") == 3
    assert "| length | 2 | 8 | 9 |" in text
    assert "| camera |" not in text
    assert text.endswith((ROOT / "docs/study.md").read_text("utf-8").partition("## Where ours win")[2])
    assert [f"(figures/{path.name})" in text for path in (tmp_path / "figures").iterdir()] == [True] * 3
