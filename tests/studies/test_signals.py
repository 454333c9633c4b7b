"""A signal among the other columns of a table."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.io import savemat

from designer.errors import InputError
from designer.studies.signals import signal_of

WAVE = np.arange(40.0) % 13 / 12
FRAME = pd.DataFrame(
    {
        "t": np.arange(40) / 8,
        "volts": WAVE,
        "amps": WAVE[::-1],
        "site": ["north gate", "a, b"] * 20,
        "when": pd.date_range("2024-01-01", periods=40, freq="h"),
        "day": pd.date_range("2024-01-01", periods=40).strftime("%d/%m/%Y"),
    }
)


@pytest.mark.parametrize("columns", ["t volts", "volts t", "site volts", "when volts site", "volts day t"])
@pytest.mark.parametrize(
    "style", [{}, {"index": True}, {"header": False}, {"sep": ";", "decimal": ","}, {"sep": "\t"}, {"sep": " "}]
)
def test_the_signal_is_found_among_times_and_text(columns, style, tmp_path):
    FRAME[columns.split()].to_csv(path := tmp_path / "a.csv", **{"index": False} | style)
    signal = signal_of(path)
    assert np.allclose(signal.values, WAVE) and "the signal is column" in " ".join(signal.assumed)


def test_an_unclear_column_is_picked(cli, tmp_path):
    FRAME.to_csv(path := tmp_path / "a.csv", index=False)
    FRAME.to_excel(tmp_path / "a.xlsx", index=False)
    with pytest.raises(InputError, match=r"column 2 \('volts'\), column 3 \('amps'\); choose one column with --column"):
        signal_of(path)
    for file, column in ((path, "amps"), (path, 3), (tmp_path / "a.xlsx", "amps")):
        assert np.allclose(signal_of(file, column).values, WAVE[::-1])
    for column, cause in (("watts", "no single column 'watts'"), ("site", "line 2, column 4: 'north gate'")):
        with pytest.raises(InputError, match=cause):
            signal_of(path, column)
    assert (
        cli("compare", "haar", "--baselines", "none", "--signal", path, "--column", "volts", "--trials", 1).status == 0
    )


def test_a_lone_rising_column_is_called_a_time_axis(cli, tmp_path):
    FRAME[["t"]].to_csv(path := tmp_path / "a.csv", index=False)
    assert "probably a time axis" in cli("compare", "haar", "--baselines", "none", "--signal", path, "--trials", 1).out
    FRAME[["volts"]].to_csv(path, index=False)
    assert signal_of(path).assumed == ()


def test_a_rising_signal_is_told_from_its_time(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", np.c_[np.cumsum(1 + WAVE), range(40)])
    assert np.allclose(signal_of(path).values * (1 + WAVE).sum(), np.cumsum(1 + WAVE))


def test_a_gap_is_refused_with_its_place(tmp_path):
    FRAME[["t", "volts"]].replace({"volts": {0.5: np.nan}}).to_csv(path := tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match="line 8, column 2: '' is not a number"):
        signal_of(path)


def test_a_wide_table_is_an_image(tmp_path):
    np.savetxt(path := tmp_path / "a.csv", np.outer(WAVE, WAVE[:9]), delimiter=",")
    assert signal_of(path).values.shape == (40, 9) and signal_of(path, 2).values.shape == (40,)


LEAD = np.sin(np.arange(40.0))


def test_a_frame_is_a_table_and_its_time_is_no_part_of_a_picture():
    leads = pd.DataFrame({"t": np.arange(40) / 8} | {f"lead{i}": np.roll(LEAD, i) for i in range(12)})
    assert np.allclose(signal_of(leads, "lead3").values * abs(LEAD).max(), np.roll(LEAD, 3))
    with pytest.raises(InputError, match="choose one column"):
        signal_of(leads)
    picture = signal_of(pd.DataFrame(leads.to_numpy()).rename(columns=str), "lead3")
    assert picture.values.shape == (40, 13) and "--column is not used" in picture.assumed[0]


def test_the_arrays_of_an_archive(tmp_path):
    savemat(tmp_path / "one.mat", {"fs": 360, "ecg": LEAD})
    np.savez(tmp_path / "two.npz", first=-LEAD, ecg=LEAD)
    for signal in (signal_of(tmp_path / "one.mat"), signal_of(tmp_path / "two.npz", "ecg")):
        assert np.allclose(signal.values * abs(LEAD).max(), LEAD) and signal.assumed == ("the signal is 'ecg'",)
    with pytest.raises(InputError, match="--column: 'first', 'ecg'"):
        signal_of(tmp_path / "two.npz")


def test_colours_and_pages(tmp_path):
    picture = Image.fromarray(np.random.default_rng(0).integers(256, size=(9, 12, 3), dtype=np.uint8))
    picture.save(tmp_path / "pages.tif", save_all=True, append_images=[picture.rotate(180)])
    in_file, in_memory = signal_of(tmp_path / "pages.tif"), signal_of(picture)
    assert np.allclose(in_file.values, in_memory.values)
    assert "of its 2 pages" in in_file.assumed[-1] and "grey" in in_memory.assumed[-1]
