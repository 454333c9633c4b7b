"""Tables as people save them. Each must give the bank that it was written from, or name the cause."""

import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import pywt

from designer.banks.bank import Bank
from designer.banks.filter import Filter, as_written, symbol
from designer.catalog.load import load
from designer.errors import InputError
from designer.formats.read import read_banks, read_filter
from designer.mending.validity import is_valid

# Chui and He's bank: its short filter makes every table ragged, and its phase matters.
BANK = Bank(
    Filter(0, ("1/8", "3/8", "3/8", "1/8")),
    (Filter(0, ("0.125", "0.375", "-0.375", "-0.125")), Filter(0, ("0.433013", "-0.433013"))),
)
CSV = """n,lowpass,highpass 1,highpass 2
0,0.125,0.125,0.433013
1,0.375,0.375,-0.433013
2,0.375,-0.375,
3,0.125,-0.125,
"""
BARE = "0.125,0.125,0.433013\n0.375,0.375,-0.433013\n0.375,-0.375\n0.125,-0.125\n"
ROWS = "0.125,0.375,0.375,0.125\n0.125,0.375,-0.375,-0.125\n0.433013,-0.433013\n"
FRAME = pd.DataFrame({i: pd.Series(line.split(",")) for i, line in enumerate(ROWS.split())})


@pytest.fixture
def file(tmp_path):
    def write(content, name="bank.txt"):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def read(path, **options):
    heard = []
    (bank,) = read_banks(path, listener=heard.append, **options)
    return bank, " ".join(heard[0].assumed)


def labelled(*labels, text=ROWS):
    return "".join(f"{label}{line}\n" for label, line in zip(labels, text.splitlines(), strict=True))


SAME = {
    "csv": CSV,
    "bare": BARE,
    "rows": ROWS,
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",", " "),
    "bare spaces": BARE.replace(",", "  "),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": BARE.replace(",", " ").replace(".", ","),
    "quoted decimal commas": "".join(
        '"' + line.replace(",", '";"').replace(".", ",").replace(";", ",") + '"\n' for line in BARE.split()
    ),
    "unicode minus": CSV.replace("-", "\u2212"),
    "minus from a PDF": BARE.replace(",", " ").replace("-", "\u2212 "),
    "title": "Table 2: the filters of Example 4.2\n\n" + CSV,
    "metadata": "Exported,2024-01-05\nRows,4\n\n" + CSV + "\nSource: Chui and He\n",
    "comments": "# Chui and He\n% 3 filters\n" + BARE.replace("\n", " # a row\n", 1),
    "total row": CSV + "Total,1,0,0\n",
    "commented header": "# " + CSV,
    "units": CSV.replace("2\n", "2\n(samples),(gain),(gain),(gain)\n", 1),
    "unnamed index": CSV.partition("\n")[2],
    "other names": "k,h0,h1,h2\n" + CSV.partition("\n")[2],
    "shuffled rows": "\n".join(CSV.splitlines()[i] for i in (0, 3, 1, 4, 2)),
    "reversed columns": "\n".join(",".join(line.split(",")[::-1]) for line in CSV.splitlines()),
    "low-pass last": "\n".join(ROWS.splitlines()[i] for i in (1, 2, 0)),
    "notes column": "".join(f"{line},{note}\n" for line, note in zip(CSV.split("\n"), ["note", *"abcd"], strict=False)),
    "zero padding": CSV.replace(",\n", ",0\n") + "4,0,0,0\n",
    "NaN padding": CSV.replace(",\n", ",NaN\n"),
    "dashes": CSV.replace(",\n", ",\u2014\n"),
    "empty row": CSV.replace("\n2", "\n,,,\n2"),
    "sep line": "sep=;\n" + CSV.replace(",", ";"),
    "labelled rows": labelled("lowpass,", "highpass 1,", "highpass 2,"),
    "index row": "n,0,1,2,3\n" + labelled("a,", "b1,", "b2,"),
    "start column": "filter,start,taps\n" + labelled("a,0,", "b1,0,", "b2,0,"),
    "MATLAB": labelled("h0 = [", "h1 = [", "h2 = [").replace(",", " ").replace("\n", "];\n"),
    "MATLAB matrix": "H = [" + ROWS.replace(",", " ").replace("\n", "; ") + "];",
    "MATLAB vectors": labelled("h0 = [", "h1 = [", "h2 = [").replace(",", "; ").replace("\n", "];\n"),
    "Python": labelled("h0 = np.array([", "h1 = np.array([", "h2 = np.array([").replace("\n", "])\n"),
    "captions": labelled("Low-pass:\n", "\nHigh-pass 1:\n", "\nHigh-pass 2:\n"),
    "stacked": ROWS.replace("\n", "\n\n").replace(",", "\n"),
    "Markdown": "".join(f"| {line.replace(',', ' | ')} |\n" for line in CSV.splitlines()).replace(
        "|\n", "|\n|--|--|--|--|\n", 1
    ),
    "LaTeX": "\\begin{tabular}{rrrr}\n"
    + CSV.replace(",", " & ").replace("0.125", r"$\frac{1}{8}$").replace("\n", " \\\\\n"),
    "fenced": f"```csv\n{CSV}```\n",
    "fractions": BARE.replace("0.125", "1/8").replace("0.375", "\u215c").replace(",", " "),
    "exponents": BARE.replace("0.125", "1.25D-01").replace("0.375", "3.75\u00d710\u207b\u00b9"),
    "pandas": FRAME.to_csv(),
    "pandas without index": FRAME.to_csv(index=False),
    "pandas rows": FRAME.T.to_csv(),
    "JSON rows": "[" + ",".join(f"[{line}]" for line in ROWS.split()) + "]",
    "JSON names": '{"lowpass": [%s], "highpass": [[%s], [%s]]}' % tuple(ROWS.split()),  # noqa: UP031
    "UTF-8 mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": CSV.encode("utf-16-le"),
    "UTF-32": CSV.encode("utf-32"),
    "old Mac": CSV.replace("\n", "\r"),
    "cp1252": ("Coefficients publi\u00e9s\n" + CSV.replace("-", "\u2013")).encode("cp1252"),
    "cp1251": ("\u0422\u0430\u0431\u043b\u0438\u0446\u0430 1\n" + CSV).encode("cp1251"),
}


@pytest.mark.parametrize("name", SAME)
def test_every_way_to_save_a_table_gives_the_same_bank(name, file):
    bank, _ = read(file(SAME[name]))
    assert [symbol(f) for f in bank.synthesis] == [symbol(f) for f in BANK.synthesis]
    assert bank.dilation == 2


@pytest.mark.parametrize("name", SAME)
def test_an_invalid_bank_is_read_as_it_stands(name, file):
    content = SAME[name]
    if isinstance(content, str) and name != "NaN padding":
        bank, _ = read(file(content.replace("433013", "533013")))
        assert [f.length for f in bank.synthesis] == [4, 4, 2] and not is_valid(bank)


def test_short_columns_stay_under_their_headings(file):
    text = """  a       b1         b2
0.125   0.433013   0.125
0.375  -0.433013   0.375
0.375             -0.375
0.125             -0.125"""
    assert read(file(text))[0].id == BANK.id


def test_radicals_keep_their_exact_values(file):
    text = """1/8 + \u221a3/8 (1 - sqrt(3))/8
(3+\u221a3)/8 (\u221a3-3)/8
(3-3^0.5)/8 (3+\u221a3)/8
1/8 - sqrt(3)/8 -(1+\u221a3)/8"""
    assert read(file(text))[0].properties["residual"] < 1e-200


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("n,lowpass,highpass\n", "no table"),
        ("0.5\n0.5\n", "fewer than two"),
        (CSV.replace("0,0.125,0.125", "0,NaN,0.125"), "line 2, column 2"),
        (CSV.replace("1,0.375,", "1,,"), "line 3, column 2: an empty cell"),
        (CSV.replace("1,0.375,", "1,#DIV/0!,"), "line 3, column 2"),
        (BARE.replace("0.125,0.125", "about 0.125,0.125"), "line 1, column 1"),
        (CSV.replace("-0.375", "(0.375)"), "brackets"),
        (CSV.replace("-0.375", "3/8/2024"), "date"),
        (CSV.replace("-0.375", "1\u00bd"), "line 4, column 3"),
        (CSV.replace("\n3,", "\n2,"), "repeated"),
        (CSV.replace("-0.375", "__import__('os')"), "unexpected"),
        (CSV.replace("-0.375", "9**9**9"), "exponent"),
        ("inf,0.5\n0.5,-0.5\n0,0\n", "line 1, column 1"),
        ("1,2,3\n5,7,4\n", "--layout"),
        ("lowpass,low,highpass\n0.5,0.5,0.5\n0.5,0.5,-0.5\n", "--roles"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not text"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(text, cause, file):
    with pytest.raises(InputError, match=cause):
        read_banks(file(text))


def test_options_settle_a_table(file):
    path = file("7;0.5;0.5;3\n9;0.5;-0.5;4\n")
    options = {"roles": ("ignore", "lowpass", "highpass", "ignore"), "starts": (-1, 1), "layout": "columns"}
    assert read(path, delimiter=";", **options)[0] == Bank(Filter(-1, ("0.5", "0.5")), (Filter(1, ("0.5", "-0.5")),))
    with pytest.raises(InputError, match="--roles names 2"):
        read(path, roles=("lowpass", "highpass"), layout="columns")


def columns_of(bank, scale):
    filters = [symbol(f) for f in bank.synthesis]
    powers = range(min(f.start for f in filters), max(f.end for f in filters) + 1)
    return np.array([[scale * float(f[n]) for f in filters] for n in powers])


def box_bank(d):
    """The discrete cosine transform of d points."""
    rows = [np.cos(np.pi * k * (np.arange(d) + 0.5) / d) * (2**0.5 if k else 1) / d for k in range(d)]
    return Bank(Filter(0, tuple(rows[0])), tuple(Filter(0, tuple(row)) for row in rows[1:]), d)


@pytest.mark.parametrize("dilation", [2, 3, 4, 6])
@pytest.mark.parametrize("power", [0, 0.5, 1])
@pytest.mark.parametrize("transposed", [False, True])
def test_dilation_and_normalisation_are_recognised_and_reported(dilation, power, transposed, tmp_path):
    bank = box_bank(dilation)
    table = columns_of(bank, dilation**power)
    np.savetxt(path := tmp_path / "bank.txt", table.T if transposed else table, "%.6f")
    found, assumed = read(path)
    assert found.dilation == dilation and is_valid(found)
    assert np.allclose(columns_of(found, 1), columns_of(bank, 1), atol=1e-6)
    assert f"dilation is {dilation}" in assumed and ("divided by" in assumed) == (power > 0)


def test_theta_and_the_dual_side_are_read_by_name(file):
    bank = load("dh-5.2")
    names = ["lowpass", "highpass 1", "highpass 2", "dual lowpass", "dual highpass 1", "dual highpass 2", "theta"]
    filters = [symbol(f) for f in (*bank.synthesis, *bank.analysis, bank.theta)]
    rows = [["n", *names], *([n, *(float(f[n]) for f in filters)] for n in range(-12, 14))]
    found, _ = read(file("\n".join(" ".join(map(str, row)) for row in rows)))
    assert is_valid(found) and found.properties["dual_lengths"] == bank.properties["dual_lengths"]


@pytest.mark.parametrize("header", ["", "dec_lo,dec_hi,rec_lo,rec_hi", "Lo_D,Hi_D,Lo_R,Hi_R"])
@pytest.mark.parametrize("name", ["db3", "bior2.4", "bior3.5"])
def test_the_four_filters_of_a_wavelet_toolbox(header, name, tmp_path):
    np.savetxt(path := tmp_path / "w.csv", np.transpose(pywt.Wavelet(name).filter_bank), delimiter=",", header=header)
    found, _ = read(path)
    assert is_valid(found) and (not header or found.properties["lengths"] == load(name).properties["lengths"])


@pytest.mark.parametrize(
    "text",
    [
        "1 2 1",
        "1,2,1",
        "0,25\n0,5\n0,25",
        "0,1\n1,2\n2,1",
        "n,h\n0,0.353553\n1,0.707106\n2,0.353553",
        "sqrt(2)/4\nsqrt(2)/2\n\nsqrt(2)/4",
        "[0.5, 1, 0.5]",
        '{"start": 0, "taps": [0.25, 0.5, "1/4"]}',
        '{"dilation": 2, "lowpass": {"start": 0, "taps": [1, 2, 1]}}',
        "0.25 -0.25 0.353553\n0.5 0.5 0\n0.25 -0.25 -0.353553",
    ],
)
def test_a_lowpass_filter_is_read_exactly(text, file):
    f = symbol(read_filter(file(text), 2))
    assert (f.start, [float(tap / f(1)) for tap in f]) == (0, pytest.approx([0.25, 0.5, 0.25], abs=1e-6))


def test_a_lowpass_filter_keeps_its_digits_and_its_end_zeros(file):
    f = read_filter(file("0.6830 1.1830 0.3170 -0.1830 0.0000"), 2)
    assert as_written(f) == ((0,), ("0.6830", "1.1830", "0.3170", "-0.1830", "0.0000"))
    with pytest.raises(InputError, match="not a low-pass"):
        read_filter(file("0.5 -0.5"), 2)


def test_a_data_frame_is_a_table():
    frame = pd.DataFrame({"low": [0.5, 0.5], "high": [0.5, -0.5]}, index=[3, 4])
    assert replace(read(frame)[0], name=None) == Bank(Filter(3, ("0.5", "0.5")), (Filter(3, ("0.5", "-0.5")),))


@pytest.mark.exhaustive
def test_mangled_files_are_read_or_refused_but_never_crash(file):
    rng, texts = random.Random(4), [text for text in SAME.values() if isinstance(text, str)]
    refused = 0
    for _ in range(400):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(text))
            text[place : place + rng.choice([0, 1, 1, 5])] = rng.choice([*',;\t \n"[]{}-09.e/(:=#', "", "1e999"])
        try:
            read_banks(file("".join(text)))
        except InputError:
            refused += 1
    assert 0 < refused < 400
