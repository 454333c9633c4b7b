import csv
import io
import runpy
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from designer.api.files import export, polish
from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.catalog.load import load
from designer.errors import InputError
from designer.formats.read import read_banks
from designer.formats.writing.render import render

NAME = "=1+1,@A1;\"x\" 'y' </script> */ ??/ \\input{z} | 100% $_ \u00e9\n# dilation: 3"
NAMES = ["dhrs-2.20", "dhrs-A.4", "dh-5.4", "ps-4.4-1", "lp-1-A=0", "bior2.2", "db3"]


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


def run(*words, cwd):
    return subprocess.run(words, cwd=cwd, check=True, capture_output=True).stdout.decode(errors="replace")


@pytest.mark.parametrize("format", ["json", "csv", "npz", "mat"])
@pytest.mark.parametrize("normalisation", ["1", "sqrt", "d"])
@pytest.mark.exhaustive
def test_data_formats_round_trip(format, normalisation, tmp_path):
    one_tap = Bank(Filter(5, ("1",)), (Filter(6, ("1",)), Filter(0, ("0",))), theta=Filter(0, ("1",)))
    haar = load("haar")
    halves = [replace(haar, dual_lowpass=Filter(0, (1,))), replace(haar, dual_highpass=[Filter(0, (2, -2))])]
    for bank in (*map(load, NAMES), polish("db4").bank, one_tap, *halves):
        bank = replace(bank, name=NAME)
        export(bank, path := tmp_path / f"bank.{format}", normalisation=normalisation)
        assert [found.to_json() for found in read_banks(path)] == [bank.to_json()]


@pytest.mark.parametrize(("normalisation", "total"), [("1", 1), ("sqrt", 3**0.5), ("d", 3)])
def test_other_programs_get_the_chosen_sum_and_the_offsets(normalisation, total):
    bank = load("dh-5.4")
    table = pd.read_csv(io.BytesIO(render(bank, "csv", normalisation)), comment="#", index_col="n")
    arrays = np.load(io.BytesIO(render(bank, "npz", normalisation)))
    for key, f in (("lowpass", bank.lowpass), ("dual_highpass_2", bank.dual_highpass[1])):
        assert np.allclose(table[key].loc[f.start : f.start + f.length - 1], total * f.to_numpy())
        assert np.allclose(arrays[key], total * f.to_numpy()) and arrays[f"{key}_start"] == f.start
    assert table["theta"].sum() == pytest.approx(1) == arrays["theta"].sum()


def test_csv_keeps_the_id_without_its_comments(tmp_path):
    bank = load("dh-5.4")
    (path := tmp_path / "bank.csv").write_bytes(render(bank, "csv", "sqrt").partition(b"#")[0])
    assert read_banks(path)[0].id == bank.id


def test_an_edit_to_an_export_is_not_hidden_by_the_exact_taps(tmp_path):
    bank, path = load("dhrs-2.16"), tmp_path / "bank.csv"
    path.write_bytes(render(bank, "csv").replace(b"\n0,0.25,", b"\n0,0.26,"))
    (found,) = read_banks(path)
    assert found.lowpass.taps[0] == "0.26" and found.highpass == bank.highpass


def test_a_csv_saved_again_by_a_spreadsheet_is_the_same_bank(tmp_path):
    bank = replace(load("dhrs-2.20"), name=NAME)
    rows = list(csv.reader(io.StringIO(render(bank, "csv").decode())))
    assert not any(cell.lstrip().startswith(("=", "+", "@")) for row in rows for cell in row)
    with open(path := tmp_path / "bank.csv", "w", newline="") as file:
        for row in rows:
            short = [f"{float(cell):.15g}".replace(".", ",") if cell[0] in "-0123456789" else cell for cell in row]
            csv.writer(file, delimiter=";").writerow(short + [""] * (len(rows[0]) - len(row)))
    assert read_banks(path)[0].to_json() == bank.to_json()


@pytest.mark.parametrize("format", ["json", "csv", "latex", "python", "c"])
def test_no_text_format_closes_a_script(format):
    assert b"</script" not in render(replace(load("haar"), name=NAME, note=NAME), format)


def test_python_runs(tmp_path):
    bank = replace(load("dh-5.1"), name=NAME, note='"""')
    export(bank, path := tmp_path / "bank.py", normalisation="d")
    module = runpy.run_path(str(path))
    assert module["NAME"] == NAME and module["BANK"] == bank.to_json()
    assert module["ANALYSIS"][1] == {"start": bank.analysis[1].start, "taps": list(2 * bank.analysis[1].to_numpy())}


@needs("gcc")
def test_c_compiles_and_holds_the_taps(tmp_path):
    first, second = replace(load("dh-5.4"), name="A " + NAME), replace(load("haar"), name="2")
    export(first, tmp_path / "first.h")
    export(second, tmp_path / "second.c")
    function = render(first, "c").decode().partition("designer_bank *")[2].partition("(")[0]
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "first.h"\n#include "second.c"\nint main(void) {\n'
        f"const struct designer_bank *b = {function}(); struct designer_filter f = b->analysis[b->channels - 1];\n"
        'printf("%s|%d %d %d %.17g %g", b->name, b->dilation, f.start, f.length,'
        "f.taps[1], framelet_2()->theta.taps[0]);\n"
        "return 0; }\n"
    )
    strict = ("gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror")
    run(*strict, "-c", "second.c", cwd=tmp_path)
    run(*strict, "main.c", "-o", "main", cwd=tmp_path)
    name, _, numbers = run("./main", cwd=tmp_path).rpartition("|")
    f = first.analysis[-1]
    assert name == first.name and list(map(float, numbers.split())) == [3, f.start, f.length, f.to_numpy()[1], 1]


@needs("octave")
def test_octave_reconstructs_with_the_mat_file(tmp_path):
    export(replace(load("dhrs-table-2"), name=NAME), tmp_path / "bank.mat")
    script = """load bank.mat; x = sin((1:32)'.^2); y = 0 * x; w = ltfat;
    for m = 1:numel(w.g)
      spectrum = @(f) fft(circshift([f.h; zeros(32 - numel(f.h), 1)], f.offset));
      c = ifft(fft(x) .* spectrum(w.h{m})) .* (mod(0:31, w.a(m)) == 0)';
      y = y + ifft(fft(c) .* conj(spectrum(w.g{m})));
    end
    printf('%g %g %g %s|%s', norm(x - y), sum(lowpass), lowpass_start / dilation, strjoin(fieldnames(w)', ','), name);
    save -v7 again.mat ltfat"""
    facts, _, name = run("octave", "--no-gui", "--norc", "--eval", script, cwd=tmp_path).partition("|")
    error, total, ratio, fields = facts.split()
    assert float(error) < 1e-13 and (float(total), float(ratio)) == (1, load("dhrs-table-2").lowpass.start / 2)
    assert fields == "origArgs,wprefix,h,g,a" and name == NAME
    assert read_banks(tmp_path / "again.mat")[0].properties["residual"] < 1e-15


def test_latex_has_closed_forms_and_escapes_the_name():
    text = render(replace(load("dhrs-2.20"), name=NAME), "latex").decode()
    assert r"\frac{1 + \sqrt{5}}{32}" in text and r"\input" not in text and r"100\% \$\_" in text


@needs("pdflatex")
def test_latex_compiles(tmp_path):
    tables = [render(replace(load(name), name=NAME + "\n\n^^5c~"), "latex", "sqrt") for name in NAMES]
    document = b"\\documentclass{article}\\begin{document}\n" + b"".join(tables) + b"\\end{document}\n"
    (tmp_path / "all.tex").write_bytes(document)
    assert "Output written" in run("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex", cwd=tmp_path)


def test_a_failed_export_leaves_the_old_file(tmp_path):
    (path := tmp_path / "bank.csv").write_text("old")
    for options in ({"format": "xml"}, {"normalisation": "3"}):
        with pytest.raises(InputError):
            export("haar", path, **options)
    assert path.read_text() == "old"
