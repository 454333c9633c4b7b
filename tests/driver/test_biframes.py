"""Bi-frames with both low-pass filters free."""

import json

import numpy as np
import pytest
import pywt
from independent import has_moments
from rechecking import HOLDS, altered, is_rejected, verdict, with_spec
from searching import as_json, solved

import designer


def biframe(moments, dual_moments, **options):
    result = solved(moments=moments, dual_moments=dual_moments, **options)
    assert all(has_moments(f, dual_moments) for f in result.bank.dual_highpass)
    return result


def exponents(bank):
    return bank.properties["sobolev"], bank.properties["dual_sobolev"]


@pytest.mark.quick(moments=range(1, 7))
@pytest.mark.parametrize(("moments", "length"), [*enumerate([2, 5, 8, 9, 10, 13], 1), (11, 24), (16, 33)])
def test_the_shortest_symmetric_pairs_are_wavelets(moments, length):
    result = biframe(moments, moments)
    assert (result.length, result.lower_bound, len(result.bank.highpass)) == (length, length, 1)
    assert min(exponents(result.bank)) > 0 and result.existence in ("exact", "enclosure")
    assert verdict(as_json(result)) == HOLDS


def test_four_moments_give_the_9_7_wavelet():
    bank, wavelet = biframe(4, 4).bank, pywt.Wavelet("bior4.4")
    assert np.allclose(bank.lowpass.to_numpy() * 2**0.5, np.trim_zeros(wavelet.rec_lo), 0, 1e-11)
    assert np.allclose(bank.dual_lowpass.to_numpy() * 2**0.5, np.trim_zeros(wavelet.dec_lo), 0, 1e-11)


def test_a_free_parameter_goes_to_the_lesser_exponent():
    # The best of a grid of 1,200 points on the line of such pairs is 0.48896.
    assert min(exponents(biframe(3, 3).bank)) == pytest.approx(0.489, abs=1e-3)
    longer = biframe(2, 2, min_length=9)
    assert longer.length == 9 and min(exponents(longer.bank)) > min(exponents(biframe(4, 4).bank))


@pytest.mark.parametrize(("moments", "dual_moments", "one", "two"), [(1, 3, 6, 5), (2, 4, 8, 8), (2, 6, 11, 9)])
def test_what_a_second_generator_wins(moments, dual_moments, one, two):
    assert [biframe(moments, dual_moments, generators=r).length for r in (1, 2)] == [one, two]


def test_a_filter_bank_need_not_be_a_frame():
    result = biframe(1, 3, filter_bank=True)
    assert result.length == result.lower_bound == 4 and min(exponents(result.bank)) <= 0


def test_without_symmetry_the_splittings_include_daubechies():
    result = biframe(3, 3, symmetric=False, all=True)
    assert result.length == result.lower_bound == 6
    daubechies = np.array(pywt.Wavelet("db3").rec_lo) / 2**0.5
    assert any(np.allclose(bank.lowpass.to_numpy(), daubechies) for bank in result.banks)


@pytest.mark.quick(dilation=[3], symmetric=[True])
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("dilation", [3, 4])
def test_higher_dilations(dilation, symmetric):
    result = biframe(2, 2, dilation=dilation, symmetric=symmetric)
    assert result.proved_shortest and min(exponents(result.bank)) > 0 and verdict(as_json(result)) == HOLDS


def assert_is_not_beaten_by(bank):
    measured = bank.properties
    moments = min(measured["vanishing_moments"]), min(measured["dual_vanishing_moments"])
    options = {"generators": len(bank.highpass), "filter_bank": min(exponents(bank)) <= 0}
    is_symmetric = "none" not in measured["symmetry"] + measured["dual_symmetry"]
    result = biframe(*moments, symmetric=is_symmetric, **options)
    assert result.lower_bound <= result.length <= bank.length


@pytest.mark.quick(name=["bior1.3", "bior2.4", "rbio3.1", "bior5.5"])
@pytest.mark.parametrize("name", sorted({*pywt.wavelist("bior"), *pywt.wavelist("rbio")} - {"bior1.1", "rbio1.1"}))
@pytest.mark.by_hand
def test_no_wavelet_of_pywavelets_beats_the_search(name):
    assert_is_not_beaten_by(designer.load(name))


@pytest.mark.exhaustive
def test_no_published_pair_beats_the_search(reference):
    listed = [json.loads((reference / name).read_text()) for name in ("published-banks.json", "paper-banks.json")]
    pairs = [data for banks in listed for data in banks if data.get("dual_highpass") and not data.get("theta")]
    assert pairs
    for data in pairs:
        assert_is_not_beaten_by(designer.load(data))


def test_altered_claims_are_rejected_by_both_checkers():
    result = as_json(biframe(3, 3))
    assert [c["by"] for c in result["certificates"]] == ["no real root"] * 2
    assert is_rejected(altered(result, ["certificates", 0, "length"], 8))
    assert is_rejected(altered(result, ["certificates", 0, "by"], "degree"))
    assert is_rejected(altered(result, ["bank", "dual_highpass", 0, "taps", 0], "0.5"))
    for changes in ({"dual_moments": 1}, {"dual_moments": 5}, {"symmetric": False}, {"dual_moments": None}):
        assert is_rejected(with_spec(result, **changes)), changes


def test_a_proof_about_tight_banks_says_nothing_of_pairs():
    tight, pair = as_json(solved(moments=4)), as_json(biframe(4, 4))
    claim = {"bank": None, "id": None, "length": None, "properties": None, "existence": None, "optimum": None}
    stolen = {"status": "unknown", "certificates": pair["certificates"] + tight["certificates"][1:], "lower_bound": 13}
    assert is_rejected(pair | claim | stolen)


def test_one_generator_needs_biorthogonal_filters():
    result = solved(moments=1, lowpass="bspline:2", dual_lowpass="bspline:2", generators=1)
    assert result.every_length and result.certificates[0]["reason"] == "not biorthogonal"


def test_without_symmetry_the_two_sides_may_lie_apart():
    """The high-pass filters of this bank lie a sample later on one side, as its low-pass filters do."""
    assert solved(moments=1, dual_moments=4, symmetric=False).length == 6
