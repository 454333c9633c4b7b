"""No symmetric low-pass filter of this length is sub-QMF: a weighted sum of samples of its defect is always negative.

The defect is concave in the unknowns q, so the sum's maximum is one pivot of an exact L D L^T factorisation.
"""

from flint import fmpq

from designer.algebra.numbers import decimal
from designer.algebra.positivity import pivots
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Proposal, fractions_in, length_in, texts
from designer.proofs.constraints.family import family_of, has_symmetric_family


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    length, points, weights = length_in(proposal), fractions_in(proposal, "points"), fractions_in(proposal, "weights")
    if not has_symmetric_family(spec) or (family := family_of(spec, length)).size < 0 or len(points) != len(weights):
        return None
    if not all(0 <= u <= 1 for u in points) or not all(weight > 0 for weight in weights):
        return None
    cosines = _weighted_cosines(points, weights, length // spec.dilation + 1)
    # The constant q_0 = 1 goes last, so that the last pivot is the minimum.
    matrix = [[fmpq(0)] * (family.size + 1) for _ in range(family.size + 1)]
    for (i, j), g in family.defect_terms.items():
        total = sum((tap * cosines[abs(n)] for n, tap in g.items()), fmpq(0))
        matrix[i - 1][j - 1] = matrix[j - 1][i - 1] = -total if i == j else -total / 2
    if (diagonal := pivots(matrix)) is None or diagonal[-1] <= 0:
        return None
    data = {"kind": "weights", "length": length, "points": texts(points), "weights": texts(weights)}
    return Certificate(data | {"maximum": decimal(-diagonal[-1], 20)}, range(length % 2, length + 1, 2))


def _weighted_cosines(points: list[fmpq], weights: list[fmpq], count: int) -> list[fmpq]:
    """The weighted sums of cos(k t), where sin^2(t/2) is the point."""
    sums = [fmpq(0)] * count
    for u, weight in zip(points, weights, strict=True):
        current, following = weight, weight * (1 - 2 * u)
        for k in range(count):
            sums[k] += current
            current, following = following, 2 * (1 - 2 * u) * following - current
    return sums
