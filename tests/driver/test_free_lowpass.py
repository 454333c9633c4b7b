import random

import numpy as np
import pytest
import pywt
from scipy.optimize import differential_evolution
from searching import solved

import designer

SHORTEST = {1: 2, 2: 6, 3: 9, 4: 13, 5: 16, 6: 20, 7: 23, 8: 26, 10: 33, 12: 40, 14: 47}
# Moments: the low-pass filters at the shortest length and their best exponent, both from elimination by msolve.
TWO = {2: (1, 1.6469), 3: (3, 1.8213), 4: (2, 2.5543), 5: (6, 3.1159), 6: (4, 3.3073), 7: (12, 3.752), 8: (8, 4.844)}


@pytest.mark.parametrize("moments", [*range(1, 17), 32])
@pytest.mark.quick(moments=range(1, 9))
@pytest.mark.by_hand
def test_any_number_of_generators(moments):
    result = solved(moments=moments)
    assert result.length == result.lower_bound == SHORTEST.get(moments, result.length)
    assert len(result.bank.highpass) <= 3
    assert result.existence == "exact"
    assert "none" not in result.bank.properties["symmetry"]


@pytest.mark.parametrize("moments", range(1, 11))
@pytest.mark.quick(moments=range(1, 7))
@pytest.mark.by_hand
def test_two_generators(moments):
    result = solved(moments=moments, generators=2, all=True)
    assert result.length == result.lower_bound == 4 * moments - 2
    assert all(len(bank.highpass) <= 2 for bank in result.banks)
    assert result.existence != "residual"
    if moments in TWO:
        assert (len({bank.lowpass for bank in result.banks}), result.bank.properties["sobolev"]) == TWO[moments]


@pytest.mark.parametrize(
    ("moments", "rules", "lengths"), [(2, 5, [10, 10, 10]), (3, 5, [12, 12, 10]), (1, 7, [8, 8, 6])]
)
def test_two_generators_with_more_sum_rules(moments, rules, lengths):
    result = solved(moments=moments, sum_rules=rules, generators=2)
    assert result.bank.properties["lengths"] == lengths
    assert result.proved_shortest


@pytest.mark.parametrize(
    ("moments", "rules", "generators"), [(2, 8, 2), (3, 7, 2), (4, 9, 2), (2, 12, None), (3, 21, None)]
)
@pytest.mark.quick(moments=[2])
def test_sum_rules_well_above_the_moments(moments, rules, generators):
    result = solved(moments=moments, sum_rules=rules, generators=generators)
    assert result.proved_shortest
    assert result.bank.properties["sum_rules"] >= rules


@pytest.mark.parametrize("dilation", [3, 4])
@pytest.mark.parametrize("moments", range(1, 5))
@pytest.mark.quick(moments=[1, 2], dilation=[3])
def test_other_dilations(dilation, moments):
    free, critical = (solved(moments=moments, dilation=dilation, generators=r) for r in (None, dilation - 1))
    assert free.proved_shortest
    assert critical.proved_shortest
    assert free.length <= critical.length
    assert len(critical.bank.highpass) == dilation - 1


@pytest.mark.parametrize("moments", [1, 2, 3, 6, 10, 20])
def test_one_generator_without_symmetry_is_daubechies(moments):
    result = solved(moments=moments, generators=1, symmetric=False)
    assert result.length == result.lower_bound == 2 * moments
    assert result.bank.lowpass.to_numpy() * 2**0.5 == pytest.approx(pywt.Wavelet(f"db{moments}").rec_lo, abs=1e-11)


def test_spectral_factors_include_the_symlet():
    result = solved(moments=6, generators=1, symmetric=False, all=True)
    symlet = np.array(pywt.Wavelet("sym6").rec_lo) / 2**0.5
    assert len(result.banks) == 8
    assert sum(np.allclose(bank.lowpass.to_numpy(), symlet, atol=1e-9) for bank in result.banks) == 1


@pytest.mark.parametrize(("moments", "rules", "length"), [(2, 5, 7), (3, 7, 10)])
def test_two_generators_without_symmetry(moments, rules, length):
    result = solved(moments=moments, sum_rules=rules, generators=2, symmetric=False)
    assert result.length == result.lower_bound == length


def test_a_short_limit_is_refuted():
    result = solved(moments=6, max_length=19)
    assert (result.status, result.lower_bound, result.bank) == ("infeasible", 20, None)


@pytest.mark.parametrize("options", [{"moments": 2, "generators": 1}, {"moments": 1, "generators": 1, "dilation": 3}])
def test_too_few_generators_are_refuted_at_every_length(options):
    result = solved(**options)
    assert (result.status, result.every_length) == ("infeasible", True)
    assert "generator" in result.notes[0]


def stopband(bank):
    angles = np.linspace(np.pi / 2, np.pi, 2000)
    return np.mean(np.abs(np.polyval(bank.lowpass.to_numpy(), np.exp(1j * angles))) ** 2)


@pytest.mark.exhaustive
def test_each_objective_wins_by_its_own_measure():
    measures = {
        "smoothness": lambda bank: -bank.properties["sobolev"],
        "stopband": stopband,
        "small": lambda bank: np.abs(bank.lowpass.to_numpy()).sum(),
        "sparse": lambda bank: np.count_nonzero(bank.lowpass.to_numpy()),
    }
    results = {name: solved(moments=2, min_length=18, objective=name) for name in measures}
    for name, measure in measures.items():
        assert (results[name].length, results[name].lower_bound) == (18, 6)
        assert measure(results[name].bank) <= min(measure(other.bank) for other in results.values()) + 1e-4
    assert measures["sparse"](results["sparse"].bank) < 18
    assert [results[name].optimum for name in measures] == ["local", "global", "global", "local"]


@pytest.mark.parametrize("options", [{"generators": 2}, {"symmetric": False}, {"symmetric": False, "generators": 1}])
def test_spare_taps_buy_smoothness_or_a_better_stopband(options):
    shortest, smooth = solved(moments=2, **options), solved(moments=2, min_length=10, **options)
    quiet = solved(moments=2, min_length=10, objective="stopband", **options)
    assert smooth.length == quiet.length == 10
    assert smooth.bank.properties["sobolev"] > shortest.bank.properties["sobolev"]
    assert stopband(quiet.bank) < stopband(shortest.bank)


@pytest.mark.parametrize(("moments", "dilation"), [(2, 2), (3, 2), (4, 2), (3, 3), (3, 4)])
def test_brute_force_agrees_on_which_lengths_have_a_sub_qmf_filter(moments, dilation):
    def excess(length):
        """The least, over symmetric filters with the moments, of the largest sum of |a|^2 over the aliases, less 1."""
        offsets = np.arange(length) - (length - 1) / 2
        rows = [offsets**k for k in range(2 * moments)]
        for j in range(1, dilation):
            waves = np.exp(2j * np.pi * j * offsets / dilation)
            rows += [part for k in range(moments) for part in ((waves * offsets**k).real, (waves * offsets**k).imag)]
        rows = np.vstack([*rows, np.eye(length) - np.eye(length)[::-1]])
        wanted = np.eye(len(rows))[0]
        taps = np.linalg.lstsq(rows, wanted, rcond=1e-12)[0]
        if np.abs(rows @ taps - wanted).max() > 1e-6:
            return np.inf
        _, sizes, basis = np.linalg.svd(rows)
        free = basis[(sizes > 1e-12 * sizes[0]).sum() :]
        angles = np.add.outer(np.linspace(0, np.pi, 200), 2 * np.pi * np.arange(dilation)) / dilation
        cosines = np.cos(angles[:, :, None] * offsets)

        def worst(x):
            return ((cosines @ (taps + x @ free)) ** 2).sum(axis=1).max() - 1

        if not len(free):
            return worst(np.zeros(0))
        return differential_evolution(worst, [(-1, 1)] * len(free), seed=0, tol=1e-8, atol=1e-10).fun

    length = solved(moments=moments, dilation=dilation).length
    assert excess(length) < 1e-8
    assert min(excess(length - 1), excess(length - 2)) > 1e-7


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.quick(seed=[1, 2, 4, 6])
def test_asking_for_less_never_gives_a_longer_bank(seed):
    pick = random.Random(seed)
    d = pick.choice([2, 2, 3, 5])
    options = {"moments": pick.randint(2, 3), "sum_rules": pick.randint(1, 5), "dilation": d}
    strict = solved(**options, generators=d)
    for change in (
        {"generators": None},
        {"symmetric": False},
        {"moments": options["moments"] - 1},
        {"sum_rules": None},
    ):
        loose = solved(**(options | {"generators": d} | change))
        assert loose.status == strict.status == "found"
        assert loose.lower_bound <= strict.length


def test_runs_repeat():
    first, second = (designer.search(moments=5, generators=2, store=False) for _ in range(2))
    assert first == second
