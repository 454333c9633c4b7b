"""Boxes that are too small for the zeros that the spec demands."""

from bisect import bisect_left

from designer.banks.spec import Spec
from designer.proofs.lattice.family import families_of
from designer.proofs.lattice.mask import lattice_lowpass_of


def least_length(spec: Spec) -> int:
    # On a box of side n, the polynomials of degree s (n - 1) are all the functions there are.
    least = 1 + -(-spec.moments // spec.dimension)
    if spec.synthesis:
        return least
    if spec.lowpass:
        return max(least, lattice_lowpass_of(spec).symbol.length)
    # Doubling keeps to small boxes where it can.
    limit, enough = spec.length_limit, least
    while enough <= limit and not families_of(spec, enough):
        least, enough = enough + 1, limit + 1 if enough == limit else min(2 * enough, limit)
    return least + bisect_left(range(least, enough), True, key=lambda length: bool(families_of(spec, length)))
