"""Searches in two and three variables. `solved` checks each result, and measures its bank independently."""

import numpy as np
import pytest
from lattice_banks import DAUBECHIES, LINEAR, bank_from, directional_haar, filter_from, rotated, tensor
from scipy.signal import convolve
from searching import as_json, solved

import designer
from designer import Filter, InputError
from designer.banks.spec import Spec
from designer.driver.search import solve

QUINCUNX_MASK = Filter((0, 0), [[-1, 0, 0, -1], [0, 9, 9, 0], [0, 9, 9, 0], [-1, 0, 0, -1]])
SLOW = pytest.mark.exhaustive


def reasons(result):
    return [certificate.get("reason", certificate["kind"]) for certificate in result.certificates]


def comes_back(bank):
    x = np.random.default_rng(1).normal(size=(37, 50) if bank.dimension == 2 else (7, 10, 9))
    return abs(designer.reconstruct(designer.decompose(x, bank, levels=2)) - x).max() < 1e-10


@pytest.mark.parametrize(
    ("lowpass", "dimension", "symmetric", "length", "most"),
    [
        ("boxspline:1,1,1", 2, False, 3, 5),
        ("boxspline:2,2,1", 2, False, 4, 5),
        pytest.param("boxspline:1,1,1,1", 2, False, 4, 5, marks=SLOW),
        pytest.param("boxspline:2,2,2", 2, False, 5, 6, marks=SLOW),
        pytest.param("boxspline:2,2,1,1", 2, False, 5, 6, marks=SLOW),
        pytest.param("bspline:2", 2, False, 3, 5, marks=SLOW),
        pytest.param("bspline:4", 2, False, 5, 6, marks=SLOW),
        pytest.param("bspline:2", 3, False, 3, 12, marks=SLOW),
        pytest.param("butterfly", 2, False, 7, 10, marks=SLOW),
        ("boxspline:1,1,1", 2, True, 3, 6),
        pytest.param("boxspline:2,2,1", 2, True, 4, 7, marks=SLOW),
        pytest.param("boxspline:1,1,1,1", 2, True, 4, 7, marks=SLOW),
        pytest.param("boxspline:2,2,2", 2, True, 5, 7, marks=SLOW),
        pytest.param("bspline:2", 2, True, 3, 6, marks=SLOW),
        pytest.param("bspline:4", 2, True, 5, 7, marks=SLOW),
        pytest.param("bspline:2", 3, True, 3, 16, marks=SLOW),
    ],
)
@pytest.mark.by_hand
def test_a_spline_needs_few_generators_in_its_own_box(lowpass, dimension, symmetric, length, most):
    result = solved(moments=1, lowpass=lowpass, dimension=dimension, symmetric=symmetric)
    assert result.length == result.lower_bound == length
    assert result.generators_bound <= len(result.bank.highpass) <= most
    assert result.generators_bound == (4 if lowpass == "butterfly" else 5 if dimension == 2 else 10)
    assert comes_back(result.bank)


def test_four_generators_are_refuted_for_a_box_spline(cli):
    run = cli("search", "--moments", 1, "--lowpass", "boxspline:2,2,1", "--generators", 4, "--no-symmetric", "--json")
    assert (run.status, run.json["every_length"], run.json["generators_bound"]) == (1, True, 5)
    assert run.json["certificates"] == [{"kind": "obstruction", "reason": "Hessian", "rank": 2, "needed": 5}]


def test_the_text_shows_matrices_and_says_what_is_proved_of_the_generators(cli):
    out = cli("search", "--moments", 1, "--lowpass", "bspline:1", "--dimension", 2).out
    assert "low-pass, from z^(0, 0):\n  1/4  1/4\n  1/4  1/4" in out
    assert "Proved fewest generators: no such bank of any length has fewer than 3." in out


def test_the_choice_is_thin_and_the_same_each_time():
    result = solved(moments=1, lowpass="boxspline:1,1,1", dimension=2, symmetric=False)
    assert sum(result.bank.properties["taps"][1:]) <= 30  # Of 45.
    assert designer.search(moments=1, lowpass="boxspline:1,1,1", symmetric=False, store=False).id == result.id


@pytest.mark.parametrize(
    ("dilation", "group", "moments", "length"),
    [
        ("quincunx", "square", 1, 2),
        ("quincunx", "square", 2, 4),
        (2, "square", 1, 2),
        *(
            pytest.param(*case, marks=SLOW)
            for case in [
                ("quincunx", "square", 3, 6),
                (2, "hexagonal", 1, 3),
                ("sqrt3", "hexagonal", 1, 3),
                ("sqrt3", "hexagonal", 2, 5),
                (2, "square", 2, 6),
            ]
        ),
    ],
)
@pytest.mark.exhaustive
def test_the_least_box_of_a_free_filter(dilation, group, moments, length):
    result = solved(moments=moments, dimension=2, dilation=dilation, group=group)
    assert result.length == result.lower_bound == length
    a = result.bank.lowpass.to_numpy()
    assert np.array_equal(a, a.T) and np.array_equal(a, a[::-1] if group == "square" else a[::-1, ::-1])


@pytest.mark.parametrize(
    ("dilation", "group", "moments", "length"),
    [("quincunx", "square", 4, 8), (2, "hexagonal", 2, 7), ("sqrt3", "hexagonal", 3, 9), (2, None, 2, 6)],
)
def test_smaller_boxes_are_refuted(dilation, group, moments, length):
    result = solved(moments=moments, dimension=2, dilation=dilation, group=group, max_length=length - 1)
    assert (result.status, result.lower_bound, reasons(result)) == ("infeasible", length, ["weights"])


def test_the_smoothest_quincunx_filter_is_the_known_one():
    bank = solved(moments=2, dimension=2, dilation="quincunx", group="square").bank
    assert np.array_equal(bank.lowpass.to_numpy() * 32, QUINCUNX_MASK.to_numpy())
    assert len(bank.highpass) <= 5


def box_spline(directions):
    a = np.ones((1, 1))
    for x, y in directions:
        pair = np.zeros((abs(x) + 1, abs(y) + 1))
        pair[0, max(-y, 0)] = pair[x, max(y, 0)] = 1
        a = convolve(a, pair)
    return a


@pytest.mark.quick(seed=[0, 1, 2])
@pytest.mark.parametrize("seed", range(16))
@pytest.mark.exhaustive
def test_drawn_box_splines_and_matrices(seed):
    """A filter is sub-QMF with a sum rule if it is a product of means, one of which takes one point of each coset."""
    random = np.random.default_rng(seed)
    while True:
        matrix = random.integers(-2, 3, (2, 2))
        size = round(abs(np.linalg.det(matrix)))
        if size in (2, 3, 4) and abs(np.linalg.eigvals(matrix)).min() > 1.01:
            break
    points = sorted(np.ndindex(4, 4), key=max)
    firsts = {tuple(np.round(np.linalg.solve(matrix, n) * size).astype(int) % size): n for n in points[::-1]}
    digits = np.zeros((4, 4))
    digits[tuple(zip(*firsts.values(), strict=True))] = 1
    directions = [[(1, 0), (0, 1), (1, 1), (1, -1)][i] for i in random.integers(4, size=random.integers(1, 3))]
    lowpass = filter_from(convolve(digits, box_spline(directions)).round().astype(int))
    result = solved(moments=1, lowpass=lowpass, dilation=tuple(map(tuple, matrix.tolist())), symmetric=False)
    assert result.length == result.lower_bound == lowpass.length
    assert result.generators_bound <= len(result.bank.highpass) <= size + 2
    assert comes_back(result.bank)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"lowpass": "boxspline:1,1,1", "moments": 2}, "flatness"),
        ({"lowpass": "boxspline:1,1,1", "sum_rules": 3}, "sum rules"),
        ({"lowpass": "boxspline:1,1,1", "dilation": "sqrt3"}, "sum rules"),
        ({"lowpass": "boxspline:1,1,1", "group": "square"}, "group"),
        ({"lowpass": "pseudospline:2,1", "dimension": 2}, "symmetry"),
        ({"lowpass": Filter((0, 0), [[-1, 2, 6, 2, -1]] * 2)}, "not sub-QMF"),
        ({"lowpass": "bspline:2", "dimension": 2, "generators": 3}, "not QMF"),
        ({"lowpass": QUINCUNX_MASK, "dilation": "quincunx", "generators": 2}, "no square"),
        ({"dimension": 3, "generators": 6}, "generators"),
    ],
)
def test_obstructions(options, reason):
    result = solved(**{"moments": 1} | options)
    assert result.every_length and reasons(result) == [reason]


@pytest.mark.parametrize("places", [4, 8, 16])
@pytest.mark.parametrize("as_tensor", [False, True])
@pytest.mark.exhaustive
def test_a_rounded_orthogonal_filter_is_restored(places, as_tensor):
    taps = DAUBECHIES[0] if as_tensor else np.outer(DAUBECHIES[0], [0.5, 0.5])
    lowpass = filter_from(taps, places=places)
    result = solved(moments=1, lowpass=lowpass, dimension=2, symmetric=False, generators=3)
    assert (result.length, result.generators_bound) == (4, 3)
    assert any("restored" in note for note in result.notes) and result.asked["lowpass"]["moved"] < 10.0 ** (1 - places)


def test_edge_taps_that_were_rounded_to_zero_are_restored():
    column = Filter((0, 0), [[tap] for tap in ["0.00", "0.03", "0.11", "0.22", "0.27", "0.22", "0.11", "0.03", "0.00"]])
    result = solve(Spec(moments=1, sum_rules=8, dilation="quincunx", lowpass=column, tolerance=0.005, max_length=8))
    assert (result.lower_bound, result.every_length) == (9, False)
    assert np.allclose(result.spec.lowpass.to_numpy().ravel(), np.poly(-np.ones(8)) / 256)


@pytest.mark.parametrize(
    ("taps", "options"),
    [
        (np.round(DAUBECHIES[0], 2)[:, None], {"dilation": "quincunx", "generators": 1}),
        pytest.param(np.round(tensor(DAUBECHIES, DAUBECHIES)[0] * 2**15) / 2**15, {"generators": 3}, marks=SLOW),
        (np.round(DAUBECHIES[0] * 2**15) / 2**15, {"dimension": 2, "generators": 3}),
        (np.round(DAUBECHIES[0] * 2**15) / 2**15, {"generators": 1}),
    ],
)
@pytest.mark.exhaustive
def test_taps_that_look_exact_are_restored_before_they_are_refused(taps, options):
    result = solved(moments=2, symmetric=False, lowpass=filter_from(taps), **options)
    assert result.length == 4


def test_a_refusal_of_rounded_taps_states_its_radius():
    lowpass = filter_from(tensor(DAUBECHIES, DAUBECHIES)[0], places=6)
    result = solved(moments=3, lowpass=lowpass, symmetric=False)
    assert reasons(result) == ["sum rules"] and float(result.spec.radius) >= 1e-6
    assert any("within" in note for note in result.notes)


@pytest.mark.exhaustive
def test_a_line_of_zeros_in_the_defect_does_not_stop_the_fit():
    """Haar's filter along one axis is a QMF, so the Gram matrix has no interior."""
    result = solved(moments=1, lowpass=Filter((0, 0), [[1, 2, 1], [1, 2, 1]]))
    assert len(result.bank.highpass) == result.generators_bound == 4


def test_a_bank_is_at_least_as_long_as_asked():
    result = solved(moments=1, lowpass="bspline:1", dimension=2, dilation="quincunx", min_length=3, symmetric=False)
    assert (result.length, result.lower_bound) == (3, 2)


@pytest.mark.parametrize("is_exact", [True, False])
@pytest.mark.exhaustive
def test_a_dual_gains_moments_on_a_larger_box(is_exact):
    stack = tensor(LINEAR, LINEAR)
    bank = designer.polish(bank_from(stack if is_exact else rotated(stack))).bank
    result = solved(bank, moments=2, symmetric=is_exact)
    assert result.status == "found" and result.length <= 5
    assert result.existence == ("exact" if is_exact else "residual")
    assert result.bank.properties["dual_sobolev"] > 0 and comes_back(result.bank)


def test_a_dual_has_no_more_moments_than_the_bank_has_sum_rules():
    assert reasons(solved(bank_from(directional_haar()), moments=2)) == ["sum rules"]


def test_a_time_limit_keeps_what_is_proved():
    result = solve(Spec(moments=5, dilation="quincunx", group="square", time_limit=0.5))
    assert designer.check(as_json(result)) == [] and any("time limit" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dilation": "2,4;1,2"}, "singular"),
        ({"dilation": "2,0;0,1"}, "not expanding"),
        ({"dilation": [[1, 2], [2, 1]]}, "not expanding"),
        ({"dilation": "2,0;0"}, "square"),
        ({"dilation": "hexagon"}, "quincunx"),
        ({"dilation": "quincunx", "dimension": 3}, "for 2 variables, not 3"),
        ({"dimension": 4}, "limit"),
        ({"dimension": 3, "dilation": 3}, "limit"),
        ({"dimension": 2, "max_length": 17}, "at most 16"),
        ({"dimension": 2, "moments": 40}, "the limit is 16"),
        ({"lowpass": "boxspline:9,9,9"}, "from 1 to 16"),
        ({"lowpass": "boxspline:1,1"}, "boxspline:A,B,C"),
        ({"lowpass": "butterfly", "dimension": 3}, "two variables"),
        ({"group": "square"}, "several variables"),
        ({"dimension": 3, "group": "hexagonal"}, "two variables"),
        ({"dimension": 2, "symmetric": False}, "one variable only"),
        ({"lowpass": "butterfly", "principle": "oep"}, "one variable only"),
        ({"lowpass": "butterfly", "all": True}, "one variable only"),
    ],
    ids=str,
)
def test_refusals_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        designer.search(**{"moments": 1} | options, store=False)
