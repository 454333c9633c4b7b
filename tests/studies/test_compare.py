import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import pywt
from PIL import Image
from scipy.io import wavfile

from designer import Bank, Filter
from designer.catalog.load import load
from designer.errors import InputError
from designer.studies.comparison import compare
from designer.studies.denoising import Denoising
from designer.studies.signals import Signal, signal_of

RAMP = np.arange(40.0) % 13 / 12
QUICK = ("--signal", "doppler", "--trials", 2)


@pytest.mark.parametrize("rule", ["hard", "soft"])
def test_a_score_is_what_pywavelets_gets_with_that_threshold(rule):
    x = pywt.data.demo_signal("heavisine", 2048)
    score = Denoising(snr=10, rule=rule, trials=16).score(load("db4"), Signal("own", x))
    sigma, rng = x.std() / 10**0.5, np.random.default_rng(7)

    def theirs(threshold):
        low, *details = pywt.wavedec(x + sigma * rng.standard_normal((200, len(x))), "db4", "symmetric", 5)
        back = pywt.waverec([low, *(pywt.threshold(band, threshold * sigma, rule) for band in details)], "db4")
        return np.mean(10 * np.log10(x.var() / ((back - x) ** 2).mean(axis=1)))

    assert abs(score.snr - theirs(score.threshold)) < 4 * score.standard_error
    assert score.snr > theirs(score.threshold / 3) + 1


def test_the_seed_fixes_the_noise_and_all_banks_share_it():
    def scores(seed):
        table = compare("haar", "bior1.1", baselines=[], signals="blocks", trials=2, seed=seed).to_pandas()
        return table["snr_blocks"].tolist()

    assert scores(1) == scores(1) != scores(2)
    assert scores(1)[0] == pytest.approx(scores(1)[1])


def test_known_winners_win():
    options = {"baselines": ["db4"], "signals": ["blocks", "doppler"], "trials": 3}
    table, undecimated = (compare("haar", undecimated=flag, **options).to_pandas() for flag in (False, True))
    assert table[["snr_blocks", "snr_doppler"]].idxmax().tolist() == ["haar", "db4"]
    assert (undecimated["snr_blocks"] > table["snr_blocks"] + 1).all()


def test_the_command_prints_and_writes_one_comparison(cli, tmp_path):
    files = [tmp_path / f"out.{suffix}" for suffix in ("csv", "tex", "json", "txt", "svg")]
    run = cli("compare", "dhrs-2.19", "dh-5.1", *QUICK, "--json", *(word for f in files for word in ("--output", f)))
    banks = run.json["banks"]
    assert run.status == 0
    assert [(row["name"], row["baseline"]) for row in banks[1:]] == [
        ("dh-5.1", False),
        ("db4", True),
        ("bior4.4", True),
    ]
    assert banks[1]["denoising"] == {"doppler": None}
    assert "theta vanishes" in run.json["notes"][0]
    snr = banks[0]["denoising"]["doppler"]["snr"]
    assert float(next(csv.DictReader(files[0].read_text().splitlines()))["snr_doppler"]) == snr
    assert f"dB, doppler & {snr:.2f} & - &" in files[1].read_text()
    assert json.loads(files[2].read_text()) == run.json
    assert files[3].read_text() == cli("compare", "dhrs-2.19", "dh-5.1", *QUICK).out
    assert "<svg" in files[4].read_text()


def test_names_stay_text(tmp_path):
    names = ["=1+1", r"_$\input{x}$ & 100%", "a\x1b[2Jb", "=1+1"]
    comparison = compare([replace(load("haar"), name=name) for name in names], baselines=[], signals=[])
    for suffix in ("csv", "tex", "png"):
        comparison.save(tmp_path / f"out.{suffix}")
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    assert (rows[1][0], rows[4][0]) == ("'=1+1", "'=1+1 (2)")
    assert r"\_\$\textbackslash{}input\{x\}\$ \& 100\%" in (tmp_path / "out.tex").read_text()
    assert "\x1b" not in str(comparison)
    assert comparison.figure().legends[0].get_texts()[1].get_text() == r"_\$\input{x}\$ & 100%"


def test_an_invalid_bank_is_measured_but_not_tried():
    hat = load("dhrs-2.16")
    comparison = compare(replace(hat, highpass=hat.highpass[:1]), baselines=[], signals=RAMP)
    assert comparison.rows[0]["denoising"] == {"signal": None}
    assert comparison.rows[0]["lower_frame_bound"] < 0.5
    assert "not valid" in str(comparison)


def test_the_starlet_denoises_only_undecimated():
    low, high = Filter(-2, ("1/16", "1/4", "3/8", "1/4", "1/16")), Filter(-2, ("-1/16", "-1/4", "5/8", "-1/4", "-1/16"))
    starlet = Bank(Filter(0, (1,)), [Filter(0, (1,))], dual_lowpass=low, dual_highpass=[high])
    options = {"baselines": [], "signals": "heavisine", "trials": 1}
    assert "only undecimated" in compare(starlet, **options).notes[0]
    assert compare(starlet, undecimated=True, **options).to_pandas()["snr_heavisine"].item() > 25


def test_an_image_is_denoised():
    image = np.kron(np.random.default_rng(0).random((4, 5)), np.ones((9, 9)))
    assert compare("dhrs-2.16", baselines=[], signals=image, trials=2).to_pandas()["snr_signal"].item() > 19


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npy", lambda path: np.save(path, RAMP)),
        ("a.txt", lambda path: np.savetxt(path, RAMP, header="volts")),
        ("row.csv", lambda path: np.savetxt(path, [RAMP], delimiter=",")),
        ("timed.csv", lambda path: np.savetxt(path, np.c_[range(40), RAMP], "%.6f", ",", header="t,x", comments="")),
        ("comma.csv", lambda path: path.write_text("\r\n".join(f"{v:.6f}".replace(".", ",") for v in RAMP), "utf-16")),
        ("a.wav", lambda path: wavfile.write(path, 8000, (12_000 * np.c_[RAMP, RAMP]).round().astype("i2"))),
        (
            "a.png",
            lambda path: Image.fromarray(np.tile(240 * RAMP, (9, 1)).round().astype("u1")).convert("RGB").save(path),
        ),
    ],
)
def test_signal_files_are_read(tmp_path, name, write):
    write(tmp_path / name)
    assert np.allclose(signal_of(tmp_path / name).values, RAMP, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.npy", b"junk", "cannot read"),
        ("a.wav", b"RIFF", "cannot read"),
        ("a.xyz", b"junk", "type is unknown"),
        ("a.csv", b"1\n2\nNaN\n4\n", r"NaN or infinity at index \[2"),
        ("a.csv", b"1\n2\n3.1.4\n4\n", "line 3"),
        ("a.csv", b"volts\n", "no table"),
        ("a.csv", b"1\n" * 20, "constant"),
        ("a.csv", b"1,2,3\n" * 20, "one column"),
    ],
)
def test_bad_signal_files_are_named(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        signal_of(tmp_path / name)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--output", "out.doc"], "must end in"),
        (["--output", "nowhere/out.csv"], "no folder"),
        (["--signal", "dopler"], "doppler"),
        (["--baselines", "db99"], "baseline"),
        (["--snr", "nan"], "snr"),
        (["--trials", "0"], "trials"),
        (["--seed", "-1"], "seed"),
    ],
)
def test_bad_options_get_one_line_before_any_work(cli, words, cause):
    run = cli("compare", "haar", *words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
