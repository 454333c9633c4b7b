import numpy as np
import pytest
import pywt
from independent import response
from searching import highpass_lengths, solved

import designer
from designer import Filter
from designer.banks.spec import Spec
from designer.proofs.questions.kinds import question_of


def reason(result):
    assert (result.status, result.every_length) == ("infeasible", True)
    return result.certificates[0]["reason"]


@pytest.mark.parametrize("order", range(1, 52))
@pytest.mark.quick(order=range(1, 9))
@pytest.mark.by_hand
def test_petukhov_corollary_1(order):
    two, three = (solved(moments=1, lowpass=f"bspline:{order}", generators=count) for count in (2, 3))
    assert three.length == three.lower_bound == order + 1
    if order in (1, 2, 3, 7):
        assert two.length == two.lower_bound == order + 1
    else:
        assert reason(two) == "Petukhov"


# The high-pass lengths of Daubechies, Han, Ron and Shen 2003.
@pytest.mark.parametrize(
    ("order", "moments", "symmetric", "published"),
    [
        (3, 2, True, (4, 6, 6)),
        (4, 4, True, (7, 9, 11)),
        (5, 4, True, (10, 12, 12)),
        (6, 6, True, (13, 15, 17)),
        (3, 3, False, (6, 8)),
        (4, 4, False, (9, 11)),
        (5, 5, False, (12, 14)),
    ],
)
def test_oep_matches_or_beats_the_paper(order, moments, symmetric, published):
    options = {"lowpass": f"bspline:{order}", "principle": "oep", "symmetric": symmetric}
    result = solved(moments=moments, generators=len(published), **options)
    assert result.length == result.lower_bound <= max(published)
    assert sum(highpass_lengths(result)) <= sum(published)
    assert response(result.bank.theta, np.linspace(0, np.pi, 500)).real.min() > 0
    assert result.existence != "residual"


@pytest.mark.parametrize(("symmetric", "generators"), [(True, 3), (False, 2)])
@pytest.mark.parametrize("order", [7, 8, 9, 10])
@pytest.mark.quick(order=[7])
def test_oep_past_the_paper(order, symmetric, generators):
    result = solved(
        moments=order, lowpass=f"bspline:{order}", principle="oep", symmetric=symmetric, generators=generators
    )
    assert result.length == result.lower_bound == 3 * order - 1


@pytest.mark.parametrize("dilation", [3, 4])
@pytest.mark.quick(dilation=[3])
def test_oep_at_other_dilations(dilation):
    assert solved(moments=3, lowpass="bspline:3", principle="oep", dilation=dilation).proved_shortest


def test_the_gram_program_refutes_lengths_that_counting_allows():
    # The CDF (2, 2) analysis filter is not sub-QMF, so theta = 1 fails although it is flat enough for one moment.
    result = solved(moments=1, lowpass=Filter(-2, ("-1/8", "1/4", "3/4", "1/4", "-1/8")), principle="oep")
    assert "gram" in [certificate["kind"] for certificate in result.certificates]
    assert result.length == result.lower_bound > 5


@pytest.mark.parametrize(
    ("options", "expected", "advice"),
    [
        ({"lowpass": "bspline:4", "moments": 2}, "flatness", "oep"),
        ({"lowpass": "bspline:2", "moments": 3, "principle": "oep"}, "sum rules", "2"),
        ({"lowpass": "bspline:2", "moments": 1, "sum_rules": 3}, "sum rules", "2"),
        ({"lowpass": "pseudospline:4,1", "moments": 2}, "symmetry", "--no-symmetric"),
        ({"lowpass": Filter(0, ("-1/8", "1/4", "3/4", "1/4", "-1/8")), "moments": 1}, "not sub-QMF", "oep"),
        ({"lowpass": "bspline:2", "moments": 1, "generators": 1}, "not QMF", "more"),
        ({"lowpass": "bspline:3", "moments": 1, "generators": 1, "principle": "oep"}, "spline generator", "two"),
    ],
)
def test_a_filter_that_rules_out_every_length(options, expected, advice):
    result = solved(**options)
    assert reason(result) == expected
    assert advice in result.notes[0]


def test_a_pseudospline_has_the_papers_taps():
    result = solved(moments=2, lowpass="pseudospline:4,1", symmetric=False)
    assert result.bank.lowpass.to_numpy() == pytest.approx(designer.load("dhrs-2.20").lowpass.to_numpy(), abs=1e-15)
    assert sum(highpass_lengths(result)) <= 10


@pytest.mark.parametrize("digits", [5, 6, 14])
def test_a_rounded_filter_stands_for_the_true_one(digits, tmp_path):
    true = solved(moments=4, generators=2).bank
    (path := tmp_path / "lowpass.txt").write_text(
        "\n".join(f"{tap * 2**0.5:.{digits}f}" for tap in true.lowpass.to_numpy())
    )
    result = solved(moments=4, generators=2, lowpass=path)
    assert result.bank.lowpass.to_numpy() == pytest.approx(true.lowpass.to_numpy(), abs=10.0 ** (2 - digits))
    assert any("rounded" in note for note in result.notes)


@pytest.mark.exhaustive
def test_spare_taps_lower_the_high_pass_filters_stopband():
    def energy(result):
        angles = np.linspace(0, np.pi / 2, 500)
        return sum(np.mean(np.abs(response(f, angles)) ** 2) for f in result.bank.highpass)

    options = {"moments": 2, "lowpass": "bspline:3", "principle": "oep"}
    assert energy(solved(**options, min_length=10, objective="stopband")) < energy(solved(**options))


@pytest.mark.parametrize("principle", ["uep", "oep"])
@pytest.mark.parametrize(("moments", "decimals"), [(6, 6), (12, 8), (12, 12), (16, 12), (30, 17)])
def test_rounding_that_hides_a_filters_zeros_proves_nothing(moments, decimals, principle):
    taps = np.array(pywt.Wavelet(f"db{moments}").rec_lo) / 2**0.5
    lowpass = Filter(0, tuple(f"{t:.{decimals}f}" for t in taps))
    spec = Spec(moments, symmetric=False, principle=principle, lowpass=lowpass, radius=f"1e-{min(decimals, 15)}")
    assert question_of(spec).certify({"kind": "obstruction"}) is None
    assert question_of(spec).certify({"kind": "count"}).data["below"] <= 2 * moments


def test_a_rounded_filter_can_still_rule_things_out():
    assert reason(solved(moments=5, lowpass="db4", symmetric=False)) == "sum rules"
    assert solved(moments=4, lowpass="bior4.4", principle="oep").proved_shortest


@pytest.mark.parametrize(
    ("order", "length", "options"),
    [(2, 9, {}), (3, 12, {}), (4, 201, {}), (4, 13, {"symmetric": False, "generators": 2})],
)
def test_a_least_length_is_met(order, length, options):
    result = solved(moments=1, lowpass=f"bspline:{order}", min_length=length, **options)
    assert (result.length, result.lower_bound) == (length, order + 1)


def test_taps_can_be_given_as_numbers():
    for taps in ([1, 2, 1], np.array([0.25, 0.5, 0.25])):
        assert designer.search(moments=1, lowpass=taps, store=False).id == designer.load("dhrs-2.16").id


@pytest.mark.exhaustive
def test_a_multiple_solution_still_gives_a_bank():
    assert solved(moments=2, lowpass="bspline:5", principle="oep", dilation=4).proved_shortest
