"""Files that were once misread or refused, each with the right value."""

from pathlib import Path

import pytest

from designer.api.files import polish, verify
from designer.catalog.load import load, load_all
from designer.errors import InputError

CASES = Path(__file__).parent / "cases"
HAAR, SPLINE = ([2, 2], [1]), ([3, 3, 3], [1, 2])


def shape(bank):
    assert verify(bank)["valid"]
    return bank.properties["lengths"], sorted(bank.properties["vanishing_moments"])


@pytest.mark.parametrize(
    ("names", "shapes"),
    [
        ("scale-after.m cell-drops-tap.m two-matrices.m wrapped.py", [SPLINE]),
        ("scale-numpy.py one-line-tuple.txt wrapped.m haar.R haar.h braces.txt polynomials.txt", [HAAR]),
        ("two-trees.npz", [HAAR, HAAR]),
        ("branches.m dictionary.jl pointers.c", [HAAR, SPLINE]),
        ("directional-haar.m", [([2] * 7, [1] * 6)]),
        ("stack.m", [([2] * 4, [1, 1, 2])]),
        ("stack.py", [HAAR]),
        ("recursive.m", [([4, 4], [3])]),
        ("numpy-printed.txt", [([8, 8], [4])]),
        ("script.py", [([4, 4], [2])]),
        ("functions.R", [HAAR, ([4, 4], [2])]),
    ],
)
def test_valid_banks(names, shapes):
    for name in names.split():
        assert [shape(bank) for bank in load_all(CASES / name)] == shapes, name


@pytest.mark.parametrize("name", ["scale-false-valid.m", "later-scaling.m"])
def test_a_factor_that_spoils_a_bank_is_not_skipped(name):
    report = verify(CASES / name)
    assert not report["valid"] and report["residual"] == 0.375


@pytest.mark.parametrize(("name", "length"), [("scale-lowpass.m", 3), ("r-lowpass-wrapped.R", 4)])
def test_a_search_gets_the_whole_lowpass_filter(name, length, cli):
    assert cli("search", "--moments", 1, "--lowpass", CASES / name, "--json").json["length"] == length


def test_h_is_one_side_and_g_the_other():
    report = verify(CASES / "h-g-names.npz")
    assert report["valid"] and (report["lengths"], report["dual_lengths"]) == ([3, 5], [5, 3])


def test_ltfat_offsets_are_kept():
    assert [f.start for f in load(CASES / "branches.m", pick=2).synthesis] == [-1, -1, 1]
    assert [f.start for f in load(CASES / "branches.m", pick="N=2,table").synthesis] == [0, 0, 0]
    assert [f.start for f in load(CASES / "branches.m", pick="N=2,table,offset").synthesis] == [-1, -1, 1]


def test_complex_taps_are_refused():
    with pytest.raises(InputError, match="must be real"):
        load(CASES / "complex.txt")


def test_a_near_miss_is_told_and_polish_reaches_it(cli):
    path = CASES / "near-zero-moment.txt"
    misses = verify(path)["near_misses"]
    assert [(miss["filter"], miss["has"], miss["nearly"]) for miss in misses] == [
        ("lowpass", 0, 2),
        ("highpass_1", 0, 2),
    ]
    assert all(1e-8 < miss["distance"] < 1e-7 for miss in misses)
    assert "--near-misses" in cli("verify", path).out and "--near-misses" in cli("polish", path).out
    db2 = polish("db2").bank.id
    assert polish(path, near_misses=True).bank.id == polish(path, moments=2).bank.id == db2 != polish(path).bank.id
    assert cli("polish", path, "--moments", 3).status == 3


@pytest.mark.parametrize("name", ["db2", "db30", "coif12", "bior4.4", "dhrs-2.19"])
def test_a_true_table_has_no_near_miss(name):
    assert verify(name)["near_misses"] == []


def test_noise_at_the_ends_is_zero_to_polish():
    result = polish(CASES / "noisy-zeros.json")
    assert result.bank.properties["lengths"] == [4, 10, 12] and result.zeroed == 2 and result.moved < 1e-14
    assert result.bank.properties["residual"] < 1e-50


def test_a_repair_writes_zero_as_zero():
    assert verify(CASES / "repair-zero.txt")["repair"]["description"].endswith("of low-pass to 0")


def test_a_channel_that_is_not_decimated_is_named():
    report = verify(CASES / "undecimated-channel.txt")
    assert not report["valid"] and "valid if high-pass 2 is not decimated" in report["hint"]
    assert verify(CASES / "later-scaling.m")["hint"] is None
    assert "decimates no channel" in verify([[0.5, 0.5, 0], [0, 0.5, -0.5]], layout="rows")["hint"]
