"""Source code is read as its language reads it, or refused. Python, Octave and gcc themselves are the judges."""

import json
import os
import random
import runpy
import shutil
import subprocess
import warnings
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from fuzzing import fuzz
from syntaxes import SUFFIXES, mutant, written

from designer.banks.editing import filters_of
from designer.catalog.load import load
from designer.catalog.store import with_shipped
from designer.errors import InputError
from designer.formats.read import read_banks

ROUNDS = int(os.environ.get("DESIGNER_ROUNDS", "1"))
"""More rounds make a longer run by hand."""
WORDS = [*"+-*/()[]{},;:='^ \n.0123", "**", "...", ".*", "./", "0.5", "1e-1", "-1", "end", "%", "#", "sqrt", "//", "+="]

PROGRAMS = {
    "python": [
        "import numpy as np\nfrom math import sqrt\ns = sqrt(2) / 4\nbox = np.array([1, 1]) / 2\n"
        "lowpass = np.convolve(box, box)\nhighpass_1 = np.array([s, 0, -s])\n"
        "highpass_2 = [(-1) ** k * lowpass[2 - k] for k in range(3)]\n",
        "import numpy as np\nlowpass = np.array([1.0, 3, 3, 1])\nlowpass /= 2 ** 3\nhighpass_1 = lowpass[::-1].copy()\n"
        "highpass_1[1::2] *= -1\nhighpass_2 = [0.25] * 2 + [-0.25, -0.25]\nhighpass_2[0] = 1 / 8\n",
    ],
    "matlab": [
        "s = sqrt(2)/4;\nbox = [1 1]/2;\nlowpass = conv(box, box);\nhighpass_1 = [s 0 -s];\n"
        "highpass_2 = fliplr(lowpass) .* (-1).^(0:2);\n",
        "lowpass = [1 3 ...\n 3 1]'/2^3;\nhighpass_1 = lowpass(end:-1:1)';\n"
        "highpass_1(2:2:end) = -highpass_1(2:2:end);\n"
        "n = 2;\nif n == 2\n highpass_2 = [1 -1, 1 - 2 +1]./4;\nelse\n highpass_2 = [1; -1];\nend\n",
    ],
    "c": [
        "#define S (1.0 / 4)\nconst double lowpass[3] = {S, 2 * S, S};\ndouble highpass_1[] = {-S, 1. / 2, -0.25f};\n"
    ],
}


@cache
def shipped_ids():
    sql = "SELECT id FROM banks WHERE length < 15 AND dimension = 1 AND NOT rational ORDER BY id"
    return [row["id"] for row in with_shipped(None)[-1].select(sql)]


@pytest.mark.parametrize("syntax", SUFFIXES)
def test_shipped_banks_read_back_with_their_ids(syntax, tmp_path):
    rng, path = random.Random(syntax), tmp_path / f"bank{SUFFIXES[syntax]}"
    for reference in ["dh-5.2", *rng.sample(shipped_ids(), min(4 * ROUNDS, len(shipped_ids())))]:
        bank = load(reference)
        path.write_text(text := written(bank, syntax, rng))
        assert load(path).id == bank.id, text


def accepted(language, count, folder):
    """The mutants that are read, each with its file, its filters by name, and what was assumed."""
    rng = random.Random(f"{language} {ROUNDS}")
    texts = [written(load(name), language, rng) for name in ("dhrs-2.16", "dhrs-2.17") * 3] + 3 * PROGRAMS[language]
    found = []
    for number, text in enumerate({mutant(rng.choice(texts), rng, WORDS): None for _ in range(count * ROUNDS)}):
        (path := folder / f"m{number}{SUFFIXES[language]}").write_text(text)
        heard = []
        try:
            read_banks(path, listener=heard.append, normalisation="1")
        except InputError:
            continue
        filters = [f.to_numpy() for reading in heard for f in filters_of(reading.bank).values()]
        found.append((path, filters, " ".join(line for reading in heard for line in reading.assumed)))
    assert count * ROUNDS / 10 < len(found) < count * ROUNDS * 0.9
    return found


def disagreement(variables, filters, assumed):
    """What tells a reading from the language's own variables, which are None if it fails on the file."""
    if variables is None:
        # A variable that the file does not set may come from elsewhere, and the reading then names what hangs on it.
        return None if "cannot be told" in assumed or "the filters are those of" in assumed else "the language fails"

    def same(f, line):
        f, line = (np.trim_zeros(np.where(abs(taps) < 1e-13, 0, taps)) for taps in (f, line))
        return f.shape == line.shape and np.allclose(f, line, rtol=1e-6, atol=1e-13)

    lines = {name: [value.ravel()] for name, value in variables.items()}
    lines |= {name: [*value, *value.T] for name, value in variables.items() if value.squeeze().ndim == 2}
    for f in filters:
        if not any(same(f, line) for each in lines.values() for line in each):
            return f"no variable holds {f}"
    for name, each in lines.items():
        is_filter = name.startswith(("lowpass", "highpass")) and each[0].any()
        if is_filter and repr(name) not in assumed and not any(same(f, line) for f in filters for line in each):
            return f"{name} is left out"
    return None


def check(found, results):
    faults = [
        f"{fault}:\n{path.read_text()}"
        for (path, filters, assumed), variables in zip(found, results, strict=True)
        if (fault := disagreement(variables, filters, assumed))
    ]
    assert not faults, f"{len(faults)} of {len(found)}:\n" + "\n".join(faults[:12])
    print(f"{len(found)} mutants were read, all as the language reads them")


def run_python(path):
    try:
        with warnings.catch_warnings(action="ignore"):
            # An excerpt may leave out its imports.
            variables = runpy.run_path(str(path), {"np": np, "sqrt": np.sqrt, "array": np.array})
    except Exception:
        return None
    arrays = {}
    for name, value in variables.items():
        if isinstance(value, list | tuple) and value and all(np.ndim(part) == 1 for part in value):
            arrays |= {f"{name}.{i}": np.array(part, float) for i, part in enumerate(value, 1)}
        elif isinstance(value, list | tuple | np.ndarray | float | int):
            with suppress(ValueError, TypeError):
                arrays[name] = np.array(value, float)
    return arrays


@pytest.mark.exhaustive
def test_python_mutants_are_refused_or_read_as_python_reads_them(tmp_path):
    found = accepted("python", 250, tmp_path)
    check(found, [run_python(path) for path, _, _ in found])


JUDGE = """1;
function variables__ = judged(file__)
  evalc("source(file__)");
  variables__ = struct();
  for name__ = setdiff(who()', {"file__", "variables__"})
    value__ = eval(name__{1});
    if isnumeric(value__) && isreal(value__), variables__.(name__{1}) = double(value__); end
  end
end
for file = strsplit(fileread("files"), "\\n")
  try, disp(["=" jsonencode(judged(file{1}))]); catch, disp("=null"); end
end
"""


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
@pytest.mark.exhaustive
def test_matlab_mutants_are_refused_or_read_as_octave_reads_them(tmp_path):
    # Octave alone balks at a file that opens with an empty statement.
    found = [entry for entry in accepted("matlab", 200, tmp_path) if entry[0].read_text()[0] not in ";,"]
    (tmp_path / "files").write_text("\n".join(path.name for path, _, _ in found))
    (tmp_path / "judge.m").write_text(JUDGE)
    run = subprocess.run(["octave", "--no-gui", "--norc", "judge.m"], cwd=tmp_path, capture_output=True, text=True)
    results = [json.loads(line[1:]) for line in run.stdout.splitlines() if line.startswith("=")]
    check(found, [result and {name: np.array(value, float) for name, value in result.items()} for result in results])


def run_c(path):
    words = {word for word in ("lowpass", "highpass_1", "highpass_2") if word in path.read_text()}
    names = [name for name in words if f" {name}[" in path.read_text().replace(" [", "[")]
    prints = "".join(
        f'printf("{name}"); for (unsigned i = 0; i < sizeof {name} / sizeof *{name}; i++) '
        f'printf(" %.17g", (double) {name}[i]); puts("");'
        for name in names
    )
    source = f'int printf(const char *, ...), puts(const char *);\n#include "{path}"\n\nint main() {{ {prints} }}'
    program = path.with_suffix(".out")
    if subprocess.run(["gcc", "-xc", "-", "-lm", "-o", program], input=source.encode(), capture_output=True).returncode:
        return None
    lines = map(str.split, subprocess.check_output([program], text=True).splitlines())
    return {name: np.array(taps, float) for name, *taps in lines}


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc")
def test_c_mutants_that_compile_are_read_as_gcc_reads_them(tmp_path):
    found = accepted("c", 30, tmp_path)
    # The reader does not check types, so it takes some files that a compiler would not.
    judged = [
        (entry, variables) for entry in found if (variables := run_c(entry[0])) and len(variables) == len(entry[1])
    ]
    assert len(judged) > len(found) / 2
    check(*zip(*judged, strict=True))


@pytest.mark.exhaustive
def test_no_text_makes_the_reader_fail(tmp_path):
    outcomes = fuzz(250, seed=1, folder=tmp_path)
    assert outcomes["read"] > 10 and outcomes["refused"] > 100
