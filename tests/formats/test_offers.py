"""What is passed over, what is refused, and that each way forward which a refusal offers does work."""

import random
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import pywt
from fuzzing import mangled, texts_to_mangle

from designer.api.files import verify
from designer.catalog.load import load, load_all
from designer.errors import InputError
from designer.formats.read import read_banks, read_filter

CASES = Path(__file__).parent / "cases"
HAAR = load([[0.5, 0.5], [0.5, -0.5]], layout="rows").id
TREE = """function [h, g, a] = tree(N)
a = [2; 2];
switch N
  case 1
    taps = [1; 1]/sqrt(2);
  case 2
    taps = [1+sqrt(3); 3+sqrt(3); 3-sqrt(3); 1-sqrt(3)]/sqrt(32);
end
pair = [taps, (-1).^(1:numel(taps)).'.*flipud(taps)];
h(1:2, 1) = cellfun(@(f) struct('h', f, 'offset', -1), num2cell(pair, 1), 'UniformOutput', 0);
g = h;
"""


def refusal(path, read=read_banks, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    return str(caught.value)


def offered(message):
    picks = re.search(r"--pick: (.*)", message)
    return [pick for pick in picks[1].split("; ") if not pick.startswith(("...", "if they"))] if picks else []


@pytest.mark.parametrize(
    ("name", "lengths"),
    [
        ("nested-comment.m", [3]),
        ("rem.jl", [2]),
        ("two-trees.R", [4, 4]),
        ("macro-elsewhere.jl", [2]),
        ("macro-parameter.c", [2]),
        ("attribute.h", [2, 2]),
        ("empty-test.m", [2]),
    ],
)
def test_files_that_were_misread_or_refused(name, lengths):
    banks = load_all(CASES / name)
    assert [bank.length for bank in banks] == lengths and all(verify(bank)["valid"] for bank in banks)


@pytest.mark.parametrize(
    ("name", "line"),
    [("try-return.py", 2), ("decorated.py", 6), ("return.R", 2), ("clip-out.py", 3), ("ifdef-names.c", 5)],
)
def test_files_that_were_misread_are_refused_by_their_line(name, line):
    message = refusal(CASES / name)
    assert f"line {line}," in message and "save its filters" in message


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("py", "def show(lo):\n    print 'taps', lo\n\nlo = [.5, .5]\nhi = [.5, -.5]\n"),
        (
            "py",
            "try:\n    import numpy as np\nexcept ImportError:\n    raise\nbank = np.array([[1, 1], [1, -1]]) / 2\n",
        ),
        ("py", "def show():\n    print 'x'\n    figure(size=(6.5, 4.5))\nlo = [.5, .5]\nhi = [.5, -.5]\n"),
        ("py", "import game\nlo = [.5, .5]\nhi = [1, -1]\ngame.quit()\nhi = [.5, -.5]\n"),
        ("m", "function F = haar\nF = [1 1; 1 -1]/2;\nend\nfunction y = f(x)\ny = x.(name){:} ?? 2;\nend\n"),
        ("m", "function F = haar\nF = [1 1; 1 -1]/2;\nfunction y = f(x)\nif x $ 2\ny = 1;\nend\n"),
        ("R", "lo <- c(1, 1)/2\nfit <- function(lo) { lm(y ~ lo) |> summary() }\nhi <- c(1, -1)/2\n"),
        (
            "jl",
            "struct A{T} <: B\n x::T\nend\nfunction f(lo::T) where T\n lo ? 1 : 2\nend\nlo = [.5, .5]\nhi = [.5, -.5]",
        ),
        ("c", "int (*table[])(void) = {[2] = f};\nconst float pair[2][2] = {{.5, .5}, {.5, -.5}};\nEND_DECLS\n"),
    ],
)
def test_code_that_the_filters_do_not_depend_on_is_passed_over(suffix, text, file):
    assert load(file(suffix, text)).id == HAAR


def test_a_function_that_does_not_parse_is_not_passed_over_once_it_is_called(file):
    text = "lo = [.5, .5]\nhi = [.5, -.5]\ndef f():\n    print 'x'\n    hi[0] = 1\nf()\n"
    assert "the call of 'f'" in refusal(file("py", text))


def test_a_misprint_in_one_side_does_not_leave_the_other_as_the_bank(file):
    text = "synth = [0.5 0.5; 0.5 -0.5];\nanal = [0.5 0.5; 0.50.5];\n"
    assert "line 2, column 22: unexpected '.5'" in refusal(file("m", text))


def test_a_refusal_offers_picks_that_work(file):
    script = "lo = [.5, .5]\nhi = [.5, -.5]\ndef other():\n    h0 = [.25, .5, .25]\n    h1 = design(h0, [1, 2])\n"
    for path in (file("m", TREE), CASES / "wrapped-filters.m", file("py", script)):
        picks = offered(refusal(path))
        assert picks and all(load(path, pick=pick).id == HAAR for pick in picks)


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("m", "lo = [1 1]/2; hi = [1 -1]/2; hi_old = [1 -2 1]/4;"),
        ("py", "h0 = [.5, .5]\nh1 = [.5, -.5]\nsmooth = [.25, .5, .25]"),
        ("csv", "h0,h1,h2\n.5,.5,.25\n.5,-.5,-.25"),
    ],
)
def test_a_spare_filter_does_not_make_an_invalid_bank(suffix, text, file):
    path = file(suffix, text)
    (pick,) = offered(refusal(path))
    assert load(path, pick=pick).id == HAAR
    assert not verify(path, pick=",".join(re.findall(r"\b[a-z]\w+", text)))["valid"]


def test_a_table_of_lowpass_filters_offers_each_and_fits_a_screen(cli, file):
    assert offered(refusal(CASES / "lowpass-tables.c")) == ["a1", "a2", "b1", "h1"]
    names = pywt.wavelist("db")[:12] + pywt.wavelist("sym")[:6]
    rows = {name: ", ".join(map(str, pywt.Wavelet(name).rec_lo)) for name in names}
    for suffix, line in (("h", "const double NAME({0}, double)[] = {{{1}}};"), ("csv", "{0}, {1}")):
        path = file(suffix, "\n".join(line.format(*row) for row in rows.items()))
        answer = cli("verify", path)
        assert answer.status == 2 and answer.err.count("\n") == 1 and offered(answer.err.strip()) == names
        assert read_filter(path, pick="db7").length == 14
    assert "low-pass filters, so they are no bank" in refusal(file("txt", "\n".join(rows.values())))


@pytest.mark.quick(command=["verify"])
@pytest.mark.parametrize("command", ["verify", "import"])
def test_many_banks_fit_a_screen_unless_all_is_asked_for(command, cli, file):
    path = file("json", [load(name).to_json() | {"name": None} for name in ["haar"] * 51])
    short, long = cli(command, path).out, cli(command, path, "--all").out
    assert short.count("\n") <= 48 < long.count("\n") and "51 of 51 banks are valid" in short


@pytest.mark.parametrize("count", [100, pytest.param(1000, marks=pytest.mark.exhaustive)])
def test_every_pick_that_is_offered_for_a_mangled_file_works(count, tmp_path):
    rng, tried = random.Random(count), 0
    texts = [*texts_to_mangle(rng), *[(".m", TREE)] * 4]
    for _ in range(count):
        suffix, text = mangled(texts, rng)
        (path := tmp_path / f"a{suffix}").write_text(text, "utf-8")
        read = rng.choice([load, read_filter])
        try:
            read(path)
        except InputError as error:
            for pick in offered(str(error)):
                tried += 1
                try:
                    (read_filter if "search --lowpass" in str(error) else read)(path, pick=pick)
                except InputError as fault:
                    pytest.fail(f"{text}\n{error}\n--pick {pick}: {fault}")
    assert tried > count / 20


@pytest.mark.quick(suffix=["py", "c"])
@pytest.mark.parametrize(
    ("suffix", "text", "command", "saved"),
    [
        ("py", "import numpy\nlo = [.5, .5]\nhi = [.5, .5]\nfor k in [1]: hi[k] *= -1\n", None, "bank.npz"),
        ("m", "lo = [1 1]/2; hi = lo;\nfor k = 2, hi(k) = -hi(k); end\n", ["octave", "--no-gui"], "bank.mat"),
        ("R", "lo <- c(1, 1)/2; hi <- lo\nfor (k in 2) hi[k] <- -hi[k]\n", ["Rscript"], "bank.txt"),
        ("jl", "lo = [.5, .5]; hi = copy(lo)\nfor k in 2:2 hi[k] *= -1 end\n", ["julia"], "bank.txt"),
        ("c", "const double lo[] = {.5, .5};\nconst double hi[] = {.5, 1 ? -.5 : 0};\n", ["gcc"], "bank.txt"),
    ],
)
def test_the_line_that_saves_the_filters_works(suffix, text, command, saved, file, tmp_path, monkeypatch):
    if command and not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    monkeypatch.chdir(tmp_path)
    line = refusal(file(suffix, text)).partition("with: ")[2]
    if suffix == "c":
        line = line.removesuffix(" and the same for hi")
        path = file(suffix, f"#include <stdio.h>\n{text}int main(void) {{ {line} {re.sub(r'lo', 'hi', line)} }}")
        subprocess.run([*command, path], check=True)
        Path(saved).write_bytes(subprocess.check_output(["./a.out"]))
    elif command:
        subprocess.run([*command, file(suffix, text + line)], check=True, capture_output=True)
    else:
        runpy.run_path(str(file(suffix, text + line)))
    assert load(saved).id == HAAR and np.isclose(verify(saved)["residual"], 0)
