import numpy as np
import pytest
import pywt.data
from transform_banks import BANKS, QUINCUNX, butterworth, directional_haar, noise

from designer import InputError, denoise
from designer.api.denoising import CUBIC_SPLINE
from designer.formats.signals.read import read_signal
from designer.formats.signals.recording import Recording
from designer.formats.signals.write import write_signal
from designer.studies.denoising import Denoising
from designer.studies.signals import Signal
from designer.transform.denoising.noise import noise_level

PICTURE = pywt.data.camera()[100:196, 200:311].astype(float)
COLOURS = np.stack([PICTURE, 0.8 * PICTURE + 20, 0.6 * PICTURE + np.linspace(0, 60, 111)], axis=-1)
WAVE = 100 * np.sin(np.linspace(0, 6, 3001) ** 2) + 120
BALL = 50.0 + 100 * ((np.mgrid[-1:1:30j, -1:1:33j, -1:1:21j] ** 2).sum(axis=0) < 0.6)


def noisy(clean, sigma=20):
    return clean + sigma * noise(*clean.shape)


def rms(x):
    return np.sqrt(np.mean(abs(x) ** 2))


def test_three_photographs_reach_29_1_db():
    pictures = [getattr(pywt.data, name)().astype(float) for name in ("camera", "ascent", "aero")]
    assert np.mean([20 * np.log10(255 / rms(denoise(noisy(x, 25)) - x)) for x in pictures]) > 29.1
    assert BANKS[CUBIC_SPLINE.name] == CUBIC_SPLINE


@pytest.mark.parametrize("rule", ["bivariate", "soft", "hard"])
@pytest.mark.parametrize("clean", [WAVE, PICTURE, COLOURS, BALL], ids=["signal", "grey", "colour", "volume"])
def test_every_rule_removes_much_of_the_noise_and_leaves_the_input(clean, rule):
    x = noisy(clean)
    assert rms(denoise(x, rule=rule) - clean) < 0.7 * 20
    assert np.array_equal(x, noisy(clean))


@pytest.mark.parametrize("kind", ["theta", "rational", "by axis", "undecimated", "plane"])
def test_other_banks_and_settings(kind):
    options = {
        "theta": {"bank": "dhrs-2.19"},
        "rational": {"bank": butterworth(4)},
        "by axis": {"bank": ("db4", "haar"), "levels": (4, 2), "mode": ("periodic", "zero")},
        "undecimated": {"bank": "db2", "undecimated": True},
        "plane": {"bank": directional_haar(QUINCUNX)},
    }[kind]
    assert rms(denoise(noisy(PICTURE), **options) - PICTURE) < 0.7 * 20


@pytest.mark.parametrize("dtype", ["u1", "i2", ">u2", "i8", "f2", "f4", "c8"])
def test_the_type_is_kept_and_integers_do_not_wrap_around(dtype):
    clean = np.where(PICTURE > 100, 255.0, 0)
    x = noisy(clean).clip(0, 255).round().astype(dtype)
    y = denoise(x, sigma=20)
    least = 0 if "u" in dtype else -np.inf
    most = 255 if dtype == "u1" else np.inf
    wanted = denoise(x.real.astype(float), sigma=20).clip(least, most)
    assert y.dtype == x.dtype and abs(y - wanted).max() < 0.501
    assert rms(y - clean) < rms(x - clean)


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e9), (-1, 0)])
def test_units_do_not_matter(scale, offset):
    x = noisy(COLOURS)
    assert abs((denoise(scale * x + offset) - offset) / scale - denoise(x)).max() < 0.01


def test_faint_noise_on_a_strong_signal_and_complex_noise():
    assert rms(denoise(noisy(WAVE, 1e-7), "db10") - WAVE) < 0.5e-7
    spiral = np.exp(1j * WAVE / 20)
    x = spiral + 0.2 * (noise(3001) + 1j * noise(3001, seed=1)) / 2**0.5
    assert noise_level(x) == pytest.approx(0.2, rel=0.08) and rms(denoise(x) - spiral) < 0.08


def test_flat_regions_do_not_hide_the_noise_and_clean_drawings_stay():
    framed = np.pad(noisy(PICTURE), 60, constant_values=0.1)
    assert noise_level(framed) == pytest.approx(20, rel=0.08)
    for clean in (np.zeros(50), np.full((9, 9), 7, "u1"), np.repeat(noise(20), 30), np.pad(np.ones((20, 20)), 10)):
        assert np.array_equal(denoise(clean), clean)
    assert np.array_equal(denoise(framed, sigma=0), framed)


def test_colours_go_together_wherever_they_are_and_a_clean_alpha_stays():
    x, lines = noisy(COLOURS), []
    y = denoise(x, progress=lines.append)
    apart = np.stack([denoise(x[..., i]) for i in range(3)], axis=-1)
    assert rms(y - COLOURS) < 0.8 * rms(apart - COLOURS)
    assert "along axes 0, 1" in lines[0] and "axis 2 are related" in lines[1] and "estimated as 2" in lines[2]
    assert np.allclose(denoise(x.transpose(2, 0, 1)).transpose(1, 2, 0), y)
    assert np.allclose(denoise(x.transpose(2, 0, 1), axes=(1, 2)).transpose(1, 2, 0), apart)
    alpha = np.pad(np.full((56, 71), 255.0), 20)
    assert np.allclose(denoise(np.dstack([x, alpha])), np.dstack([y, alpha]))
    grey = noisy(PICTURE)
    assert abs(denoise(np.dstack([grey] * 3)) - denoise(grey)[..., None]).max() < 0.01


def test_each_channel_has_its_own_noise():
    clean = np.stack([WAVE, WAVE[::-1] / 100], axis=1)
    x = clean + [20, 0.05] * noise(3001, 2)
    for y in (denoise(x), denoise(x, sigma=[20, 0.05])):
        assert all((y - clean).std(axis=0) < [6, 0.02])


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (np.ones(5), {}, "no axis with 8"),
        (np.ones((3, 20)), {"axes": 0}, "8 samples or more"),
        (np.ones((8,) * 4), {}, "name those"),
        (np.ones(20, bool), {}, "true and false"),
        (np.r_[np.ones(9), np.nan], {}, r"index \[9\]"),
        (np.ma.array(np.ones(9), mask=np.arange(9) > 4), {}, "masked"),
        (np.ones(20), {"sigma": -1}, "sigma must"),
        (np.ones(20), {"sigma": "1"}, "sigma must"),
        (np.ones((20, 3)), {"sigma": [1, 2]}, r"channels have \(3,\)"),
        (np.ones(20), {"rule": "median"}, "rule must"),
        (np.ones(20), {"bank": "dh-5.1"}, "theta vanishes"),
    ],
)
def test_bad_input_is_named(x, options, cause):
    with pytest.raises(InputError, match=cause):
        denoise(x, **options)


def test_the_bivariate_rule_is_the_papers():
    """Haar's bands nest exactly, so that the parent of coefficient k is k // 2."""
    x, window = noisy(PICTURE[:96, :96]), np.lib.stride_tricks.sliding_window_view
    lowpass, *levels = pywt.wavedec2(x, "haar", "periodization", 3)
    shrunk = []
    for parents, bands in zip([(0, 0, 0), *levels], levels, strict=False):
        shrunk.append([])
        for parent, c in zip(parents, bands, strict=True):
            r = np.hypot(c, np.kron(parent, np.ones((2, 2))) if np.ndim(parent) else 0)
            t = np.sqrt(np.maximum(window(np.pad(c**2, 3, "wrap"), (7, 7)).mean(axis=(2, 3)) - 400, 1e-9))
            shrunk[-1].append(c * np.maximum(0, 1 - 3**0.5 * 400 / (t * r)))
    wanted = pywt.waverec2([lowpass, *map(tuple, shrunk)], "haar", "periodization")
    assert abs(denoise(x, "haar", 20, levels=3, mode="periodic") - wanted).max() < 1e-3


@pytest.mark.exhaustive
def test_compare_and_rank_take_the_bivariate_rule(cli):
    hard, bivariate = (
        Denoising(rule=rule).score(CUBIC_SPLINE, Signal("own", PICTURE)) for rule in ("hard", "bivariate")
    )
    assert bivariate.snr > hard.snr and 1 < bivariate.threshold < 2.5
    options = ("--signal", "bumps", "--rule", "bivariate", "--trials", 2, "--json")
    [best] = cli("rank", *options, "--where", "name~dhrs-2.1", "--top", 1, "--workers", 1).json
    compared = cli("compare", best["id"], *options, "--baselines", "none").json
    assert compared["settings"]["rule"] == "bivariate" and compared["banks"][0]["denoising"] == best["denoising"]


@pytest.mark.parametrize(
    ("name", "clean", "dtype", "kept"),
    [
        ("grey.png", PICTURE, "u1", {}),
        ("colour.png", 200 * COLOURS, "u2", {"channel_axis": 2}),
        ("volume.tif", BALL, "f4", {}),
        ("stereo.wav", 50 * np.stack([WAVE, -WAVE], axis=1), "i2", {"channel_axis": 1, "rate": 22050}),
        ("eight.wav", 50 * np.stack([WAVE] * 8, axis=1), "i2", {"channel_axis": 1, "rate": 8000}),
        ("signal.npy", WAVE, "f8", {}),
    ],
)
def test_the_command_keeps_type_channels_and_rate(cli, tmp_path, name, clean, dtype, kept):
    sigma = clean.max() / 15
    x = noisy(clean, sigma).clip(-(dtype[0] != "u") * 1e9, np.iinfo(dtype).max if dtype[0] == "u" else None)
    write_signal(source := tmp_path / name, Recording(x.astype(dtype), **kept))
    before = source.read_bytes()
    run = cli("denoise", source, "--output", target := tmp_path / f"clean-{name}", "--json")
    result = read_signal(target)
    assert run.status == 0 and "estimated as" in run.err and source.read_bytes() == before
    assert np.allclose(run.json["sigma"], sigma, rtol=0.2) and kept.get("channel_axis") not in run.json["axes"]
    assert result.samples.dtype == dtype and all(getattr(result, key) == value for key, value in kept.items())
    assert rms(result.samples - clean) < 0.7 * sigma


def test_the_command_keeps_a_tables_other_columns(cli, tmp_path):
    rows = [f"{i / 10},{value:.3f},run {i}" for i, value in enumerate(noisy(WAVE[::5]))]
    (source := tmp_path / "in.csv").write_text("\n".join(["time,volts,note", *rows]))
    target = tmp_path / "out.csv"
    assert cli("denoise", source, "--output", target, "--sigma", 20).status == 0
    heading, *cells = (line.split(",") for line in target.read_text().splitlines())
    assert heading == ["time", "volts", "note"] and [row[::2] for row in cells] == [row.split(",")[::2] for row in rows]
    assert rms(np.array([float(row[1]) for row in cells]) - WAVE[::5]) < 12


def test_the_command_never_overwrites_its_input_and_names_bad_input(cli, tmp_path):
    np.save(source := tmp_path / "in.npy", noisy(PICTURE))
    (tmp_path / "link.npy").symlink_to(source)
    (tmp_path / "hard.npy").hardlink_to(source)
    before = source.read_bytes()
    for words, cause in (
        *(((source, "--output", tmp_path / name), "never overwritten") for name in ("in.npy", "link.npy", "hard.npy")),
        ((source, "--output", tmp_path / "out.png"), "uint8 or uint16"),
        ((source, "--output", tmp_path / "out.doc"), "must end in"),
        ((source, "--output", tmp_path / "missing/out.npy"), "no such folder"),
        ((tmp_path / "missing.npy", "--output", tmp_path / "out.npy"), "no such file"),
        ((source, "--output", tmp_path / "out.npy", "--sigma", "nan"), "sigma must"),
        ((source, "--output", tmp_path / "out.npy", "--axes", "x"), "whole numbers"),
    ):
        run = cli("denoise", *words)
        assert run.status == 2 and cause in run.err and run.err.count("\n") == 1
    assert source.read_bytes() == before and not list(tmp_path.glob("out*"))
