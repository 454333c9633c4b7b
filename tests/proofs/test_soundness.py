"""No certificate may be had for a length at which a bank exists."""

import json
import random
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from searching import solved

import designer
from designer.banks.spec import Spec
from designer.programs.refuting import argument_against
from designer.proofs.certificates.arguments import refutation
from designer.proofs.existence.exact import holds_exactly
from designer.proofs.questions.kinds import question_of

PAPERS = json.loads((Path(__file__).parents[2] / "catalogs" / "papers.json").read_text())


@pytest.mark.parametrize("name", [bank["name"] for bank in PAPERS])
@pytest.mark.quick(name=[bank["name"] for bank in PAPERS if not bank["name"].startswith(("dh-", "dhrs-table-2"))])
@pytest.mark.exhaustive
def test_no_published_bank_is_below_the_bound_of_its_class(name):
    bank = designer.load(name)
    measured = bank.properties
    if bank.dual_highpass:
        options = {"moments": min(measured["dual_vanishing_moments"]), "filter_bank": True}
        result = solved(name, symmetric="none" not in measured["dual_symmetry"], **options)
        assert result.lower_bound <= max(measured["dual_lengths"])
        return
    options = {"moments": min(measured["vanishing_moments"]), "generators": len(bank.highpass)}
    options["symmetric"] = "none" not in measured["symmetry"]
    assert solved(lowpass=bank.lowpass, principle="oep" if bank.theta else "uep", **options).lower_bound <= bank.length
    if not bank.theta:
        assert solved(sum_rules=measured["sum_rules"], **options).lower_bound <= bank.length


@pytest.mark.parametrize("moments", [2, 4, 7])
def test_no_weights_refute_a_length_that_has_a_bank(moments):
    pick, length = random.Random(moments), solved(moments=moments).length
    for _ in range(50):
        count = pick.randint(1, 5)
        points = [f"{pick.randint(-20, 120)}/100" for _ in range(count)]
        weights = [str(pick.randint(-2, 9) * 10 ** pick.randint(0, 6)) for _ in range(count)]
        assert not question_of(Spec(moments)).certify(
            {"kind": "weights", "length": length, "points": points, "weights": weights}
        )


@pytest.mark.parametrize(("moments", "rules"), [(2, 2), (3, 3), (4, 4), (1, 7), (2, 5)])
def test_no_argument_refutes_two_generators_where_they_exist(moments, rules):
    length = solved(moments=moments, sum_rules=rules, generators=2).length
    family = question_of(Spec(moments, rules, 2)).families.at(length)
    kinds = ("1", "u", "1-u", "u(1-u)")
    assert not all(refutation(family, kind, {"by": "sign"}) or argument_against(family, kind) for kind in kinds)


@pytest.mark.parametrize(("symmetric", "length"), [(True, 4), (True, 5), (False, 3)])
def test_brute_force_over_placements_agrees_with_the_dual_bound(symmetric, length):
    synthesis = [f.to_numpy() for f in designer.load("dhrs-2.16").synthesis]

    def columns(f, zeros, start, size, sign):
        basis = np.eye(size - len(zeros) + 1)
        for taps in basis + sign * basis[::-1]:
            column = np.zeros((2, 40))
            for (n, x), (m, y) in product(enumerate(f), enumerate(np.convolve(taps, zeros), start)):
                column[n % 2, 20 + m - n] += 2 * x * y
            yield column.ravel()

    shapes = list(product((length, length - 1), (1, -1))) if symmetric else [(length, 0)]
    choices = [
        [list(columns(f, [1, -2, 1] if i else [1], start, *shape)) for start in range(-4, 3) for shape in shapes]
        for i, f in enumerate(synthesis)
    ]
    target = np.tile(np.eye(40)[20], 2)
    matrices = (np.array([*low, *first, *second]).T for low, first, second in product(*choices))
    exists = any(np.abs(matrix @ np.linalg.lstsq(matrix, target)[0] - target).max() < 1e-9 for matrix in matrices)
    assert exists == (solved("dhrs-2.16", moments=2, symmetric=symmetric, filter_bank=True).lower_bound <= length)


@pytest.mark.parametrize(
    ("name", "exact"), [("dhrs-2.19", True), ("dhrs-A.1b", True), ("dh-5.4", True), ("dhrs-A.2", False)]
)
def test_radicals_are_checked_exactly(name, exact):
    assert holds_exactly(designer.load(name)) == exact


def test_an_error_below_the_working_precision_is_not_exact():
    data = designer.load("dhrs-2.16").to_json()
    data["highpass"][1]["taps"][0] += " * (1 + 1e-400)"
    assert not holds_exactly(designer.Bank.from_json(data))
