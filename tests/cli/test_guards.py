import subprocess
import sys

import numpy as np
import pytest

from designer import Catalog, load
from designer.cli.main import console


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "words",
    [
        ["compare", "haar", "--signal", "kept.csv", "--output", "./kept.csv"],
        ["export", "haar", "--format", "json", "--catalog", "named.sqlite", "--output", "named.sqlite"],
        ["export", "haar", "--format", "json", "--output", "default.sqlite"],
    ],
)
def test_a_signal_or_a_catalog_is_never_overwritten(cli, tmp_path, words):
    np.savetxt("kept.csv", np.sin(np.arange(64)))
    for catalog in (Catalog(), Catalog("named.sqlite")):
        catalog.add_bank(load("haar"))
    before = (tmp_path / words[-1]).read_bytes()
    run = cli(*words)
    assert run.status == 2 and "never overwritten" in run.err
    assert (tmp_path / words[-1]).read_bytes() == before


def test_an_option_for_files_is_not_ignored_in_silence(cli):
    assert "--dilation and --layout will not be used" in cli("show", "haar", "--dilation", 3, "--layout", "rows").err
    assert cli("search", "--moments", 1, "--dilation", 3, "--quiet").err == ""
    assert cli("export", "haar", "--normalisation", "sqrt", "--output", "haar.csv").status == 0
    assert "will not be used" not in cli("show", "haar.csv", "--dilation", 2).err


def test_a_construction_need_not_be_stored(cli, tmp_path):
    assert cli("construct", "ron-shen", "--order", 2, "--no-store").status == 0
    assert not list(tmp_path.iterdir())


def test_a_warning_is_one_plain_line():
    np.save("signal.npy", np.sin(np.arange(64.0) ** 2))
    np.savetxt("bad.csv", [[0.5, 0.5], [0.5, -0.4]], delimiter=",", header="lowpass,highpass", comments="", fmt="%.9f")
    words = ["denoise", "signal.npy", "--bank", "bad.csv", "--output", "out.npy"]
    run = subprocess.run([sys.executable, "-m", "designer", *words], capture_output=True, text=True)
    assert "designer: the bank is not valid" in run.stderr and "Warning" not in run.stderr


def test_a_crash_has_a_status_of_its_own(monkeypatch, capsys):
    monkeypatch.setattr("designer.cli.show.run", lambda arguments: 1 / 0)
    monkeypatch.setattr(sys, "argv", ["designer", "show", "haar"])
    assert console() == 4
    assert "ZeroDivisionError" in capsys.readouterr().err
