import pickle
from dataclasses import replace
from math import log2

import pytest
from searching import solved

import designer
from designer import Bank, Filter, InputError
from designer.banks.filter import symbol
from designer.banks.masks.line import bspline, pseudospline
from designer.banks.measures.smoothness import sobolev
from designer.banks.measures.zeros import sum_rules, zero_order


def moved(f, steps=0, sign=1):
    return Filter(f.start + steps, tuple(tap if sign > 0 else f"-({tap})" for tap in f.taps))


def test_ids_never_change():
    assert [designer.load(name).id for name in ("dhrs-2.16", "dh-5.4")] == ["71749860127b", "75fe5e125150"]


@pytest.mark.parametrize("name", ["dhrs-2.17", "dhrs-2.19", "dh-5.4", "dhrs-table-2"])
def test_an_id_ignores_signs_order_and_shifts_that_keep_the_frame(name):
    bank = designer.load(name)

    def changed(steps):
        def side(filters):
            return tuple(moved(f, 5 + steps * i, (-1) ** i) for i, f in enumerate(filters))[::-1]

        duals = (
            {"dual_lowpass": moved(bank.dual_lowpass, 5), "dual_highpass": side(bank.dual_highpass)}
            if bank.dual_lowpass
            else {}
        )
        return replace(bank, lowpass=moved(bank.lowpass, 5), highpass=side(bank.highpass), **duals)

    assert changed(bank.dilation).properties["residual"] < 1e-100
    assert changed(bank.dilation).id == bank.id != changed(1).id


def test_a_bank_survives_json_and_worker_processes():
    bank = designer.load("dh-5.1")
    assert Bank.from_json(bank.to_json()) == bank == pickle.loads(pickle.dumps(bank))  # noqa: S301


@pytest.mark.parametrize("order", [2, 5, 12])
def test_the_sobolev_exponent_of_a_pseudospline_is_the_papers(order):
    assert sobolev(pseudospline(order, 1), 2, order) == pytest.approx(order - log2(order + 2) / 2)


def test_the_exponent_survives_a_radius_far_below_the_entries():
    # Daubechies' exponents rise by nearly 1 - log2(3) / 2 = 0.2075 for each moment.
    low, high = (sobolev(pseudospline(order, order - 1), 2, order) for order in (63, 64))
    assert high - low == pytest.approx(0.2075, abs=0.01)


@pytest.mark.exhaustive
def test_the_exponent_does_not_depend_on_how_many_sum_rules_are_divided_out():
    lowpass = symbol(solved(moments=20).bank.lowpass)
    assert sobolev(lowpass, 2, 21) == pytest.approx(sobolev(lowpass, 2, 13), abs=1e-6)


def test_high_orders_are_not_overcounted():
    assert sum_rules(bspline(240), 2) == 240
    assert zero_order(bspline(200).alternate()) == 200


@pytest.mark.parametrize(
    "change",
    [
        {"format": 3},
        {"dilation": 1},
        {"dilation": True},
        {"highpass": []},
        {"lowpass": {"start": 0.5, "taps": [1]}},
        {"lowpass": {"start": 0, "taps": [None]}},
        {"name": 3},
    ],
    ids=str,
)
def test_a_malformed_bank_is_refused(change):
    with pytest.raises(InputError):
        Bank.from_json(designer.load("dhrs-2.16").to_json() | change)
