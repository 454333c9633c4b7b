"""Every example that a paper takes from a general method comes out of `construct`."""

import json
from pathlib import Path

import numpy as np
import pytest

from designer.banks.bank import Bank
from designer.constructions.methods import construct
from designer.errors import InputError
from designer.mending.validity import is_valid

RECORDS = json.loads((Path(__file__).parents[2] / "catalogs" / "papers.json").read_text(encoding="utf-8"))
PAPERS = {record["name"]: Bank.from_json(record) for record in RECORDS}
HAT, QUADRATIC = PAPERS["dhrs-2.16"], PAPERS["ps-4.2-chui-he"]

EXACT = [
    ("dhrs-2.16", "ron-shen", {"order": 2}),
    ("dhrs-2.16", "symmetric-family", {"length": 3}),
    ("dhrs-2.17", "ron-shen", {"order": 4}),
    ("dhrs-2.20", "pseudospline", {"order": 4, "degree": 1}),
    ("dhrs-table-2", "pseudospline-biframe", {"order": 4, "degree": 1, "type": 2}),
    ("dh-5.1", "symmetric-dual-pair", {"lowpass": "bspline:2", "extra_moments": 1, "shift": 0}),
    ("dh-5.1", "dual-pair", {"lowpass": "bspline:2", "extra_moments": 1}),
    ("dh-5.2", "dual-pair", {"lowpass": "bspline:4"}),
    ("dh-5.3", "dual-pair", {"lowpass": "bspline:4", "dual_lowpass": "bspline:2"}),
    ("dh-5.4", "dual-pair", {"lowpass": "bspline:3", "dilation": 3}),
    ("dh-5.5", "dual-pair", {"lowpass": "bspline:3", "moments": 2, "g": "-1, -1", "c": "1; -1, 0, 1 @ -1"}),
    ("ps-4.2-chui-he", "symmetric", {"lowpass": "bspline:3"}),
    ("ps-4.2-chui-he", "symmetric-family", {"length": 4, "beta": "3/8"}),
    ("ps-4.2-beta=7/16", "symmetric-family", {"length": 4, "beta": "7/16"}),
    ("ps-4.3-plus", "symmetric-family", {"length": 5, "branch": 1}),
    ("ps-4.3-minus", "symmetric-family", {"length": 5, "branch": 2}),
    ("ps-4.5", "symmetric", {"lowpass": "bspline:7"}),
    ("lp-1-A=0", "virtual-components", {"bank": HAT}),
    ("lp-1-A=4/25", "virtual-components", {"bank": HAT, "free": "-1/25, 0, 1/25 @ -1"}),
    ("lp-1-A=1/5", "virtual-components", {"bank": HAT, "free": "-1/20, 0, 1/20 @ -1"}),
    ("lp-2-A=9/100-B=0", "virtual-components", {"bank": QUADRATIC, "free": "-9/100"}),
    ("lp-2-A=1/5-B=-11/40", "virtual-components", {"bank": QUADRATIC, "free": "-11/200, -1/5, -11/200 @ -1"}),
]
PRINTED = [
    ("dhrs-table-3", "spline-biframe", {"order": 4, "moments": 2}, 1e-10),
    ("ps-4.4-1", "symmetric-family", {"length": 6, "gamma": 0.499, "branch": 1}, 1e-6),
    ("ps-4.4-2", "symmetric-family", {"length": 6, "gamma": 0.475, "branch": 2}, 1e-6),
    ("ps-4.4-3", "symmetric-family", {"length": 6, "gamma": 0.25, "branch": 2}, 1e-6),
]
# The paper solved for these one by one; `designer search --principle oep` covers them.
AD_HOC = {"dhrs-2.18", "dhrs-2.19", "dhrs-A.1a", "dhrs-A.1b", "dhrs-A.2", "dhrs-A.3a", "dhrs-A.3b", "dhrs-A.4"}


def test_the_shipped_banks_are_valid_and_all_accounted_for():
    assert len(PAPERS) == 31
    assert all(is_valid(bank) and bank.source for bank in PAPERS.values())
    assert {case[0] for case in EXACT + PRINTED} | AD_HOC == set(PAPERS)


def test_the_shipped_banks_are_the_checked_ones(reference):
    checked = json.loads((reference / "paper-banks.json").read_text(encoding="utf-8"))
    assert {record["name"]: Bank.from_json(record) for record in checked} == PAPERS
    assert {r["name"] for r in checked if "note" in r} == {name for name, bank in PAPERS.items() if bank.note}


@pytest.mark.parametrize(("name", "method", "parameters"), EXACT)
def test_exact_examples(name, method, parameters):
    bank = construct(method, **parameters)
    assert bank.id == PAPERS[name].id
    assert not any("." in tap for f in (*bank.synthesis, *bank.analysis) for tap in f.taps)
    assert bank.note is None


def channels(bank):
    """Each channel's phase and taps, free of sign and shift, in a fixed order."""
    rows = []
    for f, g in zip(bank.synthesis, bank.analysis, strict=True):
        taps = np.concatenate([f.to_numpy(), g.to_numpy()])
        rows.append([(f.start - bank.lowpass.start) % 2, g.start - f.start, *(taps * np.sign(taps[0]))])
    return np.concatenate(
        [*sorted(rows, key=lambda row: np.round(row, 4).tolist()), bank.theta.to_numpy() if bank.theta else []]
    )


@pytest.mark.parametrize(("name", "method", "parameters", "last_digit"), PRINTED)
def test_examples_printed_as_decimals(name, method, parameters, last_digit):
    np.testing.assert_allclose(channels(construct(method, **parameters)), channels(PAPERS[name]), 0, last_digit)


@pytest.mark.parametrize(
    ("method", "parameters", "lengths"),
    [
        ("pseudospline", {"order": 5, "degree": 2}, [7, 7, 8]),
        ("pseudospline", {"order": 4, "degree": 1, "type": 3}, [6, 14]),
        ("oep", {"lowpass": "bspline:4", "moments": 2}, [7, 7, 7]),
        ("oep", {"lowpass": "bspline:4", "moments": 2, "generators": 2}, [7, 17]),
        ("oep", {"lowpass": "bspline:4", "moments": 4}, [11, 11, 11]),
        ("spline-biframe", {"order": 4}, [15, 17]),
    ],
)
def test_lengths_that_the_framelets_paper_states(method, parameters, lengths):
    assert sorted(f.length for f in construct(method, **parameters).highpass) == lengths


@pytest.mark.parametrize(
    ("name", "order", "moments"),
    [("dhrs-2.18", 2, 2), ("dhrs-2.19", 4, 4), ("dhrs-A.1a", 3, 2), ("dhrs-A.3b", 5, 5), ("dhrs-A.4", 6, 6)],
)
def test_theta_of_the_spline_examples(name, order, moments):
    assert construct("oep", lowpass=f"bspline:{order}", moments=moments).theta == PAPERS[name].theta


def test_first_pseudospline_biframe_of_section_5():
    bank = construct("pseudospline-biframe", order=4, degree=1)
    assert bank.dual_lowpass.taps == PAPERS["dhrs-table-2"].lowpass.taps
    sine_squared = np.array([1, 0, 2, 0, 1]) / 4
    for f in (*bank.highpass[1:], *bank.dual_highpass[1:]):
        np.testing.assert_allclose(abs(f.to_numpy()), 5**0.5 / 4 * sine_squared)


def test_petukhovs_corollary_on_splines():
    found = []
    for order in range(1, 52):
        try:
            construct("symmetric", lowpass=f"bspline:{order}")
            found.append(order)
        except InputError as error:
            assert "criterion fails" in str(error)
    assert found == [1, 2, 3, 7]


def test_simplest_correction_of_the_quadratic_frame_is_a_mere_filter_bank():
    bank = construct("virtual-components", bank=QUADRATIC)
    assert bank.dual_lowpass.taps == ("-1/4", "3/4", "3/4", "-1/4")
    assert [f.length for f in bank.dual_highpass] == [0, 4]
    assert "analysis refinable function is not known to be in L2" in bank.note
