"""A measure of a rounded bank is that of the true bank, or is left open."""

from pathlib import Path

import pytest
import pywt
import rounded_banks

import designer
from designer.banks.masks.line import named_mask
from designer.banks.measures.smoothness import sobolev

CLAIMS = Path(__file__).parents[1] / "claims"
QUICK = ["db7", "sym12", "coif3", "bior4.4", "rbio3.7", "bior1.5"]
SMALL = [*QUICK, *rounded_banks.shipped_sample(1, longest=9)]


@pytest.mark.parametrize(("name", "exponent"), [("db30", 7.8997), ("db34", 8.7712), ("db38", 9.6385)])
@pytest.mark.exhaustive
def test_long_wavelets_have_the_exponents_that_a_search_finds(name, exponent):
    assert designer.verify(name)["sobolev"] == exponent


@pytest.mark.parametrize("name", rounded_banks.WAVELETS)
@pytest.mark.quick(name=QUICK)
@pytest.mark.by_hand
def test_in_double_precision_every_figure_is_settled(name):
    wavelet, measured = pywt.Wavelet(name), designer.load(name).properties
    assert None not in (measured["sobolev"], measured.get("dual_sobolev", 0), measured["approximation_order"])
    if wavelet.orthogonal:
        order = wavelet.vanishing_moments_psi
        assert (measured["vanishing_moments"], measured["sum_rules"]) == ([order], order)
        assert measured["sobolev"] > 0
    if wavelet.short_family_name in ("db", "sym"):
        exact = sobolev(named_mask(f"pseudospline:{order},{order - 1}"), 2, order)
        assert measured["sobolev"] == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("bank", list(dict.fromkeys([*SMALL, *rounded_banks.shipped_sample(1, longest=27)])))
@pytest.mark.quick(bank=SMALL)
@pytest.mark.by_hand
def test_no_figure_of_a_rounded_bank_is_wrong(bank):
    verdicts = list(rounded_banks.verdicts(bank, (4, 7, 12)))
    assert [verdict for verdict in verdicts if verdict[2] == "wrong"] == []
    assert (12, "sum_rules", "right") in verdicts


def test_a_short_table_gives_the_digits_that_hold():
    report = designer.verify(CLAIMS / "db10-6places.txt")
    assert (report["sobolev"], report["vanishing_moments"]) == (round(3.4027, 3), [10])


@pytest.mark.exhaustive
def test_what_a_table_does_not_settle_is_shown_as_open_everywhere(cli, tmp_path):
    table, where = CLAIMS / "db20-6places.txt", ("--catalog", tmp_path / "mine.sqlite")
    report = cli("verify", table, "--json").json
    assert (report["vanishing_moments"], report["sobolev"], report["sum_rules"]) == ([None], None, None)
    assert "vanishing moments       not settled" in cli("verify", table).out
    assert cli("import", table, *where).status == 0
    (row,) = cli("list", "--json", *where).json
    assert (row["moments"], row["sobolev"]) == (None, None) and "moments not settled" in row["label"]
    assert cli("list", "--moments", 21, "--json", *where).json == []
    assert "not settled" in cli("show", row["id"], *where).out
    assert designer.measure(table)["moments"] is None
    assert cli("compare", table, "haar").status == 0
    assert cli("report", "--output", tmp_path / "site", *where).status == 0
    assert "None" not in (tmp_path / "site" / "banks" / f"{row['id']}.html").read_text()


def test_a_wrong_sum_is_not_blamed_on_the_identity(cli):
    out = cli("verify", CLAIMS / "rotation.txt").out
    assert "The identity holds to 15 digits" in out and "Fails by 4.05e-05: the low-pass taps must sum to 1" in out
