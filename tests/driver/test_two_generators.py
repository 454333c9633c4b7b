"""Two symmetric generators under OEP and with extra sum rules, and the choice of the high-pass filters."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq
from independent import response
from searching import as_json, solved

import designer
from designer import Filter
from designer.algebra.deadline import OutOfTime
from designer.algebra.quadratics import Quadratics
from designer.banks.bank import symbols
from designer.banks.spec import Spec
from designer.programs.free import squares
from designer.programs.given.thetas import ThetaSearch
from designer.programs.highpass.merit import merit
from designer.programs.highpass.tight import completions
from designer.programs.numerics.balancing import Balanced
from designer.programs.numerics.sos import sums_of_squares
from designer.programs.refuting import argument_against
from designer.proofs.certificates.arguments import refutation
from designer.proofs.certificates.fields import Malformed
from designer.proofs.constraints.determinant import theta_families
from designer.proofs.questions.kinds import question_of

ROOT = Path(__file__).parents[2]
OEP = {"principle": "oep", "generators": 2}
CDF = Filter(-2, ("-1/8", "1/4", "3/4", "1/4", "-1/8"))


@pytest.mark.parametrize(
    ("order", "moments", "length"),
    [(2, 1, 3), (2, 2, 5), (3, 1, 4), (3, 2, 8), (3, 3, 12), (4, 1, 7), (4, 2, 11), (4, 3, 15)],
)
@pytest.mark.quick(order=[2, 3])
def test_splines_under_oep(order, moments, length):
    result = solved(moments=moments, lowpass=f"bspline:{order}", **OEP)
    assert result.length == result.lower_bound == length
    assert len(result.bank.highpass) == 2 and "none" not in result.bank.properties["symmetry"]
    if result.bank.theta:
        assert response(result.bank.theta, np.linspace(0, np.pi, 500)).real.min() > 0


def test_a_theta_far_from_the_shortest_one_is_among_the_solutions():
    result = solved(moments=3, lowpass="bspline:3", all=True, **OEP)
    known = designer.load(ROOT / "tests" / "claims" / "oep-length-12.json").theta.to_numpy()
    assert any(np.allclose(bank.theta.to_numpy(), known, atol=1e-14) for bank in result.banks)


@pytest.mark.parametrize(("taps", "moments"), [((3, 4, 2, 4, 3), 2), ((-1, 0, 9, 16, 9, 0, -1), 1)])
@pytest.mark.quick(moments=[2])
def test_other_filters_than_splines(taps, moments):
    assert solved(moments=moments, lowpass=taps, **OEP).proved_shortest


def arguments_of(result):
    for certificate in result["certificates"]:
        for types in certificate.get("degrees", [certificate.get("types", {})]):
            yield from types.values()


@pytest.mark.exhaustive
def test_a_filter_that_is_not_sub_qmf_needs_a_long_theta():
    result = solved(moments=1, lowpass=CDF, **OEP)
    assert result.length == result.lower_bound == 13


def test_solutions_with_a_negative_theta_are_refuted():
    # -theta has the determinant of theta, so here there are real solutions, and all of them are negative.
    spec = Spec(2, lowpass="bspline:3", **OEP)
    true = theta_families(question_of(spec).lowpass, 2, 8)[-1]
    negated = replace(true, members=tuple(-f for f in true.members))
    assert argument_against(negated, "1") is None
    argument = ThetaSearch(question_of(spec), question_of(spec).lowpass)._arguments(negated)["1"]
    assert argument["inequalities"] and refutation(negated, "1", argument)
    assert not refutation(true, "1", argument)
    for change in ({"point": "2"}, {"weight": "-1"}, {"of": "x"}):
        with pytest.raises(Malformed):
            refutation(
                negated, "1", argument | {"inequalities": [entry | change for entry in argument["inequalities"]]}
            )


def test_a_determinant_certificate_needs_every_degree_and_its_own_spec():
    result = solved(moments=3, lowpass="bspline:3", **OEP)
    (certificate,) = (c for c in result.certificates if c["kind"] == "determinant")
    assert question_of(result.spec).certify(certificate)
    assert not question_of(result.spec).certify(certificate | {"degrees": certificate["degrees"][1:]})
    assert not question_of(result.spec).certify(certificate | {"length": 12})
    for change in ({"generators": 3}, {"symmetric": False}, {"moments": 2}, {"lowpass": "bspline:2"}):
        assert not question_of(Spec.from_json(result.spec.to_json() | change)).certify(certificate)


@pytest.mark.parametrize(("order", "moments"), [(3, 2), (3, 3), (4, 2)])
@pytest.mark.quick(order=[3], moments=[2])
def test_no_argument_refutes_a_theta_that_has_a_bank(order, moments):
    result = solved(moments=moments, lowpass=f"bspline:{order}", **OEP)
    family = theta_families(question_of(result.spec).lowpass, moments, result.length)[-1]
    places = [("theta", fmpq(1, 2)), ("diagonal", fmpq(1))]
    assert not (refutation(family, "1", {"by": "sign"}) or argument_against(family, "1"))
    assert not argument_against(family, "1", places)


@pytest.mark.exhaustive
def test_extra_sum_rules_are_proved_by_sums_of_squares():
    result = as_json(solved(moments=5, sum_rules=9, generators=2))
    assert result["length"] == result["lower_bound"] == 26
    assert "sos" in {argument["by"] for argument in arguments_of(result)}


@pytest.mark.parametrize("field", ["change", "mixing", "multipliers", "squares", "margin", "degree"])
def test_an_altered_sum_of_squares_is_rejected(field):
    family = question_of(Spec(5, 9, 2)).families.at(23)
    argument = argument_against(family, "1")
    assert argument["by"] == "sos"
    rows = argument["squares"][0] if field == "squares" else argument[field]
    if isinstance(rows, list):
        rows[0] = " ".join(str(2 * fmpq(*map(int, word.split("/")))) for word in rows[0].split())
    else:
        argument[field] = str(2 * int(rows)) if field == "margin" else rows + 1
    assert refutation(family, "1", argument) is None


@pytest.mark.parametrize(("distance", "apart"), [(fmpq(21, 10), True), (fmpq(19, 10), False)])
def test_a_sum_of_squares_is_found_for_circles_that_do_not_meet(distance, apart):
    first = {(1, 1): 1, (2, 2): 1, (0, 0): -1}
    second = first | {(0, 1): -2 * distance, (0, 0): distance**2 - 1}
    assert any(sums_of_squares(Balanced(Quadratics(2, (first, second)), 1), 2)) == apart


def test_under_a_time_limit_a_bank_comes_before_a_slow_proof(monkeypatch):
    def too_slow(family, kind):
        raise OutOfTime

    monkeypatch.setattr(squares, "argument_against", too_slow)
    monkeypatch.setattr(squares, "_SLOW", 7)
    result = designer.search(moments=9, generators=2, time_limit=1000, store=False)
    assert result.length == 34 > result.lower_bound
    assert designer.check(result) == []


@pytest.mark.exhaustive
def test_under_oep_a_bank_comes_first_too(monkeypatch):
    def too_slow(self, length):
        raise OutOfTime

    monkeypatch.setattr(ThetaSearch, "banks", too_slow)
    result = designer.search(moments=3, lowpass="bspline:4", time_limit=1000, store=False, **OEP)
    assert result.length == 15 and "first bank" in " ".join(result.notes)


@pytest.mark.parametrize(("moments", "rules", "lengths"), [(3, 6, [9, 9, 7]), (2, 5, [7, 7, 5]), (3, 7, [10, 10, 8])])
def test_the_high_pass_filters_have_the_fewest_taps(moments, rules, lengths):
    assert solved(moments=moments, sum_rules=rules, generators=2, symmetric=False).bank.properties["lengths"] == lengths


def test_among_equally_short_filters_the_best_localised_is_taken():
    result = solved(moments=3, sum_rules=7, generators=2, symmetric=False)
    mask = question_of(Spec(3, lowpass="pseudospline:7,2")).lowpass
    merits = [
        merit(result.spec, bank[1:]) for bank in completions(result.spec, lambda bits: mask.symbol, mask.defect, 64)
    ]
    assert merit(result.spec, symbols(result.bank.highpass)) <= min(merits) < max(merits)


def beats_the_search(bank):
    measured = bank.properties
    result = solved(
        moments=min(measured["vanishing_moments"]),
        sum_rules=measured["sum_rules"],
        generators=len(bank.highpass),
        symmetric="none" not in measured["symmetry"],
        dilation=bank.dilation,
    )
    return (bank.length, sum(measured["lengths"])) < (result.length, sum(result.bank.properties["lengths"]))


def uep_banks(path):
    banks = map(designer.Bank.from_json, json.loads(path.read_text()))
    return [bank for bank in banks if not bank.theta and not bank.dual_highpass]


def test_no_bank_of_the_papers_beats_the_search():
    banks = uep_banks(ROOT / "catalogs" / "papers.json")
    assert banks and [bank.name for bank in banks if beats_the_search(bank)] == []


@pytest.mark.exhaustive
def test_no_published_bank_beats_the_search(reference):
    banks = uep_banks(reference / "published-banks.json")
    assert banks and [bank.name for bank in banks if beats_the_search(bank)] == []


@pytest.mark.parametrize("length", [7, 9])
def test_a_least_length_of_the_other_parity_is_met_under_oep(length):
    assert solved(moments=2, lowpass="bspline:3", principle="oep", min_length=length).length == length
