"""JSON, array files and PyWavelets."""

import datetime
import json
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pytest
import pywt
from scipy.io import savemat

from designer.api.files import export, to_pywt, verify
from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.catalog.load import load
from designer.errors import InputError
from designer.formats.read import read_banks, read_json
from designer.mending.validity import is_valid

ROOT = 2**0.5 / 4
TABLE = np.array([[0.25, -0.25, ROOT], [0.5, 0.5, 0], [0.25, -0.25, -ROOT], [0, 0, 0]])
HAAR = '{"format": 1, "name": "H\u00e4\u00e4r", "dilation": 2, "lowpass": {"start": 0, "taps": [0.5, "1/2"]}, "highpass": [{"start": 0, "taps": [0.5, -0.5]}]}'  # noqa: E501


def is_ron_shen(path):
    (bank,) = read_banks(path)
    return is_valid(bank) and np.allclose([f.to_numpy() for f in bank.synthesis], TABLE[:3].T)


@pytest.mark.parametrize(
    "content",
    [
        HAAR.encode("utf-8-sig"),
        HAAR.encode("utf-16"),
        HAAR.encode("cp1252"),
        HAAR.replace("\u00e4", "\u00e4\u00e4", 1).encode().replace(b"\xc3\xa4\xc3\xa4", b"\xe4", 1),
        f"// by hand\n{HAAR[:-1]},\n}}".encode(),
        f"```json\n{HAAR}\n```".encode(),
        HAAR.replace(": 2", ": 2.0").replace(": 0", ': "0"').replace(": 1", ': "1"').encode(),
        HAAR.replace("-0.5", '"\u22121/2"').encode(),
        HAAR.replace("0.5", "1").replace("1/2", "1").encode(),
        f"[{HAAR}]".encode(),
        f'{{"status": "found", "bank": {HAAR}}}'.encode(),
    ],
)
def test_json_as_people_save_it(content, tmp_path):
    (path := tmp_path / "bank").write_bytes(content)
    (bank,) = read_banks(path)
    assert bank.properties["residual"] == 0 and bank.name == "H\u00e4\u00e4r"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HAAR[:-9], "line 1, column"),
        (HAAR.replace("0.5", "NaN", 1), "finite"),
        (HAAR.replace('"format": 1', '"format": 3'), "format 3"),
        (HAAR.replace('"dilation": 2,', ""), "dilation"),
        (HAAR.replace('"start": 0', '"start": 0.5', 1), "start"),
        (f"[{HAAR}, 7]", "bank 2"),
        ('{"status": "unknown", "bank": null}', "no bank"),
        ("[]", "no bank"),
        ('{"a":' * 100_000, "nests"),
    ],
    ids=range(9),
)
def test_bad_json_names_its_cause(text, cause, tmp_path):
    (path := tmp_path / "bank.json").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        read_banks(path)


def test_json_numbers_keep_every_digit(tmp_path):
    tap = "0.5" + "0" * 40 + "1"
    (path := tmp_path / "bank.json").write_text(HAAR.replace("0.5", tap, 1), "utf-8")
    assert read_banks(path)[0].lowpass.taps[0] == read_json(path)["lowpass"]["taps"][0] == tap


def test_a_guessed_encoding_is_reported_and_can_be_given(tmp_path):
    name = "\u0425\u0430\u0430\u0440"
    (path := tmp_path / "bank.json").write_bytes(HAAR.replace("H\u00e4\u00e4r", name).encode("cp1251"))
    assert "--encoding" in verify(path)["assumed"][0]
    assert verify(path, encoding="cp1251")["name"] == name


@pytest.mark.parametrize("array", [TABLE, TABLE.T, TABLE.astype("float32"), 2**0.5 * TABLE, TABLE.astype(complex)])
def test_npy(array, tmp_path):
    np.save(path := tmp_path / "bank.npy", array)
    assert is_ron_shen(path) and is_ron_shen(array)


CELLS = np.empty(3, object)
CELLS[:] = list(TABLE.T)


@pytest.mark.parametrize(
    "variables",
    [
        {"af": TABLE},
        {"h0": TABLE[:, 0], "h1": TABLE[:, 1], "h2": TABLE[:3, 2], "dilation": 2, "comment": "Ron and Shen"},
        {"lowpass": TABLE[:, 0], "highpass": TABLE[:, 1:].T},
        {"lowpass": TABLE[:, 0], "highpass": TABLE[:, 1:]},
    ],
)
def test_named_arrays(variables, tmp_path):
    np.savez(tmp_path / "bank.npz", **variables)
    savemat(tmp_path / "bank.mat", variables, do_compression=True)
    savemat(tmp_path / "struct.mat", {"bank": variables})
    savemat(tmp_path / "old.mat", variables, format="4")
    assert all(map(is_ron_shen, tmp_path.glob("*.[nm]*")))


def test_cell_arrays_and_ltfat_structures(tmp_path):
    filters = np.array([{"h": 2**0.5 * taps, "offset": -1} for taps in TABLE.T])
    savemat(tmp_path / "cells.mat", {"filters": CELLS})
    savemat(tmp_path / "ltfat.mat", {"w": {"h": filters, "g": filters, "a": [2, 2, 2]}})
    assert is_ron_shen(tmp_path / "cells.mat") and is_ron_shen(tmp_path / "ltfat.mat")
    assert read_banks(tmp_path / "ltfat.mat")[0].lowpass.start == -1


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_what_octave_saves(tmp_path):
    script = "h = [1 -1 sqrt(2); 2 2 0; 1 -1 -sqrt(2)]/4; c = num2cell(h, 1); "
    script += "save a.mat h; save -v7 b.mat c; save -ascii c.mat h; save d.mat c"
    subprocess.run(["octave", "--no-gui", "--norc", "--eval", script], cwd=tmp_path, check=True, capture_output=True)
    assert [is_ron_shen(tmp_path / f"{name}.mat") for name in "abcd"] == [True] * 4


def test_unusable_array_files_are_refused(tmp_path):
    np.save(tmp_path / "pickled.npy", CELLS)
    np.save(tmp_path / "complex.npy", TABLE * 1j)
    np.save(tmp_path / "cube.npy", np.ones((2,) * 5))
    np.save(tmp_path / "nan.npy", np.where(TABLE == 0.5, np.nan, TABLE))
    (tmp_path / "cut.npy").write_bytes((tmp_path / "cube.npy").read_bytes()[:-9])
    (tmp_path / "new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "")
    causes = {"pickled": "unsafe", "complex": "real", "cube": "shape", "nan": "nan", "cut": "damaged", "new": "-v7"}
    for stem, cause in (causes | {"book": "workbook is damaged"}).items():
        with pytest.raises(InputError, match=f"{stem}\\.\\w+: .*{cause}"):
            read_banks(next(tmp_path.glob(f"{stem}.*")))


@pytest.mark.parametrize("name", [name for name in pywt.wavelist(kind="discrete") if name != "dmey"])
@pytest.mark.quick(name=["haar", "db4", "db20", "sym5", "coif3", "bior2.2", "bior4.4", "rbio3.5"])
@pytest.mark.by_hand
def test_pywavelets_families_have_their_moments(name):
    report = verify(name)
    assert report["valid"]
    if name.startswith(("bior", "rbio")):
        # bior Nr.Nd has Nr sum rules for synthesis and Nd for analysis; 5.5 is known to have 6 and 4.
        orders = [6, 4] if name.endswith("5.5") else [int(name[-3]), int(name[-1])]
        found = report.get("dual_vanishing_moments", report["vanishing_moments"]) + report["vanishing_moments"]
        assert found == (orders if name.startswith("bior") else orders[::-1])
    else:
        assert report["vanishing_moments"] == [pywt.Wavelet(name).vanishing_moments_psi]


def test_the_discrete_meyer_wavelet_is_only_approximate():
    report = verify(pywt.Wavelet("dmey"))
    assert not report["valid"] and report["digits"] == 2 and report["repair"] is None


@pytest.mark.parametrize("name", ["haar", "db5", "sym4", "coif2", "bior2.2", "bior3.9", "rbio1.5", "bior4.4"])
@pytest.mark.parametrize("lag", [0, 6])
def test_a_wavelet_object_reconstructs_in_pywavelets(name, lag):
    data = json.loads(json.dumps(load(name).to_json()))
    for f in (*data["highpass"], *data.get("dual_highpass", [])):
        f["start"] += lag
    wavelet, signal = to_pywt(data), np.random.default_rng(0).normal(size=64)
    for mode in ("periodization", "symmetric"):
        assert np.allclose(pywt.idwt(*pywt.dwt(signal, wavelet, mode), wavelet, mode), signal, atol=1e-10)
    assert verify(wavelet)["valid"]
    if not lag:
        assert np.allclose(wavelet.filter_bank, pywt.Wavelet(name).filter_bank, atol=1e-15)


def test_pywavelets_takes_two_channels_only():
    with pytest.raises(InputError, match="one high-pass"):
        to_pywt("dhrs-2.16")


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_our_export_survives_octaves_default_save(tmp_path):
    export("dh-5.2", tmp_path / "oep.mat")
    export(bank := load("dhrs-2.20"), tmp_path / "uep.mat")
    export(Bank(Filter(-1, (0.5, 0.5)), (Filter(3, (0.5, -0.5)),), name="two\nlines"), tmp_path / "moved.mat")
    script = "load oep.mat; save a.txt; clear; load uep.mat; save b.txt; clear; load moved.mat; save c.txt; "
    script += "save d.txt ltfat; s = struct('taps', {[1 1]/2, single([1 -1]/2)}, 'start', {-1, int8(3)}); "
    script += "r = 1:3; save e.txt s; save f.txt r s; f = @sin; save g.txt f s"
    subprocess.run(["octave", "--no-gui", "--norc", "--eval", script], cwd=tmp_path, check=True, capture_output=True)
    assert (load(tmp_path / "a.txt"), load(tmp_path / "b.txt")) == (load("dh-5.2"), bank)
    assert load(tmp_path / "c.txt").name == "two\nlines"
    for found in (*(load(tmp_path / f"{name}.txt") for name in "cde"), load(tmp_path / "f.txt", pick="s")):
        assert [f.start for f in found.synthesis] == [-1, 3] and is_valid(found)
    with pytest.raises(InputError, match="'f' is of Octave's type 'function handle'"):
        load(tmp_path / "g.txt")
    (tmp_path / "cut.txt").write_bytes((tmp_path / "d.txt").read_bytes()[:400])
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "cut.txt")


@pytest.mark.parametrize("name", ["bior2.2", "bior4.4", "db3"])
def test_the_names_of_a_dual_tree(name, tmp_path):
    """As the dual-tree toolboxes hold them: h convolves for analysis, and no filter is padded."""
    taps = dict(zip(("h0", "h1", "g0", "g1"), map(np.trim_zeros, pywt.Wavelet(name).filter_bank), strict=True))
    np.savez(tmp_path / "one.npz", **{f"{key}o": taps[key] for key in sorted(taps, reverse=True)})
    np.savez(
        tmp_path / "two.npz", **{key + t: f[::step] for key, f in taps.items() for t, step in (("a", 1), ("b", -1))}
    )
    banks = read_banks(tmp_path / "one.npz") + read_banks(tmp_path / "two.npz")
    assert all(map(is_valid, banks)) and len(banks) == (3 if name == "db3" else 2)
    assert {bank.lowpass.length for bank in banks} == {load(name).lowpass.length}


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes only"
    sheet = book.create_sheet("spline")
    for row in (["Table 1"], [], [None, "n", "lowpass", "highpass 1", "highpass 2"]):
        sheet.append(row)
    for n, row in enumerate(TABLE[:3].tolist(), -1):
        sheet.append([None, n, *row])
    sheet["E4"] = "=SQRT(2)/4"
    book.save(path := tmp_path / "book.xlsx")
    assert is_ron_shen(path) and load(path).lowpass.start == -1
    other = book.create_sheet("haar")
    other.append(["lo", 0.5, 0.5])
    other.append(["hi", 0.5, -0.5])
    book.save(path)
    assert [bank.length for bank in read_banks(path)] == [3, 2] and load(path, pick="haar").length == 2
    for wrong in ("=C4*2", datetime.date(2024, 1, 4)):
        sheet["D5"] = wrong
        book.save(path)
        with pytest.raises(InputError, match=r"spline: .*line 5, column 4.*--pick: haar"):
            read_banks(path)
