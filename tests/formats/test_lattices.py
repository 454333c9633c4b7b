"""Banks and low-pass filters in several variables, from files as other programs write them."""

import json
import runpy
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lattice_banks import CUBIC, LINEAR, bank_from, directional_haar, lattice_error, oblique, tensor, tensor_square
from scipy.io import savemat

import designer
from designer import Bank, Filter, InputError
from designer.catalog.load import load_all, spec_of

DOUBLE, QUINCUNX = ((2, 0), (0, 2)), ((1, 1), (1, -1))
HAAR, SPLINE = directional_haar(), tensor(LINEAR, LINEAR)
OBLONG = tensor(LINEAR, [[0.5, 0.5], [0.5, -0.5]])
SOLID = tensor(LINEAR, *[[[0.5, 0.5], [0.5, -0.5]]] * 2)
PAIR = Bank(Filter((0, 0), [["1/2"], ["1/2"]]), [Filter((0, 0), [["1/2"], ["-1/2"]])], "quincunx")
BOX = [[1, 1, 0], [1, 2, 1], [0, 1, 1]]
DIAMOND = "0 1 0\n1 4 1\n0 1 0\n"


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


def holds(bank, stack, matrix=DOUBLE):
    """Whether it has the stack's taps, the right way round and in place."""
    expected = bank_from(stack, matrix)
    pairs = zip(bank.synthesis, expected.synthesis, strict=True)
    same = all(f.start == g.start and f.shape == g.shape and np.allclose(f.to_numpy(), g.to_numpy()) for f, g in pairs)
    return same and bank.matrix == expected.matrix


def cells(arrays):
    held = np.empty(len(arrays), object)
    for i, array in enumerate(arrays):
        held[i] = array
    return held


def test_format_2_is_read_alone_in_lists_and_in_results(file, cli):
    mixed = oblique()
    assert mixed.theta and lattice_error(mixed) < 1e-13
    assert load_all(file("json", [PAIR.to_json(), {"bank": mixed.to_json()}])) == [PAIR, mixed]
    path = file("json", PAIR.to_json())
    report = cli("verify", path, "--json", "--dilation", "quincunx").json
    assert (report["valid"], report["dilation"], report["dimension"], report["matrix"]) == (
        True,
        2,
        2,
        [[1, 1], [1, -1]],
    )
    assert "z^(0,0)" in cli("verify", path).out and PAIR.id in cli("show", path).out
    assert cli("import", path, "--name", "pair").status == 0 and designer.load("pair") == PAIR
    for option, cause in ((("--dilation", 2), "states dilation quincunx"), (("--dimension", 3), "2 variable")):
        assert cause in cli("verify", path, *option).err


@pytest.mark.parametrize(
    ("stack", "matrix"),
    [(OBLONG, DOUBLE), (SPLINE, DOUBLE), pytest.param(SOLID, 2, marks=pytest.mark.exhaustive)],
    ids=["3x2", "3x3", "3d"],
)
def test_stacks_as_numpy_scipy_and_json_save_them(stack, matrix, tmp_path):
    last, named = np.moveaxis(stack, 0, -1), {f"h{i}": 2 ** (stack.ndim - 1) * taps for i, taps in enumerate(stack)}
    np.save(tmp_path / "first.npy", stack)
    np.save(tmp_path / "weights.npy", stack[:, None].astype(np.float32))
    np.savez(tmp_path / "apart.npz", highpass=last[..., 1:], lowpass=stack[0])
    np.savez(tmp_path / "named.npz", **named)
    savemat(tmp_path / "last.mat", {"H": last})
    savemat(tmp_path / "cells.mat", {"H": cells(stack)})
    (tmp_path / "last.json").write_text(json.dumps(last.tolist()))
    (tmp_path / "lists.py").write_text(f"filters = {stack.tolist()}")
    for source in (*tmp_path.glob("*.[!s]*"), stack, list(stack)):
        assert holds(designer.load(source), stack, matrix), source


def test_a_mat_file_keeps_rows_apart_from_columns(tmp_path):
    k = [np.ones((2, 2)), [[1, -1]], [[1], [-1]], [[1, 0], [0, -1]], [[0, 1], [-1, 0]], [[1], [-1]], [[1, -1]]]
    starts = [[0, 0]] * 5 + [[0, 1], [1, 0]]
    savemat(path := tmp_path / "k.mat", {"k": cells([np.array(taps) / 4 for taps in k]), "offsets": starts})
    assert holds(designer.load(path), HAAR)
    assert designer.load(path, starts=[[x + 1, y] for x, y in starts]).lowpass.start == (1, 0)


SOURCES = {
    "cat.m": "a = [1 1]/2; b = [1 -1]/2; K = cat(3, a'*a, kron(a', b), conv2(b', a), b'*b);",
    "layers.m": "K = zeros(2,2,4); K(:,:,1) = [1 1;1 1]; K(:,:,2) = [1 -1;1 -1]; K(:,:,3) = rot90(K(:,:,2), 3);\n"
    "K(:,:,end) = K(:,:,2) .* K(:,:,3); K = K / sum(sum(K(:,:,1)));",
    "grown.m": "K(:,:,1) = [1 1;1 1]/2; K(:,:,2) = [1 -1;1 -1]/2; K(:,:,3) = K(:,:,2)'; K(:,:,4) = [1 -1;-1 1]/2;",
    "cell.m": "M = [2 0; 0 2]; K = {[1 1;1 1], [1 -1;1 -1], [1 1;-1 -1], [1 -1;-1 1]};",
    "outer.py": "import numpy as np\na, b = [.5, .5], [.5, -.5]\n"
    "K = np.stack([np.outer(a, a), np.outer(a, b), np.outer(b, a), np.outer(b, b)], axis=-1)",
    "array.c": "const double K[4][2][2] = {{{1,1},{1,1}}, {{1,-1},{1,-1}}, {{1,1},{-1,-1}}, {{1,-1},{-1,1}}};",
    "outer.R": "a <- c(1, 1)/2\nb <- c(1, -1)/2\nK <- list(outer(a, a), outer(a, b), outer(b, a), outer(b, b))",
    "blocks.txt": "Low-pass\n0.5 0.5\n0.5 0.5\n\n0.5 -0.5\n0.5 -0.5\n\n0.5 0.5\n-0.5 -0.5\n\n0.5 -0.5\n-0.5 0.5\n",
    "long.csv": "i,j,a,b1,b2,b3\n0,0,1,1,1,1\n0,1,1,-1,1,-1\n1,0,1,1,-1,-1\n1,1,1,-1,-1,1\n",
}


@pytest.mark.parametrize("name", SOURCES)
def test_source_files_and_text(name, file):
    assert holds(designer.load(file(name, SOURCES[name])), tensor(*[[[0.5, 0.5], [0.5, -0.5]]] * 2))


@needs("octave")
def test_arrays_of_three_axes_are_what_octave_makes_them(file, tmp_path):
    script = """A = reshape((1:12).^2, 2, 3, 2); A(:,:,3) = rot90([1 2; 3 5; 8 13]); A(3,1,2) = 7;
    B = cat(3, A(:,:,end), kron([1; 2; 4], [1 0 3]), conv2([1 2; 3 4], [1 5; 0 2]));
    lo = A .* B + [1 2 3] .* A(:,:,1);"""
    command = ["octave", "--no-gui", "--norc", "--eval", script + "save -v7 lo.mat lo; save lo.txt lo"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    sources = (file("m", script), tmp_path / "lo.mat", tmp_path / "lo.txt")
    ours, *theirs = (spec_of({"moments": 1, "lowpass": path, "dimension": 3}, pick="lo").lowpass for path in sources)
    assert ours.shape == (3, 3, 3) and all(np.array_equal(ours.to_numpy(), f.to_numpy()) for f in theirs)


def test_the_matrix_the_scale_and_the_offsets_are_worked_out_and_told():
    stack = directional_haar((2, 2), [(0, 0), (1, 0), (1, 1)])
    report = designer.verify(stack * 3**0.5)
    assert report["valid"] and report["matrix"] == [[2, -1], [1, -2]]
    assert all(
        word in " ".join(report["assumed"]) for word in ("is sqrt3", "divided by sqrt(3)", "first axis", "z^(0,0)")
    )
    assert designer.load(tensor(directional_haar((3,)), directional_haar((2,)))).matrix == ((3, 0), (0, 2))
    # Laid on their corners, these would be a bank for the quincunx only.
    padded = [np.pad(taps, int(i == 4)) for i, taps in enumerate(SPLINE)]
    bank = designer.load(padded)
    assert bank.matrix == DOUBLE and bank.lowpass.start == (-1, -1) and lattice_error(bank) < 1e-15


def test_two_sides_and_several_banks():
    mixed = tensor_square(designer.load("bior2.2"))
    sides = {
        name: [np.pad(f.to_numpy(), [(x, 6 - x - n) for x, n in zip(f.start, f.shape, strict=True)]) for f in side]
        for name, side in (("sf", mixed.synthesis), ("af", mixed.analysis))
    }
    for analysis in (np.array(sides["af"]), np.flip(sides["af"], (1, 2))):
        bank = designer.load({"sf": np.array(sides["sf"]), "af": analysis})
        assert bank.lowpass.shape == (3, 3) and bank.dual_lowpass.shape == (5, 5) and lattice_error(bank) < 1e-14
    assert holds(designer.load({"haar": HAAR, "spline": SPLINE}, pick="spline"), SPLINE)


def test_what_is_a_bank_in_one_variable_stays_one(file):
    wrapped = "".join(f"h{i}\n{a} {b}\n{c} {d}\n" for i, (a, b, c, d) in enumerate(HAAR.reshape(-1, 4)))
    assert designer.load(file("txt", wrapped)).dimension == 1 and holds(
        designer.load(file("txt", wrapped), dimension=2), HAAR
    )
    haar = [[0.5, 0.5], [0.5, -0.5]]
    for source in (LINEAR[:, None], LINEAR[..., None].tolist(), [haar, haar]):
        assert designer.load(source).dimension == 1
    assert [
        bank.dimension
        for bank in load_all([LINEAR.T.tolist(), (LINEAR.T * [1, -1, 1]).tolist(), LINEAR.T[::-1, [0, 2, 1]].tolist()])
    ] == [1] * 3
    assert designer.load({"A": [[1, 1], [1, -1]], "B": [[1, 1], [1, -1]]}).id == designer.polish("haar").bank.id


@pytest.mark.exhaustive
def test_a_misprinted_stack_is_diagnosed_as_a_stack():
    stack = SPLINE.copy()
    stack[4, 0, 2] *= -1
    report = designer.verify(stack)
    assert report["repair"]["description"] == "change the sign of the tap at z^(0,2) of high-pass 4"
    smooth = tensor(CUBIC, CUBIC)
    smooth[7, 1, 1] += 0.01
    assert designer.load(smooth).matrix == DOUBLE
    with pytest.raises(InputError, match="all low-pass filters"):
        designer.load(np.random.default_rng(0).random((10, 12, 12)))


def lowpass(given, **options):
    spec = spec_of({"moments": 1, "lowpass": given, **options})
    return spec.lowpass.to_numpy().tolist(), spec.matrix


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("json", BOX),
        ("json", {"mask": BOX}),
        ("json", {"start": [0, 0], "taps": BOX}),
        ("txt", "The Courant element\n1 1 0\n1 2 1\n0 1 1\n"),
        ("csv", pd.DataFrame(BOX).to_csv()),
        ("csv", pd.DataFrame(BOX).to_csv(index=False)),
        ("m", "lo = [1 1 0; 1 2 1; 0 1 1];"),
        ("m", "h = [1 1]; a = conv2(h' * h, [1 0; 0 1]);"),
        ("py", f"import numpy as np\na = np.array({BOX})"),
    ],
)
def test_one_matrix_is_a_lowpass_filter(suffix, text, file):
    assert lowpass(file(suffix, text)) == lowpass(file(suffix, text), dimension=2) == (BOX, DOUBLE)
    with pytest.raises(InputError):
        lowpass(file(suffix, text), dimension=3)


def test_a_table_stays_a_table_unless_it_can_be_a_mask(file):
    table = file("txt", "0.5 0.5\n0.5 -0.5\n")
    assert lowpass(table) == ([0.5, 0.5], None) and lowpass(table, dimension=2) == ([0.5, 0.5], DOUBLE)
    indexed = file("txt", "1 1\n2 2\n")
    assert lowpass(indexed)[0] == [1, 2] and lowpass(indexed, dilation="quincunx")[0] == [[1, 1], [2, 2]]
    with pytest.raises(InputError, match="--dilation quincunx"):
        lowpass(file("txt", DIAMOND))
    with pytest.raises(InputError, match="neither one filter nor a bank"):
        lowpass(file("txt", "1 1\n1 1\n"), dimension=1)
    two_masks = file("txt", "0 -0.125\n0.25 0.25\n0.5 0.75\n0.25 0.25\n0 -0.125\n")
    with pytest.raises(InputError, match="give --dimension 2"):
        lowpass(two_masks)
    assert lowpass(two_masks, dimension=2)[1] == DOUBLE
    assert lowpass(file("txt", "1 2 1"), dilation="quincunx") == ([1, 2, 1], QUINCUNX)


def test_a_stated_matrix_is_taken_and_never_overruled(file):
    designer.Catalog().add_bank(replace(PAIR, name="pair"))
    stated = ("# dilation: 1,1;1,-1\n", "Dilation matrix: [[1, 1], [1, -1]]\n", "dilation = quincunx\n")
    sources = [file(f"{i}.txt", line + DIAMOND) for i, line in enumerate(stated)]
    sources += [file("m", f"dilation = [1 1; 1 -1]; a = [{DIAMOND}];"), file("json", PAIR.to_json()), "pair", PAIR]
    for source in sources:
        assert lowpass(source)[1] == QUINCUNX
        with pytest.raises(InputError, match="--dilation quincunx"):
            lowpass(source, dilation=2)
    assert spec_of({"moments": 1, "synthesis": "pair"}).matrix == QUINCUNX


def test_names_and_arrays():
    for name, options in (("boxspline:1,1,1", {}), ("butterfly", {}), ("bspline:2", {"dimension": 2})):
        assert spec_of({"moments": 1, "lowpass": name, **options}).matrix == DOUBLE
    assert lowpass(BOX) == lowpass(np.array(BOX)) == lowpass(pd.DataFrame(BOX)) == (BOX, DOUBLE)
    assert lowpass(((1, 1), (1, 1)))[1] == DOUBLE and len(lowpass(SOLID[0])[1]) == 3
    assert lowpass(np.ones((2, 1))) == ([1, 1], None) and lowpass([[1], [1]], dilation="quincunx")[0] == [[1], [1]]
    assert lowpass("dhrs-2.16", dimension=2) == ([0.25, 0.5, 0.25], DOUBLE)
    for bad in ([[1, 2], [1], [1]], [[]], [[[[1]]]], [1, [2]], [[1], 2], np.ones((2, 2, 2, 2))):
        with pytest.raises(InputError):
            lowpass(bad)


def exported():
    one = Filter((0, 0, 0), [[["1"]]])
    lazy = Bank(one, [Filter((1, 0, 0), [[["1"]], [["0.5"]]]), Filter((0, 0, 0), [[[0]]])], theta=one)
    return [replace(PAIR, name="</script> */"), bank_from(OBLONG), lazy, oblique()]


@pytest.mark.parametrize(
    ("suffix", "normalisation"), [("json", "sqrt"), ("csv", "d"), ("npz", "1"), ("mat", "sqrt"), ("py", "d")]
)
def test_exports_read_back(suffix, normalisation, tmp_path):
    for bank in exported():
        designer.export(bank, path := tmp_path / f"bank.{suffix}", normalisation=normalisation)
        assert designer.load(path).to_json() == bank.to_json()
        assert bank.dimension == 3 or lowpass(path)[1] == bank.matrix


def test_other_programs_get_the_taps_at_their_points(tmp_path):
    bank = designer.load(OBLONG, starts=(-1, 0))
    for suffix in ("csv", "npz", "py", "h"):
        designer.export(bank, tmp_path / f"bank.{suffix}", normalisation="d")
    table = pd.read_csv(tmp_path / "bank.csv", comment="#", index_col=["n1", "n2"])["highpass_3"].unstack()
    arrays, entry = np.load(tmp_path / "bank.npz"), runpy.run_path(str(tmp_path / "bank.py"))["SYNTHESIS"][3]
    assert all(np.allclose(taps, 4 * OBLONG[3]) for taps in (table, arrays["highpass_3"], entry["taps"]))
    assert [table.index[0], table.columns[0]] == arrays["highpass_3_start"].tolist() == entry["start"] == [-1, 0]
    assert designer.verify(tmp_path / "bank.h")["valid"] and designer.load(tmp_path / "bank.h").lowpass.start == (-1, 0)


@needs("gcc")
def test_c_compiles_and_holds_the_taps(tmp_path):
    designer.export(replace(designer.load(OBLONG, starts=(-1, 0)), name="oblong"), tmp_path / "bank.h")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "bank.h"\nint main(void) {\n'
        "const struct designer_lattice_bank *b = framelet_oblong();\n"
        "struct designer_lattice_filter f = b->analysis[5];\n"
        'printf("%d %d %d %g", b->dimension, b->dilation[1][1], f.start[0], f.taps[1 * f.shape[1] + 1]); return 0; }\n'
    )
    strict = ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "main.c", "-o", "main"]
    subprocess.run(strict, cwd=tmp_path, check=True)
    assert subprocess.check_output("./main", cwd=tmp_path).split() == [b"2", b"2", b"-1", b"%g" % OBLONG[5, 1, 1]]


def test_latex_prints_matrices_and_other_targets_refuse(cli, file):
    path = file("json", PAIR.to_json())
    assert r"$1$ & $- \frac{1}{2}$ \\" in cli("export", path, "--format", "latex").out
    assert "one variable only" in cli("export", path, "--format", "sos").err
    with pytest.raises(InputError, match="one variable only"):
        designer.to_pywt(PAIR)


def test_verify_agrees_with_the_reference(reference):
    path = reference / "format-2-banks.json"
    for entry in json.loads(path.read_text()):
        report, measured = designer.verify(path, pick=entry["name"]), entry["measured"]
        residual = measured.pop("residual")
        assert report["valid"] and report["residual"] == pytest.approx(residual, rel=1e-6, abs=1e-100)
        assert {key: report[key] for key in measured} == measured
