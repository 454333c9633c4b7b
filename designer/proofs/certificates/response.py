"""Response: no low-pass filter of this length is sub-QMF and meets the demands on its response.

It extends `weights`. Each of these functions of the filter is at least 0 in a bank that meets the demands:

    defect    g(u)                              for u in [0, 1]
    stopband  level^2 - |a(w)|^2                for w in the band
    passband  A(w) - level                      for w in the band; A is a symmetric filter's real amplitude
              |a(w)|^2 - level^2                without symmetry
    power     |a(w)|^2                          for any w; it says something only without symmetry
    energy    1 - the sum of the squared taps   of a with symmetry, and of |a|^2 without

The certificate weighs samples of them such that the sum is negative for every member of the family. That sum is a
concave quadratic in the member, and the energy makes it strictly so. That lets it be rounded, with a bound on the
error.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.numbers import rational, rounded
from designer.algebra.positivity import is_positive_definite
from designer.algebra.turns import working_precision
from designer.banks.demands import Demands
from designer.proofs.certificates.fields import Certificate, Malformed, Proposal, fraction_of, fractions_in, length_in
from designer.proofs.certificates.weights import are_samples
from designer.proofs.constraints.family import Families, Family
from designer.proofs.constraints.response import AffineSpace, Passage, passages_of, subspace_of

_BITS = 600
"""The weighted sum is rounded to so many bits."""


class WeightedSum(NamedTuple):
    """constant + sum_n amplitude[n] a[n] - sum_k lags[|k|] r[k] - energy |member|^2.

    Here r[k] are the taps of |a|^2.
    """

    constant: fmpq
    amplitude: list[fmpq]
    lags: list[fmpq]
    energy: fmpq


def certify(families: Families, demands: Demands, proposal: Proposal) -> Certificate | None:
    """For tight UEP banks with a free low-pass filter that meets the demands, with or without symmetry."""
    length = length_in(proposal)
    family = families.at(length)
    if demands.interpolating and not family.symmetric:
        return None  # Only a symmetric filter has a centre.
    total = weighted_sum(family, demands, proposal)
    subspace = subspace_of(family, demands.interpolating, families.is_qmf)
    if subspace is not None:
        form = negated_form(family, subspace, total)
        if not is_positive_definite(form, 400 + 8 * length):
            return None
    data = {"kind": "response", "length": length, "samples": proposal["samples"], "energy": proposal["energy"]}
    if family.symmetric:
        return Certificate(data, range(length % 2, length + 1, 2))
    return Certificate(data, range(length + 1))


def weighted_sum(family: Family, demands: Demands, proposal: Proposal) -> WeightedSum:
    """The proposal's sum, rounded up: it is at least the true sum for every filter of a bank."""
    entries = proposal.get("samples")
    energy = fraction_of(proposal.get("energy"))
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries) or energy < 0:
        raise Malformed("samples")
    with working_precision(2 * _BITS + 4 * family.length):
        total = _Sum(family, passages_of(demands))
        for entry in entries:
            total.add(entry)
        return total.rounded_up(energy)


class _Sum:
    """A `WeightedSum` in ball arithmetic, while its samples are added."""

    def __init__(self, family: Family, passages: Sequence[Passage]) -> None:
        self.family = family
        self.passages = passages
        self.constant = arb(0)
        self.amplitude = [arb(0)] * family.length
        self.lags = [arb(0)] * family.length

    def add(self, entry: Proposal) -> None:
        """The samples of one function. Their points are u for the defect, and c = cos(w/2) for the others."""
        points = fractions_in(entry, "points")
        weights = fractions_in(entry, "weights")
        if not are_samples(points, weights):
            raise Malformed("samples")
        if entry.get("of") == "defect":
            self._add_defect(points, weights)
        elif entry.get("of") == "power":
            self._add_power(points, weights, 1)
        else:
            self._add_passage(self._passage_of(entry, points), points, weights)

    def _passage_of(self, entry: Proposal, points: list[fmpq]) -> Passage:
        """The band that the entry names, if all its points lie in it."""
        for passage in self.passages:
            if (passage.name, passage.number) == (entry.get("of"), entry.get("number")):
                low, high = passage.inside
                if all(low <= c <= high for c in points):
                    return passage
        raise Malformed("samples")

    def _add_defect(self, points: list[fmpq], weights: list[fmpq]) -> None:
        """g = 1 - d sum_k r[dk] cos(kt), where cos t = 1 - 2u."""
        d = self.family.dilation
        self.constant += sum(weights)
        cosines = _weighted_chebyshev([1 - 2 * u for u in points], weights, len(self.lags[::d]))
        for k, cosine in enumerate(cosines):
            self.lags[d * k] += d * cosine

    def _add_power(self, points: list[fmpq], weights: list[fmpq], sign: int) -> None:
        """|a|^2 = sum_k r[k] cos(kw), where cos w = 2c^2 - 1."""
        cosines = _weighted_chebyshev([2 * c * c - 1 for c in points], weights, len(self.lags))
        for k, cosine in enumerate(cosines):
            self.lags[k] -= sign * cosine

    def _add_passage(self, passage: Passage, points: list[fmpq], weights: list[fmpq]) -> None:
        """A symmetric filter's amplitude is 1 at w = 0, and cannot change sign within a pass band."""
        level = passage.weak_level
        if passage.is_stopband:
            self.constant += level**2 * sum(weights)
            self._add_power(points, weights, -1)
        elif self.family.symmetric:
            # A = sum_n a[n] cos((2n - N + 1) w/2)
            self.constant -= level * sum(weights)
            length = self.family.length
            cosines = _weighted_chebyshev(points, weights, length)
            for n in range(length):
                self.amplitude[n] += cosines[abs(2 * n - length + 1)]
        else:
            self.constant -= level**2 * sum(weights)
            self._add_power(points, weights, 1)

    def rounded_up(self, energy: fmpq) -> WeightedSum:
        """In a bank no tap of a or of |a|^2 exceeds 1, so each coefficient's error is added to the constant."""
        amplitude = [rounded(rational(ball), _BITS) for ball in self.amplitude]
        lags = [rounded(rational(ball), _BITS) for ball in self.lags]
        constant = self.constant + energy
        for ball, value in zip(self.amplitude + self.lags, amplitude + lags, strict=True):
            constant += 2 * abs(ball - value)
        return WeightedSum(rational(constant.upper()), amplitude, lags, energy)


def _weighted_chebyshev(points: list[fmpq], weights: list[fmpq], count: int) -> list[arb]:
    """For each k below the count, the sum of w_i cos(k t_i), where cos t_i is the point."""
    sums = [arb(0)] * count
    for point, weight in zip(points, weights, strict=True):
        checkpoint()
        twice = arb(2 * point)
        current, following = arb(weight), arb(weight * point)
        for k in range(count):
            sums[k] += current
            current, following = following, twice * following - current
    return sums


def negated_form(family: Family, subspace: AffineSpace, total: WeightedSum) -> fmpq_mat:
    """Minus the sum, as a quadratic form in 1 and the subspace's parameters. It must be positive definite."""
    if family.symmetric:
        powers = range(family.length)
        linear = total.amplitude
        quadratic = fmpq_mat([[total.lags[abs(n - m)] for m in powers] for n in powers])
    else:
        powers = range(1 - family.length, family.length)
        linear = [-total.lags[abs(k)] for k in powers]
        quadratic = fmpq_mat(len(powers), len(powers))
    for i in range(len(powers)):
        quadratic[i, i] += total.energy

    origin, directions = subspace
    parameters = fmpq_mat([[1, *origin]] + [[0, *direction] for direction in directions])
    members = parameters * fmpq_mat([[member[n] for n in powers] for member in family.members])
    checkpoint()
    form = members * quadratic * members.transpose()
    slopes = members * fmpq_mat(len(powers), 1, linear)
    for i in range(form.nrows()):
        form[0, i] -= slopes[i, 0] / 2
        form[i, 0] -= slopes[i, 0] / 2
    form[0, 0] -= total.constant
    return form
