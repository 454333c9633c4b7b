"""Weights: no symmetric low-pass filter of this length belongs to a tight UEP bank.

1. Such a filter is a member of the length's `Family`, whose members depend linearly on some unknowns q.
2. The bank's polyphase matrix has orthonormal rows, so the QMF defect g(u; q) is at least 0 for all u in [0, 1].
3. Then every sum of w_i g(u_i; q), with points u_i in [0, 1] and weights w_i > 0, is at least 0 too.
4. The certificate gives points and weights for which that sum is negative whatever q is. So there is no such filter.

Step 4 is what is checked here. The sum is a concave quadratic in q, so exact linear algebra gives its maximum.
"""

from flint import fmpq

from designer.algebra.numbers import decimal
from designer.algebra.positivity import minimum
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, texts
from designer.proofs.constraints.family import Families, Family


def certify(families: Families, proposal: Proposal) -> Certificate | None:
    """For tight UEP banks with a free, symmetric low-pass filter and any number of generators."""
    length = length_in(proposal)
    points = fractions_in(proposal, "points")
    weights = fractions_in(proposal, "weights")
    family = families.at(length)
    if family.is_empty or not are_samples(points, weights):
        return None

    maximum = _maximum(family, points, weights)
    if maximum is None or maximum >= 0:
        return None

    data = {"kind": "weights", "length": length, "points": texts(points), "weights": texts(weights)}
    data["maximum"] = decimal(maximum, 20)
    # A zero at each end makes a shorter symmetric filter two taps longer, so the family holds those too.
    refuted = range(length % 2, length + 1, 2)
    return Certificate(data, refuted)


def are_samples(points: list[fmpq], weights: list[fmpq]) -> bool:
    """Whether each point lies in [0, 1] and has a positive weight."""
    if len(points) != len(weights):
        return False
    return all(0 <= u <= 1 for u in points) and all(weight > 0 for weight in weights)


def _maximum(family: Family, points: list[fmpq], weights: list[fmpq]) -> fmpq | None:
    """The greatest value over all q of the sum of w_i g(u_i; q); None if it has no bound."""
    highest_lag = family.length // family.dilation
    cosines = weighted_cosines(points, weights, highest_lag)
    negated_sum = {}
    for term, coefficient in family.defect_terms.items():
        # The coefficient of q_i q_j in g is an even trigonometric polynomial: a sum of taps times cosines.
        sampled = sum(tap * cosines[abs(lag)] for lag, tap in coefficient.items())
        negated_sum[term] = -sampled
    least = minimum(negated_sum, family.size)
    if least is None:
        return None
    return -least


def weighted_cosines(points: list[fmpq], weights: list[fmpq], highest: int) -> list[fmpq]:
    """For each k from 0 to the highest, the sum of w_i cos(k t_i), where sin^2(t_i / 2) is the point u_i."""
    sums = [fmpq(0)] * (highest + 1)
    for u, weight in zip(points, weights, strict=True):
        cosine = 1 - 2 * u
        current, following = weight, weight * cosine
        for k in range(highest + 1):
            sums[k] += current
            # cos((k + 2) t) = 2 cos(t) cos((k + 1) t) - cos(k t)
            current, following = following, 2 * cosine * following - current
    return sums
