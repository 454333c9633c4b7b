from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import pywt
from searching import solved

import designer


def test_the_hat_function_gets_the_five_three_dual():
    result = solved("dhrs-2.16", moments=2)
    assert result.length == result.lower_bound == 5
    assert result.bank.dual_lowpass.to_numpy() * 2**0.5 == pytest.approx(pywt.Wavelet("bior2.2").dec_lo[1:])


def test_a_dual_is_a_frame_unless_a_filter_bank_is_asked_for():
    frame, bank = (solved("ps-4.2-chui-he", moments=3, filter_bank=flag) for flag in (False, True))
    assert (frame.length, bank.length, frame.lower_bound) == (6, 4, 4)
    assert frame.bank.properties["dual_sobolev"] > 0 > bank.bank.properties["dual_sobolev"]
    assert any("not known to be a dual frame" in note for note in bank.notes)


@pytest.mark.parametrize(
    ("synthesis", "names", "moments", "length", "parameters"),
    [
        ("dhrs-2.16", ("lp-1-A=0", "lp-1-A=4/25", "lp-1-A=1/5"), 2, 7, 1),
        ("ps-4.2-chui-he", ("lp-2-A=9/100-B=0", "lp-2-A=1/5-B=-11/40"), 3, 8, 2),
    ],
)
def test_the_papers_families_lie_in_ours(synthesis, names, moments, length, parameters):
    members = [designer.load(name) for name in names]
    family = solved(synthesis, moments=moments, min_length=length).family
    assert len(family.basis) == parameters
    assert all(member in family for member in members)
    assert replace(members[0], dual_highpass=members[0].highpass) not in family
    other = family.member(*[Fraction(3, 7)] * parameters).properties
    assert other["residual"] < 1e-100
    assert min(other["dual_vanishing_moments"]) >= moments


@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.exhaustive
def test_the_four_properties(number):
    bank = solved("ps-4.2-chui-he", moments=1, properties=(number,)).bank

    def analysed(f):
        """The coefficients of the refinable function itself."""
        taps = 2 * np.correlate(f.to_numpy(), bank.lowpass.to_numpy(), "full")
        return taps[(bank.lowpass.start + bank.lowpass.length - 1 - f.start) % 2 :: 2]

    assert bank.properties["approximation_order"] == 3
    if number == 2:
        assert min(bank.properties["dual_vanishing_moments"]) >= 3
    if number >= 3:
        assert np.abs(analysed(bank.dual_lowpass)).sum() == pytest.approx(1)
    if number == 4:
        assert max(np.abs(analysed(f)).max() for f in bank.dual_highpass) < 1e-14


def test_objectives():
    results = {
        name: solved("dhrs-2.16", moments=2, min_length=9, objective=name)
        for name in ("smoothness", "small", "stopband")
    }
    sums = {name: sum(np.abs(f.to_numpy()).sum() for f in r.bank.analysis) for name, r in results.items()}
    assert min(sums, key=sums.get) == "small"
    assert max(results, key=lambda name: results[name].bank.properties["dual_sobolev"]) == "smoothness"
    assert [r.optimum for r in results.values()] == ["local", "global", "global"]


def test_theta_is_found_when_both_low_pass_filters_are_fixed():
    result = solved("dh-5.2", moments=4, dual_lowpass="bspline:4")
    assert result.id == designer.load("dh-5.2").id


@pytest.mark.exhaustive
def test_a_dual_of_dilation_3_keeps_the_banks_theta():
    assert solved("dh-5.4", moments=3, symmetric=False).id == designer.load("dh-5.4").id


def test_a_table_is_polished_first():
    result = solved("db3", moments=3, symmetric=False)
    assert result.bank.dual_lowpass.to_numpy() == pytest.approx(result.bank.lowpass.to_numpy())
    assert any("polished" in note for note in result.notes)


def test_more_moments_than_sum_rules_are_impossible():
    assert solved("dhrs-2.16", moments=3).every_length


def test_a_synthesis_bank_with_no_inverse():
    stretched = designer.Bank(designer.Filter(0, ("1/2", "1/2")), (designer.Filter(0, ("1", "-1", "1", "-1")),))
    assert solved(stretched, moments=1).certificates[0]["reason"] == "no inverse"


@pytest.mark.parametrize(("name", "orders", "moments"), [("dh-5.2", (4, 4), (4, 4)), ("dh-5.3", (4, 2), (2, 4))])
def test_biframes_are_shorter_than_the_general_construction(name, orders, moments):
    masks = {"lowpass": f"bspline:{orders[0]}", "dual_lowpass": f"bspline:{orders[1]}"}
    result = solved(moments=moments[0], dual_moments=moments[1], principle="oep", **masks)
    assert result.length < designer.load(name).length
    assert min(result.bank.properties["dual_vanishing_moments"]) >= moments[1]
    assert len(result.bank.highpass) == 2


def test_theta_1_limits_the_moments_of_a_biframe():
    masks = {"lowpass": "bspline:4", "dual_lowpass": "bspline:2"}
    assert solved(moments=1, **masks).proved_shortest
    assert solved(moments=1, dual_moments=2, **masks).certificates[0]["reason"] == "mixed flatness"


def test_a_short_table_with_an_exact_low_pass_filter_is_polished_too():
    true = designer.load("bior2.8")

    def rounded(filters):
        return tuple(designer.Filter(f.start, tuple(f"{tap:.8f}" for tap in f.to_numpy())) for f in filters)

    (low, *high), (dual_low, *dual_high) = rounded(true.synthesis), rounded(true.analysis)
    assert solved(designer.Bank(low, high, 2, None, dual_low, dual_high), moments=1).length == 17
