"""Signals and pictures are read at their full depth, and written back as they came."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile
import tifffile
from PIL import Image, ImageOps
from scipy.io import loadmat, savemat, wavfile

from designer.errors import InputError
from designer.formats.signals.read import read_signal
from designer.formats.signals.recording import Recording
from designer.formats.signals.write import not_copied, write_signal
from designer.studies.signals import signal_of

CASES = Path(__file__).parent / "signals"
SERIES = np.load(CASES / "series.npy")


def noise(shape, dtype):
    rng = np.random.default_rng(0)
    if np.dtype(dtype).kind == "f":
        return rng.standard_normal(shape).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)


@pytest.mark.parametrize(
    ("name", "dtype", "error"),
    [("signed.tif", "i1", 5e-3), ("turned.tif", "u1", 5e-3), ("rgb16.png", "u2", 1e-3), ("doubles.tif", "f8", 1e-7)],
)
def test_a_picture_keeps_its_depth(name, dtype, error):
    picture, found = np.load(CASES / "picture.npy").ravel(), signal_of(CASES / name).values
    assert read_signal(CASES / name).samples.dtype == dtype and found.shape == (32, 48)
    assert abs(np.polyval(np.polyfit(found.ravel(), picture, 1), found.ravel()) - picture).max() < error


@pytest.mark.parametrize(
    ("name", "error", "said"), [("thousands.csv", 0.5, "thousands"), ("total.csv", 0.005, "Total")]
)
def test_a_series_is_read_as_its_writer_meant(name, error, said):
    recording = read_signal(CASES / name)
    assert abs(recording.samples - SERIES).max() <= error and said in " ".join(recording.assumed)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("gap.xlsx", "line 42 is empty"), ("cut.wav", "1000 of the 8000"), ("no-sizes.wav", "no samples")],
)
def test_a_gap_or_a_cut_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read_signal(CASES / name)


@pytest.mark.parametrize(
    ("thousands", "point", "delimiter"),
    [(",", ".", "\t"), (".", ",", ";"), (" ", ",", ";"), ("\u202f", ",", ";"), ("'", ".", ";"), (",", ".", ",")],
)
def test_thousands_separators(thousands, point, delimiter, tmp_path):
    cells = [f"{value:,.2f}".translate({ord(","): thousands, ord("."): point}) for value in SERIES]
    pd.DataFrame({"level": cells}).to_csv(tmp_path / "a.csv", sep=delimiter)
    assert np.allclose(read_signal(tmp_path / "a.csv").samples, SERIES, atol=0.005)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("{rows}\n,{total}", "line 129 is the total"),
        ("{rows}\nYhteensä,{total}", "line 129 is the total"),
        ("Total,{total}\n{rows}", "line 1 holds no samples"),
        ("{rows}\n\nMean,1001\nSum:,{total}", "line 131 holds no samples"),
    ],
)
def test_totals_are_left_out_and_said_to_be(text, said, file):
    rows = "\n".join(f"day {i},{value}" for i, value in enumerate(SERIES))
    recording = read_signal(file("csv", text.format(rows=rows, total=SERIES.sum())))
    assert np.array_equal(recording.samples, SERIES) and said in " ".join(recording.assumed)


@pytest.mark.parametrize("row", ["2024-01-01,n/a,5", "2024-01-01,0,", "2024-01-01,nan,5"])
def test_a_bad_first_row_is_no_heading(row, file):
    rows = [f"2024-01-02,{i + 1},{value}" for i, value in enumerate(SERIES)]
    with pytest.raises(InputError, match="line 2, column"):
        read_signal(file("csv", "\n".join(["day,t,v", row, *rows])))


def test_missing_rows_are_said(file):
    rows = [f"{i},{value}" for i, value in enumerate(SERIES)]
    assumed = " ".join(read_signal(file("csv", "\n".join([*rows[:20], ",", *rows[30:]]))).assumed)
    assert "the time jumps at line 22" in assumed and "from line 21" in assumed


@pytest.mark.parametrize("suffix", ["jpg", "tif", "png"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_picture_is_turned_as_a_viewer_turns_it(suffix, orientation, tmp_path):
    picture, exif = Image.fromarray(noise((9, 12, 3), "u1")), Image.Exif()
    picture.save(tmp_path / f"plain.{suffix}")
    exif[274] = orientation
    picture.save(tmp_path / f"turned.{suffix}", exif=exif)
    shown = Image.fromarray(np.asarray(Image.open(tmp_path / f"plain.{suffix}")))
    shown.getexif()[274] = orientation
    assert np.array_equal(read_signal(tmp_path / f"turned.{suffix}").samples, ImageOps.exif_transpose(shown))


@pytest.mark.parametrize("mode", ["P", "1", "L"])
@pytest.mark.parametrize("suffix", ["tif", "png", "bmp", "gif"])
def test_a_palette_gives_its_colours(mode, suffix, tmp_path):
    picture = Image.fromarray(noise((9, 12, 3), "u1")).convert(mode)
    picture.save(tmp_path / f"a.{suffix}")
    assert np.allclose(signal_of(tmp_path / f"a.{suffix}").values, signal_of(picture.convert("RGB")).values)


@pytest.mark.parametrize("options", [{}, {"compression": "lzw"}, {"metadata": None}, {"imagej": True}])
def test_a_stack_is_a_volume_and_a_cut_one_is_refused(options, tmp_path):
    volume, path = noise((10, 9, 12), "u2"), tmp_path / "a.tif"
    tifffile.imwrite(path, volume, **options | ({"metadata": {"axes": "ZYX"}} if "imagej" in options else {}))
    assert np.allclose(signal_of(path).values * volume.max(), volume)
    content = path.read_bytes()
    for share in (0.3, 0.6):
        path.write_bytes(content[: int(share * len(content))])
        with pytest.raises(InputError, match="cannot read"):
            read_signal(path)


@pytest.mark.parametrize(
    ("suffix", "shape", "dtype", "channel_axis"),
    [
        ("png", (9, 12), "u1", None),
        ("png", (9, 12, 3), "u2", 2),
        ("png", (9, 12, 2), "u2", 2),
        ("tif", (9, 12), "i2", None),
        ("tif", (3, 9, 12), "f4", None),
        ("tif", (5, 9, 12, 3), "f8", 3),
        ("tif", (9, 12, 2), "u2", 2),
        ("bmp", (9, 12, 3), "u1", 2),
        ("npy", (9, 12, 3), "f2", 2),
        ("npz", (20,), "i8", None),
        ("mat", (9, 12), "f4", None),
        ("csv", (20,), "f8", None),
        ("txt", (9, 12), "f8", None),
        ("tsv", (20, 2), "f8", 1),
    ],
)
def test_what_is_written_reads_back(suffix, shape, dtype, channel_axis, tmp_path):
    samples = noise(shape, dtype)
    write_signal(tmp_path / f"a.{suffix}", Recording(samples, channel_axis))
    found = read_signal(tmp_path / f"a.{suffix}")
    assert np.array_equal(found.samples, samples) and (found.samples.dtype, found.channel_axis) == (dtype, channel_axis)


@pytest.mark.parametrize("encoding", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_a_sound_keeps_its_encoding_channels_and_rate(encoding, tmp_path):
    soundfile.write(tmp_path / "in.wav", noise((50, 2), "f8") / 9, 22050, encoding)
    write_signal(tmp_path / "out.wav", read_signal(tmp_path / "in.wav"))
    assert soundfile.info(tmp_path / "out.wav").subtype == encoding
    with pytest.warns() if encoding in ("FLOAT", "DOUBLE") else np.errstate():
        (rate, before), (kept, after) = (wavfile.read(tmp_path / name) for name in ("in.wav", "out.wav"))
    assert rate == kept == 22050 and np.array_equal(before, after)


@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("xlsx", pd.read_excel)])
def test_a_table_keeps_its_other_columns(suffix, read, tmp_path):
    frame = pd.DataFrame({"t": range(128), "left": SERIES, "note": "=1+1", "right": SERIES[::-1]})
    frame.to_csv(tmp_path / "in.csv", index=False)
    recording = read_signal(tmp_path / "in.csv")
    assert recording.names == ("left", "right") and recording.channel_axis == 1
    write_signal(tmp_path / f"out.{suffix}", replace(recording, samples=2 * recording.samples))
    expected = frame.assign(left=2 * frame.left, right=2 * frame.right, note="'=1+1")
    pd.testing.assert_frame_equal(read(tmp_path / f"out.{suffix}"), expected, check_dtype=False)


def test_a_jpeg_is_near_its_picture(tmp_path):
    picture = noise((16, 16, 3), "u1")
    write_signal(tmp_path / "a.jpg", Recording(picture, 2))
    assert abs(read_signal(tmp_path / "a.jpg").samples - picture.astype(int)).mean() < 5


@pytest.mark.parametrize(
    ("name", "shape", "cause"),
    [
        ("a.png", (9, 9), "uint8 or uint16"),
        ("a.wav", (9,), "sampling rate"),
        ("a.csv", (9, 9, 9), "one or two axes"),
        ("a.doc", (9,), "must end in"),
    ],
)
def test_what_a_file_cannot_hold_is_refused_and_the_old_file_stays(name, shape, cause, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=cause):
        write_signal(tmp_path / name, Recording(noise(shape, "f8")))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("encoding", "bits"), [("PCM_U8", 8), ("PCM_16", 16), ("PCM_24", 24)])
def test_a_sound_is_in_its_own_units(encoding, bits, tmp_path):
    steps = np.array([-(2 ** (bits - 1)), -3, 0, 5, 2 ** (bits - 1) - 1])
    soundfile.write(tmp_path / "in.wav", (steps << (32 - bits)).astype("int32"), 8000, encoding)
    assert read_signal(tmp_path / "in.wav").samples.tolist() == steps.tolist()


def test_a_sound_of_24_bits_is_clipped_and_not_wrapped(tmp_path):
    write_signal(tmp_path / "a.wav", Recording(np.array([2**23 + 9, -(2**24)], "int32"), None, 8000, "PCM_24"))
    assert soundfile.read(tmp_path / "a.wav")[0].tolist() == [1 - 2**-23, -1]


def test_a_table_keeps_its_decimal_commas_and_its_lost_lines_are_counted(tmp_path):
    frame = pd.DataFrame({"time": np.arange(128) / 8, "volts": SERIES})
    headings, body = frame.to_csv(sep=";", decimal=",", index=False).split("\n", 1)
    (tmp_path / "in.csv").write_text(f"# run 7\n{headings}\ns;V\n{body}")
    recording = read_signal(tmp_path / "in.csv")
    write_signal(tmp_path / "out.csv", recording)
    write_signal(tmp_path / "out.xlsx", recording)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "out.csv", sep=";", decimal=","), frame)
    pd.testing.assert_frame_equal(pd.read_excel(tmp_path / "out.xlsx"), frame)
    assert not_copied("out.csv", recording) == ["2 lines of titles, units, comments or totals"]


def test_an_archive_keeps_its_other_arrays(tmp_path):
    savemat(tmp_path / "in.mat", {"y": SERIES, "fs": 8000.0, "unit": "volts", "setup": {"gain": 2}})
    recording = read_signal(tmp_path / "in.mat")
    write_signal(tmp_path / "out.mat", recording)
    written = loadmat(tmp_path / "out.mat", squeeze_me=True)
    assert (written["fs"], written["unit"]) == (8000, "volts") and np.array_equal(written["y"], SERIES)
    assert not_copied("out.mat", recording) == ["1 variable ('setup')"]
    assert not_copied("out.npy", recording) == ["3 variables ('fs', 'unit', 'setup')"]
