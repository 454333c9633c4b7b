"""Rational filters in files and arrays, against SciPy's designs and recursions."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.io import savemat

import designer
from designer import Bank, Filter, InputError
from designer.catalog.load import mask_of

# Butterworth's half-band pair of odd order is an orthogonal bank.
B, A = signal.butter(3, 0.5)
HIGH = signal.butter(3, 0.5, "high")[0]
CAUSAL = Bank(Filter(0, B, Filter(0, A)), [Filter(0, HIGH, Filter(0, A))])
BELOW = Filter(-2, ("1/8", 0, "3/4", 0, "1/8"))
TWO_SIDED = Bank(
    Filter(-2, ("1/16", "1/4", "3/8", "1/4", "1/16"), BELOW),
    (
        Filter(-2, ("1/16", "-1/4", "3/8", "-1/4", "1/16"), BELOW),
        Filter(-1, ("sqrt(2)/16", 0, "-sqrt(2)/8", 0, "sqrt(2)/16"), BELOW),
    ),
    name="</script> */",
)
MIXED = Bank(
    Filter(0, ("1/2", "1/2")),
    [Filter(0, ("3/4", "-3/4"), Filter(0, (2, 0, -1)))],
    dual_highpass=[Filter(-2, ("-1/3", "1/3", "2/3", "-2/3"))],
)
W = np.linspace(0, np.pi, 40)


def response(f, w=W):
    below = response(f.denominator, w) if f.denominator else 1
    return signal.freqz(f.numerator.to_numpy(), 1, w)[1] * np.exp(-1j * w * f.start) / below


def lowpass(source, **options):
    return mask_of("lowpass", source, 2, None, **options)


def row(taps, joint=" "):
    return joint.join(map(repr, map(float, taps)))


def columns(header, *taps):
    return header + "".join(row(cells, ",") + "\n" for cells in zip(*taps, strict=True))


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("json", {"start": 0, "taps": list(B), "denominator": {"start": 0, "taps": list(A)}}),
        ("json", {"b": list(B), "a": list(A)}),
        ("json", {"numerator": list(B), "denominator": list(A)}),
        ("json", {"lowpass": list(B), "denominator": list(A)}),
        ("m", f"b = [{row(B)}]; a = [{row(A)}];"),
        ("m", f"Hd.Numerator = [{row(B)}]; Hd.Denominator = [{row(A)}];"),
        ("m", f"loNum = [{row(B)}]; loDen = [{row(A)}];"),
        ("py", f"lo = {{'taps': {B.tolist()}, 'start': 0, 'denominator': {A.tolist()}}}"),
        ("c", f"const double num[] = {{{row(B, ',')}}}, den[] = {{{row(A, ',')}}};"),
        ("csv", columns("b,a\n", B, A)),
        ("csv", columns("n,lowpass,lowpass denominator\n", range(4), B, A)),
        ("txt", f"Numerator:\n{row(B, chr(10))}\n\nDenominator:\n{row(A, chr(10))}\n"),
        ("txt", f"num: {row(B)}\nden: {row(A)}\n"),
    ],
    ids=lambda value: value if len(value) < 5 and isinstance(value, str) else "",
)
def test_a_filter_file_keeps_its_denominator(suffix, text, file, cli):
    path = file(suffix, text)
    assert np.allclose(response(lowpass(path)), signal.freqz(B, A, W)[1])
    run = cli("search", "--moments", 1, "--lowpass", path)
    assert run.status == 2 and "construct tight" in run.err and "low-pass denominator" in run.out


def test_arrays_follow_scipy(file, tmp_path):
    np.savez(tmp_path / "f.npz", b=B, a=A)
    savemat(tmp_path / "f.mat", {"b": B, "a": A})
    for source in ((B, A), [list(B), list(A)], (B, A[:3]), tmp_path / "f.npz", tmp_path / "f.mat", CAUSAL):
        assert np.allclose(response(lowpass(source)), signal.freqz(B, A, W)[1])
    assert lowpass(file("csv", columns("", B, A)), roles=("lowpass", "denominator")) == CAUSAL.lowpass
    assert lowpass(file("json", {"lowpass": list(B), "lowpass_den": list(A)}), pick="lowpass") == CAUSAL.lowpass
    assert lowpass(([1, 2, 1], [4])).taps == ("1/4", "1/2", "1/4") and lowpass("butterworth:2") == "butterworth:2"


def test_the_papers_a_and_b_stay_two_filters(file):
    assert designer.verify(file("m", "a = [1 1]/2; b = [1 -1]/2;"))["valid"]
    assert lowpass(file("m", "a = [1 2 1]/4; b = [-1 2 6 2 -1]/8;"), pick="b").denominator is None
    assert lowpass(file("m", "a = [0.3 0.7]; b = conv(a, [1 1]/2);")).denominator is None


def test_banks_with_denominators(file):
    sources = [
        {"lowpass": (B, A), "highpass": [(HIGH, A)]},
        [(B, A), (HIGH, A)],
        {"b0": B, "a0": A, "b1": HIGH, "a1": A},
        {"lo": B * 2**0.5, "hi": HIGH * 2**0.5, "den": A},
        file("m", f"num = {{[{row(B)}], [{row(HIGH)}]}}; den = {{[{row(A)}], [{row(A)}]}};"),
        file("py", f"h0 = {B.tolist()}\nh0_den = {A.tolist()}\nh1 = {HIGH.tolist()}\nh1_den = h0_den\nbank = [h0, h1]"),
        file("csv", columns("lowpass,highpass,denominator\n", B, HIGH, A)),
    ]
    for source in sources:
        bank = designer.load(source)
        assert designer.verify(bank)["valid"], source
        assert np.allclose(response(bank.highpass[0]), signal.freqz(HIGH, A, W)[1])


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("json", {"lowpass": {"start": 0, "taps": [1, 1]}, "denominator": {"start": 0, "taps": [3, 1]}}, "inside each"),
        ("json", {"lowpass": {"start": 0, "taps": [1, 1], "den": [3, 1]}}, "inside each"),
        ("json", {"lowpass": [1, 1], "highpass": [1, -1], "other_denominator": [3, 1]}, "whose denominator"),
        ("m", "lo = [1 1]/2; hi = [1 -1]/2; den = poly([0.5 0.2]);", "'den'"),
        ("m", "lo = [1 1]/2; hi = [1 -1]/2; den = [1 0 1];", "pole"),
        ("m", "sos = [1 2 1 1 0 0.2; 1 1 0 1 0 0];", "second-order sections"),
    ],
)
def test_a_denominator_that_cannot_be_used_is_refused(suffix, text, cause, file):
    for read in (designer.load, lowpass):
        with pytest.raises(InputError, match=cause):
            read(file(suffix, text))


def test_verify_follows_the_digits_and_finds_misprints(file, cli):
    rounded = {"lo": B.round(5), "hi": HIGH.round(5), "den": A.round(5)}
    report = designer.verify(rounded)
    assert report["valid"] and 1e-6 < report["residual"] < report["tolerance"] < 2e-4
    assert not designer.verify(rounded | {"den": A.round(5) + np.array([0, 1e-3, 0, 0])})["valid"]
    report = designer.verify(rounded | {"hi": np.append(0, HIGH).round(5)})
    assert [failure["identity"] for failure in report["failures"]] == ["aliasing"]
    assert "shift high-pass 1" in report["repair"]["description"] and "decimates no channel" in report["hint"]
    assert designer.verify(Bank.from_json(report["repair"]["bank"]))["valid"]
    run = cli("polish", file("json", {key: list(taps) for key, taps in rounded.items()}))
    assert run.status == 2 and "polish is for finite filters only" in run.err
    assert designer.polish(TWO_SIDED).bank == TWO_SIDED
    with pytest.raises(InputError, match="finite filters only"):
        designer.to_pywt(CAUSAL)


@pytest.mark.parametrize("format", ["json", "csv", "npz", "mat", "python", "sos"])
def test_exports_read_back(format, tmp_path):
    for bank, normalisation in ((CAUSAL, "1"), (TWO_SIDED, "sqrt"), (MIXED, "d")):
        path = tmp_path / f"bank.{'py' if format == 'python' else format}"
        designer.export(bank, path, format, normalisation=normalisation)
        assert designer.load(path).to_json() == bank.to_json()
        assert np.allclose(response(lowpass(path)) / response(lowpass(path), np.zeros(1)), response(bank.lowpass))


def test_the_numbers_alone_hold_the_denominators(tmp_path, cli):
    designer.export(TWO_SIDED, path := tmp_path / "bank.csv")
    text = path.read_text()
    path.write_text(text.partition("#")[0])
    assert designer.load(path).id == TWO_SIDED.id
    path.write_text(text.replace("0.75", "0.76", 1))
    assert designer.load(path).lowpass.denominator.taps[2] == "0.76"
    for bank in (TWO_SIDED, MIXED):
        designer.export(bank, header := tmp_path / "bank.h")
        pairs = zip(designer.load(header).synthesis, bank.synthesis, strict=True)
        assert all(np.allclose(response(f), response(g)) for f, g in pairs)
    assert "$b_{2}$, denominator" in cli("export", path, "--format", "latex").out


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_c_compiles_and_holds_the_denominators(tmp_path):
    designer.export(replace(MIXED, name="mixed"), tmp_path / "bank.h")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "bank.h"\nint main(void) {\n'
        "const struct designer_rational_filter *f = framelet_mixed()->synthesis;\n"
        'printf("%g %g", f[0].denominator.taps[0], f[1].denominator.taps[2]); return 0; }\n'
    )
    strict = ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "main.c", "-o", "main"]
    subprocess.run(strict, cwd=tmp_path, check=True)
    assert subprocess.check_output("./main", cwd=tmp_path) == b"1 -1"


def test_second_order_sections_run_in_scipy(tmp_path):
    rng = np.random.default_rng(0)
    chebyshev = [Filter(0, taps) for taps in signal.cheby2(8, 60, 0.2)]
    flat = np.poly([-1] * 24) / 2**24
    odd = [
        replace(chebyshev[0], denominator=chebyshev[1]),
        Filter(3, rng.normal(size=9), Filter(-2, rng.normal(size=6))),
        Filter(-12, flat, Filter(-12, flat + flat * (-1.0) ** np.arange(25))),
    ]
    x = np.pad(rng.normal(size=96), 2000)
    w = 2 * np.pi * np.fft.fftfreq(len(x))
    for bank in (TWO_SIDED, MIXED, designer.load("db4"), Bank(CAUSAL.lowpass, odd)):
        designer.export(bank, path := tmp_path / "bank.json", "sos")
        exported = json.loads(path.read_text())["filters"].values()
        for f, entry in zip(bank.synthesis, exported, strict=False):
            y = signal.sosfilt(entry["anticausal"], signal.sosfilt(entry["causal"], x)[::-1])[::-1]
            assert np.allclose(np.roll(y, entry["start"]), np.fft.ifft(np.fft.fft(x) * response(f, w)), atol=1e-8)


@pytest.mark.parametrize(("order", "cutoff"), [(1, 0.5), (2, 0.5), (3, 0.2), (4, 0.5), (6, 0.4)])
def test_second_order_sections_are_never_taken_for_taps(order, cutoff, tmp_path):
    sos = signal.butter(order, cutoff, output="sos")
    np.save(tmp_path / "f.npy", sos)
    np.savetxt(tmp_path / "f.txt", sos)
    savemat(tmp_path / "f.mat", {"stages": sos})
    for source in (sos, sos.tolist(), *(tmp_path / f"f.{suffix}" for suffix in ("npy", "txt", "mat"))):
        with pytest.raises(InputError, match=r"second-order sections.*sos2tf"):
            lowpass(source)
    with pytest.raises(InputError, match="zpk2tf"):
        lowpass(signal.butter(order, cutoff, output="zpk"))


def test_six_taps_with_a_sum_rule_are_no_section():
    assert lowpass(np.array([[0, 0, 1, 1, 0, 0]])) == Filter(2, (1, 1))


def test_a_pair_in_the_shapes_that_scipy_and_loadmat_give():
    for source in (np.array([B, A]), (B[None], A[None]), (B[:, None], A[:, None]), {"b": B, "a": A}):
        assert lowpass(source) == CAUSAL.lowpass
    assert lowpass(([1, 2, 1], 4)).taps == ("1/4", "1/2", "1/4")


def test_a_pair_without_names_gets_advice_that_works(tmp_path):
    b, a = signal.butter(4, 0.4)
    np.savetxt(rows := tmp_path / "f.txt", [b, a])
    with pytest.raises(InputError, match="--roles lowpass,denominator"):
        designer.construct("tight", lowpass=rows)
    bank = designer.construct("tight", lowpass=rows, roles="lowpass,denominator")
    assert np.allclose(response(bank.lowpass), signal.freqz(b, a, W)[1])
    for pair, advice in (((b, a), "--roles lowpass,denominator"), (signal.butter(4, 0.5), "name them b and a")):
        np.savez(tmp_path / "f.npz", *pair)
        with pytest.raises(InputError, match=advice):
            lowpass(tmp_path / "f.npz")


def test_a_mask_is_not_taken_for_a_bank():
    with pytest.raises(InputError, match="construct tight"):
        designer.load("butterworth:3")
