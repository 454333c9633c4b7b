import numpy as np
import pytest
import pywt

from designer.banks.bank import Bank
from designer.banks.editing import Role, filters_of, with_filters
from designer.banks.filter import Filter, symbol
from designer.catalog.load import load
from designer.formats.read import read_banks
from designer.mending.polish import NoBankNearby, polished

KEPT = ("lengths", "symmetry", "sum_rules", "vanishing_moments")


def rounded(bank, places=6, everything=True):
    filters = {role: f for role, f in filters_of(bank).items() if everything or role.number}
    table = {r: Filter(f.start, tuple(f"{float(t):.{places}f}" for t in symbol(f))) for r, f in filters.items()}
    return with_filters(bank, table)


def shape(bank):
    return {key: value for key, value in bank.properties.items() if key.removeprefix("dual_") in KEPT}


@pytest.mark.parametrize("name", ["dhrs-2.18", "dhrs-2.20", "dhrs-table-2", "dh-5.2", "dh-5.4", "sym6", "bior4.4"])
def test_six_digits_become_fifty(name):
    bank = load(name)
    result = polished(rounded(bank))
    assert result.bank.properties["residual"] < 1e-50 and result.moved < 3e-6
    assert shape(result.bank) == shape(bank)


@pytest.mark.parametrize("name", ["ps-4.4-1", "dhrs-A.4"])
def test_the_papers_tables_move_no_further_than_their_residual(name):
    bank = load(name)
    result = polished(bank)
    assert result.bank.properties["residual"] < 1e-50 and 0 < result.moved < bank.properties["residual"]
    assert shape(result.bank) == shape(bank)


def test_the_oracle_accepts_a_polished_toolbox_table(reference, oracle):
    (bank,) = (bank for bank in read_banks(reference / "published-banks.json") if bank.name == "dgrid1")
    result = polished(bank)
    assert oracle.measure(result.bank.to_json())["residual"] < 1e-50 and result.moved < 1e-9


def test_an_isolated_solution_is_found_to_every_digit():
    result = polished(rounded(load("db2"), 4))
    assert result.bank.lowpass.taps == ("(1 + sqrt(3))/8", "(3 + sqrt(3))/8", "(3 - sqrt(3))/8", "(1 - sqrt(3))/8")
    taps = polished(rounded(load("db6"))).bank.lowpass.to_numpy()
    assert np.allclose(2**0.5 * taps, pywt.Wavelet("db6").rec_lo, rtol=0, atol=1e-15) and not result.singular


def test_exact_filters_are_kept_and_a_multiple_solution_is_flagged():
    bank = load("dhrs-2.19")
    result = polished(rounded(bank, everything=False))
    assert (result.bank.lowpass, result.bank.theta) == (bank.lowpass, bank.theta)
    assert result.kept == ("lowpass", "theta") and result.singular


def test_short_decimals_that_only_look_exact_give_way():
    result = polished(rounded(load("db2"), 3))
    assert result.bank.lowpass.taps[0] == "(1 + sqrt(3))/8"
    half = Bank(Filter(0, ("1/2", "1/2")), (Filter(0, ("4999/10000", "-4999/10000")),))
    assert polished(half).bank.highpass[0].taps == ("1/2", "-1/2")


def test_a_true_bank_stays_as_it_is():
    result = polished(bank := load("dh-5.1"))
    assert result.bank == bank and result.moved == 0


def test_no_true_bank_near():
    bank = load("ps-4.4-1")
    shifted = with_filters(bank, {Role("highpass", 1): Filter(-1, bank.highpass[0].taps)})
    with pytest.raises(NoBankNearby, match="misprint"):
        polished(shifted)
    with pytest.raises(NoBankNearby, match="--max-move"):
        polished(bank, max_move=3e-7)
    # A symmetric orthogonal wavelet other than Haar's does not exist, however small the residual.
    taps = ("-0.0500", "0.0500", "0.5000", "0.5000", "0.0500", "-0.0500")
    near = Bank(Filter(0, taps), (Filter(0, tuple(str(float(t) * (-1) ** n) for n, t in enumerate(taps))),))
    with pytest.raises(NoBankNearby):
        polished(near)
