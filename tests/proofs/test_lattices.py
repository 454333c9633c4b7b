"""Certificates in several variables: they hold where they should, and never where a bank exists."""

from copy import deepcopy
from dataclasses import replace
from fractions import Fraction

import pytest
from lattice_banks import bank_from, tensor
from searching import as_json, solved

import designer
from designer import Filter
from designer.banks.spec import Spec
from designer.programs.lattice import gram
from designer.proofs.existence.exact import holds_exactly
from designer.proofs.questions.kinds import question_of

NOT_SUB_QMF = Filter((0, 0), [[f"{tap}/16" for tap in (-1, 2, 6, 2, -1)]] * 2)


def quincunx():
    return as_json(solved(moments=2, dimension=2, dilation="quincunx", group="square"))


def box_spline():
    return as_json(solved(moments=1, lowpass="boxspline:1,1,1", dimension=2, symmetric=False))


def altered(data, path, value):
    data = place = deepcopy(data)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value(place[path[-1]]) if callable(value) else value
    return data


@pytest.mark.parametrize(
    ("result", "path", "value"),
    [
        (box_spline, ["generators_bound"], 6),
        (box_spline, ["lower_bound"], 4),
        (box_spline, ["format"], 1),
        (box_spline, ["spec", "symmetric"], True),
        (box_spline, ["spec", "generators"], 4),
        (box_spline, ["spec", "group"], "square"),
        (box_spline, ["spec", "lowpass"], "bspline:2"),
        (box_spline, ["spec", "dilation"], [[0, 2], [2, 0]]),
        (box_spline, ["bank", "highpass", 0, "start", 0], lambda start: start + 1),
        (box_spline, ["bank", "highpass"], lambda filters: filters[1:]),
        (box_spline, ["properties", "sobolev"], 2.5),
        (quincunx, ["generators_bound"], 2),
        (quincunx, ["spec", "moments"], 1),
        (quincunx, ["certificates", 0, "length"], 4),
        (quincunx, ["certificates", 0, "centres"], []),
        (quincunx, ["certificates", 0, "centres", 0, "weights", 0], "-1"),
        (quincunx, ["certificates", 0, "centres", 0, "points"], lambda points: ["0 0"] * len(points)),
        (quincunx, ["certificates", 0, "centres", 0, "points"], lambda points: ["1"] * len(points)),
        (quincunx, ["certificates", 0, "centres", 0, "maximum"], "-7"),
        (quincunx, ["certificates", 0, "kind"], "squares"),
    ],
)
@pytest.mark.exhaustive
def test_an_altered_result_is_rejected(result, path, value):
    assert designer.check(altered(result(), path, value))


@pytest.mark.parametrize(
    ("spec", "length"),
    [
        (Spec(moments=2, dilation="quincunx"), 3),
        (Spec(moments=2, dimension=2, group="square"), 5),
        (Spec(moments=1, lowpass=NOT_SUB_QMF, symmetric=False), 5),
        (Spec(moments=1, lowpass=NOT_SUB_QMF, symmetric=False, radius="1e-4"), 5),
    ],
)
def test_the_gram_sdp_refutes_a_box(spec, length):
    (proposal,) = gram.refutations(question_of(spec).identity, length)
    certificate = question_of(spec).certify(proposal)
    assert length in certificate.lengths and length + 1 not in certificate.lengths
    assert question_of(spec).certify(certificate.data).data == certificate.data
    negated = altered(proposal, ["centres", 0, "multipliers", 0], "-1")
    assert question_of(spec).certify(negated) is None


def test_a_gram_certificate_does_not_reach_a_filter_that_has_a_bank():
    spec = Spec(moments=1, lowpass=NOT_SUB_QMF, symmetric=False)
    (proposal,) = gram.refutations(question_of(spec).identity, 5)
    spline = Filter((0, 0), [[f"{tap}/32" for tap in (1, 4, 6, 4, 1)]] * 2)
    assert question_of(replace(spec, lowpass=spline)).certify(proposal) is None
    assert question_of(replace(spec, radius="0.2")).certify(proposal) is None
    assert not list(gram.refutations(question_of(replace(spec, lowpass=spline)).identity, 5))


def test_a_point_where_the_defect_is_positive_proves_nothing():
    spec = Spec(moments=1, lowpass=NOT_SUB_QMF)
    finding = question_of(spec).certify({"kind": "obstruction"}).data
    assert float(finding["defect"]) < 0 and question_of(spec).certify(finding | {"point": ["0", "0"]}) is None


def test_exact_existence_needs_exactly_the_given_filter():
    data, tiny = as_json(solved(moments=1, lowpass="bspline:1", dimension=2)), Fraction(1, 10**50)
    taps = [[str(Fraction(1, 4) + tiny), str(Fraction(1, 4) - tiny)], ["1/4", "1/4"]]
    data["spec"]["lowpass"] = {"start": [0, 0], "taps": taps}
    assert designer.check(data)[-1] == "existence is stated as exact, which is not borne out"


def test_exact_existence_needs_exact_symmetry():
    sine, cosine = Fraction(2 * 10**50, 10**100 + 1), Fraction(10**100 - 1, 10**100 + 1)
    low, odd, other, even = tensor([[1, 1], [1, -1]], [[1, 1], [1, -1]]).astype(object) * Fraction(1, 4)
    stack = [low, cosine * odd + sine * even, other, cosine * even - sine * odd]
    bank = bank_from([taps.astype(str) for taps in stack])
    assert holds_exactly(
        bank, question_of(Spec(moments=1, lowpass="bspline:1", dimension=2, symmetric=False)).sides(bank)
    )
    assert not holds_exactly(bank, question_of(Spec(moments=1, lowpass="bspline:1", dimension=2)).sides(bank))


@pytest.mark.exhaustive
def test_an_enclosure_is_claimed_only_where_it_is_borne_out():
    regular = solved(moments=1, lowpass="bspline:3", dilation="quincunx", symmetric=False, dimension=2)
    assert regular.existence == "enclosure"
    assert designer.check(as_json(regular) | {"existence": "exact"})


@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ({"lowpass": "bspline:1"}, 1),
        ({"moments": 2}, 2),
        ({"lowpass": "bspline:4", "symmetric": False}, 2),
        ({"lowpass": "bspline:4"}, 3),
        ({"lowpass": "bspline:7"}, 2),
        ({"lowpass": "bspline:2", "dilation": 5}, 5),
        ({"lowpass": "pseudospline:4,3", "symmetric": False}, 1),
        ({"lowpass": "pseudospline:2,1", "dimension": 2, "symmetric": False}, 3),
    ],
    ids=str,
)
def test_the_bound_on_generators_is_that_of_known_banks(options, bound):
    assert question_of(Spec(**{"moments": 1} | options)).generators_bound() == bound
