"""Diagnosis and polishing in several variables."""

from dataclasses import replace

import numpy as np
import pytest
from lattice_banks import (
    CUBIC,
    DAUBECHIES,
    LINEAR,
    bank_from,
    directional_haar,
    filter_from,
    lattice_error,
    oblique,
    rotated,
    tensor,
    tensor_square,
)

import designer
from designer import Bank, NoBankNearby
from designer.banks.editing import filters_of, with_filters

SPLINE = tensor(LINEAR, LINEAR)
TRIANGLE = directional_haar((2, 2), [(0, 0), (1, 0), (1, 1)])
KEPT = ("lengths", "taps", "sum_rules", "vanishing_moments", "symmetry", "group")


def rounded(bank, places):
    return with_filters(
        bank, {role: filter_from(f.to_numpy(), f.start, places) for role, f in filters_of(bank).items()}
    )


def test_validity_follows_the_digits():
    stack = rotated(directional_haar())
    for places in (4, 7):
        assert designer.verify(bank_from(stack, places=places))["valid"]
        spoilt = stack + 8 * 10.0**-places * (stack == stack[1:].max())
        assert not designer.verify(bank_from(spoilt, places=places))["valid"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: replace(f, start=(0, 1)), "shift high-pass 2 by (0,-1)"),
        (lambda f: filter_from(f.to_numpy() * 2), "scale high-pass 2 by 1/2"),
        (lambda f: filter_from(f.to_numpy() * [[1, 1, 1], [1, 1, -1], [1, 1, 1]]), "sign of the tap at z^(1,2)"),
        (lambda f: filter_from(f.to_numpy() + np.diag([0, 0, 0.01])), "set the tap at z^(2,2) of high-pass 2"),
    ],
)
def test_a_misprint_is_found(change, words):
    bank = bank_from(rotated(SPLINE))
    report = designer.verify(replace(bank, highpass=(bank.highpass[0], change(bank.highpass[1]), *bank.highpass[2:])))
    assert not report["valid"] and len(report["failures"][0]["lag"]) == 2
    assert words in report["repair"]["description"]
    assert lattice_error(Bank.from_json(report["repair"]["bank"])) < 1e-7


def test_repairs_take_the_matrix_and_theta_into_account():
    bank = bank_from(TRIANGLE, "sqrt3")
    moved = replace(bank, highpass=(replace(bank.highpass[0], start=(1, 0)), *bank.highpass[1:]))
    assert lattice_error(Bank.from_json(designer.verify(moved)["repair"]["bank"])) < 1e-14
    mixed = oblique()
    report = designer.verify(replace(mixed, theta=filter_from(mixed.theta.to_numpy(), (4, 4))))
    assert report["repair"]["description"] == "shift theta by (-5,-5)"


def test_a_bank_for_another_lattice_serves_undecimated():
    report = designer.verify(bank_from(TRIANGLE, 2))
    assert [failure["identity"] for failure in report["failures"]] == ["aliasing"]
    assert report["repair"] is None and "decimates no channel" in report["hint"]


@pytest.mark.parametrize(
    ("stack", "dilation", "places"),
    [
        (rotated(TRIANGLE), "sqrt3", 4),
        (rotated(SPLINE), 2, 5),
        (rotated(tensor(DAUBECHIES, DAUBECHIES)), 2, 15),
        pytest.param(rotated(tensor(CUBIC, CUBIC)), 2, 7, marks=pytest.mark.exhaustive),
        pytest.param(rotated(tensor(LINEAR, LINEAR, LINEAR)), 2, 8, marks=pytest.mark.exhaustive),
    ],
    ids=["sqrt3", "linear", "orthogonal", "625 taps", "729 taps"],
)
def test_polish_keeps_zeros_symmetry_and_moments(stack, dilation, places):
    true = bank_from(stack, dilation)
    result = designer.polish(rounded(true, places))
    assert result.bank.properties["residual"] < 1e-55 and lattice_error(result.bank) < 1e-14
    assert result.moved < 3 * 10.0**-places and not result.singular
    assert all(result.bank.properties[key] == true.properties[key] for key in KEPT)


def test_polish_finds_closed_forms_and_keeps_exact_filters():
    result = designer.polish(bank_from(SPLINE, places=4))
    assert result.bank.highpass[0].taps[1] == ("sqrt(2)/8", "0", "-sqrt(2)/8") and "lowpass" in result.kept


def test_polish_takes_a_dual_side_and_theta():
    for true in (oblique(), tensor_square(designer.load("bior4.4"))):
        assert lattice_error(true) < 1e-10
        result = designer.polish(rounded(true, 8))
        assert result.bank.properties["residual"] < 1e-55 and lattice_error(result.bank) < 1e-13 and result.moved < 1e-7


def test_a_near_miss_is_told_and_polish_reaches_it():
    stack, angle = directional_haar(), 3e-8
    stack[:2] = np.tensordot([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]], stack[:2], 1)
    misses = designer.verify(bank_from(stack))["near_misses"]
    assert [(miss["filter"], miss["has"], miss["nearly"]) for miss in misses] == [
        ("lowpass", 0, 1),
        ("highpass_1", 0, 1),
    ]
    assert designer.polish(bank_from(stack), near_misses=True).bank.properties["vanishing_moments"] == [1] * 6


def test_polish_does_not_mend_a_misprint():
    stack = rotated(SPLINE)
    stack[3, 1, 1] += 0.1
    with pytest.raises(NoBankNearby):
        designer.polish(bank_from(stack, places=6))
