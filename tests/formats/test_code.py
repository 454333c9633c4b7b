"""What each language's constructs mean for the taps, and what is refused by name."""

import re

import pytest

from designer.api.files import verify
from designer.banks.filter import as_written
from designer.catalog.load import load, load_all
from designer.errors import InputError
from designer.formats.read import read_filter
from designer.mending.validity import default_tolerance

NP = "import numpy as np\n"
HAAR = "lo = [1 1]/2;\nhi = [1 -1]/2;\n"
ARRAYS = NP + "lo = np.array([.5, .5])\nhi = np.array([.5, -.5])\n"


@pytest.mark.parametrize(
    ("suffix", "text", "taps"),
    [
        ("m", "h = [1 -1 3]", [1, -1, 3]),
        ("m", "h = [3 - 1 3]", [2, 3]),
        ("m", "h = 4\\[1, 2]';", [0.25, 0.5]),
        ("m", "h = 1./[1 2]; %{ h = 0", [1, 0.5]),
        ("m", "h = [1 2];\n%{\nh = [3 4];\n%}\n", [1, 2]),
        ("m", "h = [2^-1^2 -2^2 9]", [0.25, -4, 9]),
        (
            "m",
            "clear all; close all; clc\nformat long\nh(1) = 1; h(3) = 1d1;\nh = [h fliplr(h(1:end-1))]",
            [1, 0, 10, 0, 1],
        ),
        ("m", "h = [1 2];\nclear h\ng = [3 4]", [3, 4]),
        ("m", "t = pi/3; h = [cos(t) sin(t)^2];", [0.5, 0.75]),
        ("m", "syms z\na = (1 + z)^2/4;", [0.25, 0.5, 0.25]),
        ("m", "b = [1 1]; a = conv(conv(b, b), b); a = a/sum(a); stem(a)", [1 / 8, 3 / 8, 3 / 8, 1 / 8]),
        ("m", "lo = [1 2 1]/4; x = randn(1, 9); y = conv(x, lo);", [0.25, 0.5, 0.25]),
        ("py", "h = [1, 2] * 2", [1, 2, 1, 2]),
        ("py", "h = [1 -1, 3] + [4]", [3, 4]),
        ("py", "h = [x / 4 for x in (1, 2)]\nh.append(1_0)", [0.25, 0.5, 10]),
        ("py", NP + "h = [1, 1] / np.sqrt(4)", [0.5, 0.5]),
        ("py", "from fractions import Fraction as F\nh = F(1, 4), 7 // 2, -2 ** 2 % 3", [0.25, 3, 2]),
        ("py", "from sympy import *\nz = symbols('z')\nh = expand((1 + z) ** 2 / 4)", [0.25, 0.5, 0.25]),
        ("py", "class Spline:\n    def __init__(self):\n        self.lo = [1, 2, 1]", [1, 2, 1]),
        ("txt", "array([0.25, 0.5 ,\n       0.25])", [0.25, 0.5, 0.25]),
        ("txt", "[0.125 0.375 0.375\n 0.125]", [0.125, 0.375, 0.375, 0.125]),
        ("txt", "The mask of Example 2\nh[n] = 1/4 [1, 2, 1]\nFrom Ron and Shen", [0.25, 0.5, 0.25]),
        ("txt", "a = 1/4 (1, 2, 1)", [0.25, 0.5, 0.25]),
        ("txt", "a = [1 3 - 1]", [1, 3, -1]),
        ("c", "enum { N = 2 };\nconst long double h[N] = {.5, .5};", [0.5, 0.5]),
        ("txt", "a = (1, 2, 1)/4", [0.25, 0.5, 0.25]),
        ("txt", "{1, Sqrt[4], 1}/4", [0.25, 0.5, 0.25]),
        ("txt", "H(z) = 1/4 z\u207b\u00b9 + 1/2 + 0.125z", [0.25, 0.5, 0.125]),
        ("txt", "a(z) = z^{-1}(1 + z)(3 \u2212 z)/\u221a16", [0.75, 0.5, -0.25]),
        ("txt", "lo = 0.125, 0.375, 0.375,\n     0.125", [0.125, 0.375, 0.375, 0.125]),
        ("txt", "0.125 0.375 ...\n0.375 0.125", [0.125, 0.375, 0.375, 0.125]),
        ("txt", "low pass = [0,25 0,5 0,25]", [0.25, 0.5, 0.25]),
        ("R", "h <- c(1, 2, 3, 4) * c(1, -1) + 0:3 * 2", [1, 0, 7, 2]),
        ("R", "h = c(1L, 2) /\n  4\nh[2] <- 2^3^0", [0.25, 2]),
        ("R", "c <- 2; m <- matrix(c(1, 2, 3, 4), ncol = 2, byrow = TRUE); m <- m[, 2] * c", [4, 8]),
        ("jl", "x = 2\nh = [1/2x, 3//4, 1f0] .* 2", [0.5, 1.5, 2]),
        ("c", "#define S 1.0 + 1\nfloat h[3] = {2 * S, 4 / 2};", [3, 2]),
        ("c", "#if 0\nint h[] = {1, 2};\n#else\nint h[] = {3, 4};\n#endif", [3, 4]),
        ("cpp", "const std::vector<double> h = {1 / std::sqrt(4), 1};", [0.5, 1]),
    ],
)
def test_a_vector_has_the_value_that_its_language_gives_it(suffix, text, taps, file):
    assert read_filter(file(suffix, text)).to_numpy().tolist() == pytest.approx(taps, abs=1e-15)


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("m", HAAR + "hi = normalise(hi);", "'hi': line 3, column 6: the function 'normalise'"),
        ("m", HAAR + "for k = 1:2\n hi(k) = hi(k)/2;\nend", "'hi': line 3, column 1: .* a for loop"),
        ("m", HAAR + "if flag, hi = hi/2; end", "'hi': line 3, column 1: .* a branch"),
        ("m", HAAR + "eval('hi = hi/2')", "'eval' may change"),
        ("m", HAAR + "load other.mat", "'load' may change"),
        ("m", HAAR + "rescale", "'rescale' may change"),
        ("m", HAAR + "global hi\nhi = [1 -1];", "global"),
        ("m", "a = [1 1]/2;\nb = qmf(a);", "'b': line 2, column 5: the function 'qmf'"),
        ("m", "lo = [1 1]/2;\nhi = fliplr%(lo)", "line 2, column 6: the function 'fliplr' is given no arguments"),
        ("m", "lo = [1 1]/2;\nhi = [1 -1]/s;", "line 2, column 13: 's' has no value"),
        ("m", "lo = [1 1]/2;\nhi = [1 -1]\n/2", "line 3, column 1: unexpected '/'"),
        ("m", "lo = [1 1]/2;\nhi = [1 -1]\n- 2", "line 3, column 1: this number belongs to no variable"),
        ("m", "lo = [1 2\n 1]/4;", "line 1, column 6: the rows differ"),
        ("m", "lo = [1 1]/2;\nhi = [1 -1]*[1 2];", "matrix product"),
        ("m", HAAR + "offset = [0 1 2];", "'offset' does not give each filter"),
        ("m", "b = [1 1]/2; a = [1 -1]/2; [1 2]", "column 28: this vector is assigned to no variable"),
        ("m", HAAR + "disp(hi = hi/2);", "Octave takes this for an assignment"),
        ("m", HAAR + "if flag, rescale; end", "a branch"),
        ("m", "function f\n" + HAAR + "g();\nfunction g\nhi = hi/2;\nend\nend", "inner function"),
        ("py", ARRAYS + "v = np.squeeze(hi)\nv *= 2", "'hi': line 5"),
        ("py", ARRAYS + "v = hi if flag else lo\nv[0] = 2", "line 5"),
        ("py", ARRAYS + "[f.fill(0) for f in (lo, hi)]", "the call of 'f.fill'"),
        ("R", "lo <- c(1, 1)/2\nhi <- c(1, -1)/2\nlength(hi) <- 1", "'hi': line 3"),
        ("R", "lo <- c(1, 1)/2\nhi <- c(1, -1)/2\nsapply(1:2, function(i) { hi[i] <<- 0 })", "the call of 'sapply'"),
        ("R", "lo <- c(1, 1)/2\nhi <- c(1, -1)/2\ntry({ if (TRUE) hi <- hi/2 })", "'hi': line 3"),
        ("py", ARRAYS + "b2  # = [1, -1]", "line 4, column 1: 'b2' has no value"),
        ("py", ARRAYS + "* 2", "is not assigned"),
        ("py", ARRAYS + "hi = [1, -1, hi]", "a list of vectors and of other things"),
        ("h", "const lo[] = {.5, .5};", "not a whole number"),
        ("py", "bank = [([.5, .5], 0), ([.5, -.5], 1)]", "a list of vectors and of other things"),
        ("m", "lo = [1 1]/2;\nif lo == 2, hi = [1 1]; else, hi = [1 -1]/2; end", "'hi'.* a branch"),
        ("h", "long lo[] = {1.5, 1.5};", "not a whole number"),
        ("m", "[1 1]\nrescale\nh = [1 2];\n[1 -1]", "line 1, column 1: this vector is assigned to no variable"),
        ("py", "lo = [1, 1] / 2", "Python has no / for this list"),
        ("py", NP + "lo = np.array([1, 1]) / 2 ^ 1", "bitwise"),
        ("py", NP + "lo = np.array([1, 1])\nlo /= 2", "whole numbers cannot hold"),
        ("py", NP + "lo = np.array([.5, .5], dtype=int)", "dtype"),
        ("py", ARRAYS + "g = hi[::-1]\ng *= 2", "'hi': line 5, column 1: it shares its taps with 'g'"),
        ("py", ARRAYS + "bank = [lo, hi]\nbank[1][0] = 1", "'hi': line 5"),
        ("py", ARRAYS + "for f in (lo, hi):\n    f *= 2", "a for loop"),
        ("py", ARRAYS + "rescale(hi)", "'hi': line 4, column 1: the call of 'rescale'"),
        ("py", ARRAYS + "hi.sort()", "the call of 'sort'"),
        ("py", ARRAYS + "np.multiply(hi, 2, hi)", "the call of 'numpy.multiply'"),
        ("py", ARRAYS + "def f():\n    global hi\n    hi = hi / 2\nf()", "the call of 'f'"),
        ("py", ARRAYS + "print(hi := hi / 2)", "'hi': line 4"),
        ("py", ARRAYS + "from mine import *", "the import may change"),
        ("py", "lo = [.5, .5]\nhi = [.5j, -.5]", "must be real"),
        ("R", "lo <- c(1, 1)/2\nhi <- c(1, -1)/2\nf <- function() { hi <<- hi/2 }\nf()", "the call of 'f'"),
        ("R", "lo <- c(1, 1)/2\nhi <- c(1, -1, 3)[-3]/2", "out of range"),
        ("jl", "lo = [.5, .5]\nhi = [-.5, .5]\nnormalize!(hi)", "the call of 'normalize!'"),
        ("h", "double lo[] = {1/2, 1/2};", "line 1, column 17: C drops the remainder of 1/2"),
        ("h", "int lo[] = {010, 8};", "octal"),
        ("h", "double lo[1] = {.5, .5};", "2 values are given for 1 places"),
        ("h", "double lo[] = {.5, .5};\nvoid f(void) { lo[0] /= 2; }", "line 2, column 16: an assignment may change"),
        ("h", "double lo[] = {.5, .5};\nvoid f(void) { scale(lo, 2); }", "a call or a pointer may change"),
        ("h", "#ifdef BIG\ndouble lo[] = {1, 1};\n#else\ndouble lo[] = {.5, .5};\n#endif", "'lo'"),
        ("txt", "a(z) = (1 + z)/(3 - z)", "denominator"),
        ("txt", "a(z) = 1/2 + 1/2z", "line 1, column 17: this may multiply or divide"),
        ("txt", "lo = [0.5 0.5]\nhi = [0.5 -0.5] over 2", "line 2, column 17"),
        ("txt", "low pass = [0.5 0.5]\nhi = [1 -1]\nhi = hi/2", "line 1, column 5"),
        ("txt", "H = [\n0.5 1\n0.5 -1\n] halved", "line 4, column 3"),
        ("txt", "1.0e-03 *\n500 500\n500 -500", "line 1, column 1: .* may be a factor"),
        ("txt", "Columns 1 through 2\n0.25 0.5\n0.25 -0.5\nColumn 3\n0.25\n0.25", "MATLAB broke these rows"),
        ("txt", "[1] 0.5 0.5\n[1] 0.5 -0.5", "line 1, column"),
        ("txt", "0.5 0.5+0.1i\n0.5 -0.5-0.1i", "must be real"),
    ],
)
def test_what_could_change_a_tap_is_refused_with_its_place(suffix, text, cause, file):
    for read in (load, read_filter):
        # A search needs only the low-pass filter, and takes it where just a high-pass one is in doubt.
        if read is load or not re.search(r"(?m)(^|, )hi (=|<-) ", text):
            with pytest.raises(InputError, match=cause):
                read(file(suffix, text))


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("m", "h = " + "[" * 50_000, "nest deeper"),
        ("m", "h = [1 " + "+ 1" * 20_000 + "]", "nests deeper"),
        ("m", "h = [1 " + "- " * 20_000 + "1]", "nests deeper"),
        ("m", "if x\n" * 5_000 + "h = [1 1]\n" + "end\n" * 5_000, "nests deeper"),
        ("py", "h = [" + "1 + " * 20_000 + "1]", "nests deeper"),
        ("py", "h = " + "[" * 5_000 + "]" * 5_000, "too many nested"),
        ("h", "int h[] = " + "{" * 5_000, "nest deeper"),
        ("h", "".join(f"#define A{i} A{i + 1} A{i + 1}\n" for i in range(30)) + "int h[] = {A0};", "too long"),
        ("m", "h = [" + "1 " * 200_000 + "]", "too long"),
        ("m", "h = [1 1];" + "h = [h h];" * 99, "more than 20000 entries"),
        ("py", "h = [1, 1]\n" + "h = [h, h]\n" * 99, "more than 20000 entries"),
        ("m", "h = [9 1];" + "h = h.*h;" * 99, "too large"),
        ("m", "h = [1 1];" + "h = conv(h, h);" * 99, "too large|too long"),
        ("m", "h = [1 9^9^9^9];", "too large"),
        ("m", "".join(f"if x{i}, h = [1 {i}]; end\n" for i in range(40)), "ways through"),
        ("py", "def f(x):\n    return f(x) + f(x)\nh = f([1, 1])", "cannot be followed"),
    ],
    ids=range(16),
)
def test_limits(suffix, text, cause, file):
    with pytest.raises(InputError, match=cause):
        load(file(suffix, text))


def test_rounded_digits_stay_in_sight(file):
    path = file("m", "h = [0.4830 0.8365 0.2241 -0.1294 0.0000]/sqrt(2);")
    taps = ("0.4830", "0.8365", "0.2241", "-0.1294", "0.0000")
    assert as_written(read_filter(path)) == ((0,), tuple(f"{tap}/sqrt(2)" for tap in taps))
    text = "h = [0.48296 0.83652 0.22414 -0.12941]; h = h/norm(h); g = fliplr(h).*[1 -1 1 -1];"
    report = verify(file("m", text))
    assert report["valid"] and report["residual"] > 1e-7 and 1e-6 < default_tolerance(load(file("m", text))) < 1e-3


def test_a_lowpass_filter_in_a_bank_is_not_scaled(file):
    assert read_filter(file("m", "h = [0.7071 0.7071]; g = [0.7071 -0.7071];")).taps == ("0.7071", "0.7071")
    with pytest.raises(InputError, match="neither one filter nor a bank"):
        read_filter(file("txt", "0.1 0.4 0.5\n0.3 0.1"))


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("m", "box = [1 1]; signs = [1 -1]; h = box/2; g = h.*signs;"),
        ("m", "n = 1:-1:0; h = [1 1]/2; g = h.*(-1).^n;"),
        ("m", "h = [1 1]; g = [1 -1]; bank = [h; g]/2;"),
        ("m", "lo = [1 1]/2; F = {lo, [1 -1]/2};"),
        ("m", "w.name = 'Haar'; w.filters.lo = [1 1]/2; w.filters.hi = [1 -1]/2;"),
        ("m", "function [af, sf] = haar\naf = [1 1; 1 -1]/sqrt(2);\nsf = af(end:-1:1, :);"),
        (
            "m",
            "function [D, R] = haar\nD{1} = [0 1 1]/2; D{2} = [0 1 -1]/2; D{3} = 'cc';\nR = {[1 1 0]/2, [-1 1 0]/2};",
        ),
        ("py", "wavelet = [[.5, .5], [.5, -.5]]"),
        ("py", "{'lo': (1/2, 1/2), 'hi': (1/2, -1/2)}"),
        ("py", "def haar(name):\n    if name != 'haar':\n        raise ValueError\n    return [.5, .5], [.5, -.5]"),
        ("txt", "a(z) = (1 + z)/2\nb(z) = z a(-1/z)"),
        ("txt", "Low-pass:\n[0.5 0.5]\nHigh-pass:\n[0.5 -0.5]\ndilation: 2"),
    ],
)
def test_steps_and_containers_are_no_extra_filters(suffix, text, file):
    report = verify(file(suffix, text))
    assert report["valid"] and report["lengths"] == [2, 2]


def test_what_is_left_out_is_said(file):
    assumed = " ".join(verify(file("m", HAAR + "scale = 4; y = filter(lo, 1, x);"))["assumed"])
    assert "no filter uses 'scale'" in assumed and "the value of 'y' cannot be told" in assumed


@pytest.mark.parametrize("function", ["array", "asarray"])
def test_a_lone_array_of_the_files_numbers_is_a_vector(function, file):
    with pytest.raises(InputError, match="line 5, column 1: this vector is assigned to no variable"):
        load(file("py", ARRAYS + f"s = 0.5\nnp.{function}([s, 0, -s])"))
    assert verify(file("py", NP + f"s = 0.5\nnp.{function}([s, s])\nnp.{function}([s, -s])"))["valid"]
    assert verify(file("py", ARRAYS + f"np.{function}([lo, hi])"))["valid"]


def test_a_method_named_array_is_not_passed_over_in_silence(file):
    assumed = " ".join(verify(file("py", ARRAYS + "s = 0.5\ng . np.array([s, 0, -s])"))["assumed"])
    assert "the value of 'array()' cannot be told" in assumed


@pytest.mark.parametrize(
    ("suffix", "text", "labels"),
    [
        ("m", "haar_lo = [1 1]/2; haar_hi = [1 -1]/2;\n{spline}", ["haar", "spline"]),
        ("m", "if strcmp(s, 'x')\nH = [1 1; 1 -1]/2;\nend\nif strcmp(s, 'y')\n{spline}\nend", ["s=x", "s=y"]),
        (
            "m",
            "function H = one\nH = [1 1; 1 -1]/2;\nfunction two\n{spline}\nfunction y = f(x)\ny = 2*x;",
            ["one", "two"],
        ),
        (
            "m",
            "a.lo = [1 1]/2; a.hi = [1 -1]/2; b.lo = [1 2 1]/4; b.hi = [1 0 -1; 2 -4 2].*[sqrt(2)/4; 1/8];",
            ["a", "b"],
        ),
        ("csv", "h0a,h1a,h0b,h1b,h2b\n.5,.5,.25,.25,sqrt(2)/4\n.5,-.5,.5,-.5,0\n,,.25,.25,-sqrt(2)/4", None),
    ],
)
def test_several_banks_are_listed_and_each_can_be_picked(suffix, text, labels, file):
    spline = "spline_lo = [1 2 1]/4; spline_b1 = [1 0 -1]*sqrt(2)/4; spline_b2 = [1 -2 1]/4;"
    path, labels = file(suffix, text.replace("{spline}", spline)), labels or ["h0a,h1a", "h0b,h1b,h2b"]
    banks = load_all(path)
    assert [bank.length for bank in banks] == [2, 3] and all(verify(bank)["valid"] for bank in banks)
    with pytest.raises(InputError, match=f"2 banks; choose one with --pick: {'; '.join(labels)}$"):
        load(path)
    assert [load(path, pick=label) for label in labels] == [load(f"{path}#{label}") for label in labels] == banks
    assert [read_filter(path, pick=label).length for label in labels] == [2, 3]
    with pytest.raises(InputError, match=f"'other'; it has {labels[0]}"):
        load(path, pick="other")


def test_a_pick_leads_past_what_cannot_be_read(file):
    path = file("m", "switch N\ncase 1\nlo = [1 1]/2; hi = [1 -1]/2;\ncase 2\nlo = [1 2 1]; hi = design(lo);\nend")
    with pytest.raises(InputError, match=r"N=2: .*'design'.*--pick: N=1"):
        load(path)
    assert load(path, pick=1).length == 2 and read_filter(path, pick=2).taps == ("1", "2", "1")
    assert load(file("m", HAAR + "x = [1 2 3]; x = fft(x);"), pick="lo,hi").length == 2


def test_the_language_can_be_given(file):
    path = file("txt", "h = [1, 2] * 2")
    assert [read_filter(path, language=name).length for name in (None, "matlab", "python")] == [2, 2, 4]


@pytest.mark.parametrize("suffix", ["py", "h"])
def test_our_own_source_exports_read_back(suffix, cli, tmp_path):
    bank = load("dh-5.2")
    cli("export", "dh-5.2", "--output", path := tmp_path / f"bank.{suffix}", "--normalisation", "sqrt")
    found = load(path)
    assert verify(found)["valid"] and [f.start for f in found.analysis] == [f.start for f in bank.analysis]
    assert suffix == "h" or found.id == bank.id


@pytest.mark.parametrize("line", ["h0[0] = 7", "x = h0.append(7)"])
def test_a_class_body_that_changes_a_filter_is_refused(line, file):
    with pytest.raises(InputError, match=r"line [23]"):
        read_filter(file("py", f"h0 = [1, 2, 1]\nclass A:\n    {line}\n"))
