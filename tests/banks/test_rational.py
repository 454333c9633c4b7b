"""Filters with a denominator, against floating-point responses and SciPy's recursions."""

import json
import pickle
from dataclasses import replace
from decimal import Decimal, localcontext
from functools import reduce

import numpy as np
import pytest
from independent import response
from scipy import signal

import designer
from designer import Bank, Filter, InputError
from designer.banks.filter import quotient, symbol

BELOW = Filter(-2, ("1/8", 0, "3/4", 0, "1/8"))
BUTTERWORTH = Bank(
    Filter(-2, ("1/16", "1/4", "3/8", "1/4", "1/16"), BELOW),
    (
        Filter(-2, ("1/16", "-1/4", "3/8", "-1/4", "1/16"), BELOW),
        Filter(-1, ("sqrt(2)/16", 0, "-sqrt(2)/8", 0, "sqrt(2)/16"), BELOW),
    ),
)


def sampled_error(bank, w):
    columns = [
        np.array([response(f, w + 2 * np.pi * j / bank.dilation) for f in bank.synthesis]) for j in range(bank.dilation)
    ]
    return max(abs((columns[0] * column.conj()).sum(0) - (j == 0)).max() for j, column in enumerate(columns))


def test_the_butterworth_bank_is_measured_and_called_rational():
    measured = BUTTERWORTH.properties
    assert measured["residual"] < 1e-200
    assert (measured["sum_rules"], measured["vanishing_moments"], measured["approximation_order"]) == (4, [4, 2], 4)
    assert measured["denominator_lengths"] == measured["lengths"] == [5, 5, 5]
    assert BUTTERWORTH.label == (
        "symmetric rational tight frame, 2 moments, 4 sum rules, 2 generators, numerator length 5"
    )
    assert "low-pass, denominator" in BUTTERWORTH._repr_html_()


def test_a_denominator_survives_copies_and_counts_for_equality():
    data = json.loads(json.dumps(BUTTERWORTH.to_json()))
    assert data["format"] == 2
    assert Bank.from_json(data) == pickle.loads(pickle.dumps(BUTTERWORTH)) == BUTTERWORTH  # noqa: S301
    assert BUTTERWORTH.lowpass != BUTTERWORTH.lowpass.numerator
    assert repr(BUTTERWORTH.lowpass).endswith(f", denominator={BELOW!r})")
    assert Filter(0, (1, "0.50", 1), Filter(1, (4,))) == Filter(-1, ("1/4", "(0.50)/(4)", "1/4"))


def test_the_id_ignores_a_common_scale_and_shift_but_not_the_denominator():
    moved = Filter(5, (-1, -4, -6, -4, -1), Filter(5, (-2, 0, -12, 0, -2)))
    assert replace(BUTTERWORTH, lowpass=moved).id == BUTTERWORTH.id
    for below in (None, Filter(-2, ("1/4", 0, "1/2", "1/8", "1/8")), Filter(-1, BELOW.taps)):
        assert replace(BUTTERWORTH, lowpass=replace(BUTTERWORTH.lowpass, denominator=below)).id != BUTTERWORTH.id


@pytest.mark.parametrize("dilation", [2, 3, 4])
def test_the_residual_is_the_size_of_the_error_on_the_circle(dilation):
    rng = np.random.default_rng(dilation)
    filters = [Filter(k, rng.normal(size=4), Filter(-k, rng.normal(size=2 + k))) for k in range(3)]
    bank = Bank(filters[0], filters[1:], dilation)
    assert 0.9 < bank.properties["residual"] / sampled_error(bank, np.linspace(0, 7, 20000)) <= dilation * 1.01


def test_an_error_beside_a_pole_is_not_missed():
    resonance = Filter(0, ("1e-20", "-1e-20"), Filter(0, (1, -1, "1 - 1e-20")))
    assert replace(BUTTERWORTH, highpass=(*BUTTERWORTH.highpass, resonance)).properties["residual"] > 1


@pytest.mark.parametrize(
    "taps",
    [(1, 1), (1, -1), (1, 0, 1), (2, 3, 3, 1), (1, 2, 3, 2, 1), (2, "1 - 2*sqrt(2)", "2 - sqrt(2)", 1), (5, -6, 5)],
)
def test_a_pole_on_the_circle_is_refused(taps):
    with pytest.raises(InputError, match="pole"):
        Filter(0, (1,), Filter(0, taps))


def test_a_denominator_is_never_ignored():
    for refused in (symbol, Filter.to_numpy):
        with pytest.raises(InputError, match="rational"):
            refused(BUTTERWORTH.lowpass)
    with pytest.raises(InputError, match="one variable"):
        Filter((0, 0), [[1]], BELOW)
    with pytest.raises(InputError, match="of its own"):
        Filter(0, (1,), BUTTERWORTH.lowpass)
    for lowpass in ("butterworth:2", BUTTERWORTH.lowpass):
        with pytest.raises(InputError, match="construct tight"):
            designer.search(moments=1, lowpass=lowpass, store=False)
    with pytest.raises(InputError, match="construct tight"):
        designer.dual(BUTTERWORTH, moments=1, store=False)


def test_the_expansion_is_the_stable_one():
    b, a = signal.butter(5, 0.3)
    start, taps = quotient(Filter(3, b, Filter(1, a))).expansion()
    assert start == 2
    assert np.allclose(taps, signal.lfilter(b, a, np.eye(len(taps))[0]), rtol=0, atol=1e-13)
    start, taps = quotient(Filter(0, (1,), Filter(0, (1, -2)))).expansion()
    assert np.allclose(taps, -(2.0 ** np.arange(start, 0)), rtol=0, atol=1e-13)


def test_the_response_keeps_its_digits_where_doubles_cancel():
    from designer.banks.masks.line import named_rational_mask

    w = np.linspace(0, 3, 50)
    assert np.allclose(named_rational_mask("butterworth:32").response(w), 1 / (1 + np.tan(w / 2) ** 64), 0, 1e-12)


def test_the_sobolev_exponent_is_that_of_the_space():
    # The hat function, filtered by 2 / (3 - z), is refinable with this mask and just as smooth.
    lowpass = Filter(0, np.convolve([1, 2, 1], [3, -1]) / 4, Filter(0, (3, 0, -1)))
    measured = replace(BUTTERWORTH, lowpass=lowpass).properties
    assert (measured["sobolev"], measured["stable_shifts"], measured["symmetry"][0]) == (1.5, True, "none")


def power(taps, exponent):
    return reduce(np.convolve, [np.array(taps, dtype=object)] * exponent)


@pytest.mark.parametrize(("pole", "order", "digits"), [("0.937", 3, 10), ("0.9871", 4, 16), ("0.99", 12, 80)])
def test_a_pole_near_1_is_not_taken_for_a_moment(pole, order, digits):
    """Haar's high-pass filter times an all-pass one has the size sin(w / 2)."""
    with localcontext(prec=digits):
        below = [+tap for tap in power([1, 0, -Decimal(pole)], order) + Decimal(0)]
        above = np.convolve(below[::-1], [Decimal("0.5"), Decimal("-0.5")])
    highpass = Filter(0, list(map(str, above)), Filter(0, list(map(str, below))))
    measured = Bank(Filter(0, ("1/2", "1/2")), [highpass]).properties
    assert measured["residual"] < 1e-6
    assert measured["vanishing_moments"] == [1] and measured["symmetry"] == ["symmetric", "none"]


def test_the_order_of_a_mask_with_many_poles_near_1():
    """1 - |a|^2 begins with w^2, however many sum rules the mask has."""
    bank = designer.construct("tight", lowpass=(list(power([1, 1], 10)), list(power([100, -99], 10))))
    assert (bank.properties["sum_rules"], bank.properties["approximation_order"]) == (10, 2)


def test_a_rounded_table_says_what_it_does_not_settle(tmp_path, cli):
    def table(order):
        pairs = (signal.butter(order, 0.5, kind) for kind in ("low", "high"))
        lowpass, highpass = (Filter(0, b.round(4), Filter(0, a.round(4))) for b, a in pairs)
        return Bank(lowpass, [highpass])

    assert table(3).properties["approximation_order"] == 3
    designer.export(table(5), tmp_path / "table.json")
    assert "The taps were taken as rounded" in cli("verify", tmp_path / "table.json").out
    assert table(5).properties["vanishing_moments"] == [5] and table(11).properties["vanishing_moments"] == [None]


def test_a_result_cannot_pass_a_rational_bank_off_as_short():
    result = designer.search(moments=4, store=False).to_json()
    bank = designer.construct("tight", lowpass="butterworth:6")
    assert bank.length == result["length"]
    forged = result | {"bank": bank.to_json(), "id": bank.id, "properties": bank.properties, "existence": "residual"}
    assert any("finite filters" in fault for fault in designer.check(forged | {"witness": None}))
