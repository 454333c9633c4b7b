"""Whether true biorthogonal low-pass filters lie near the printed ones, by Krawczyk's test."""

from designer.algebra.laurent import Laurent
from designer.algebra.linear import combination, least_squares
from designer.banks.measures.zeros import FINEST
from designer.proofs.constraints.pairs import LowpassSpace, Zeros, pair_system
from designer.proofs.existence import ACCURACY
from designer.proofs.existence.completion import allowed_move


def are_enclosed(zeros: Zeros, lowpass: Laurent, dual: Laurent, symmetric: bool) -> bool:
    """At dilation 2 each high-pass filter is then the other side's low-pass filter, flipped."""
    spaces = []
    for f, rules in ((lowpass, zeros.rules), (dual, zeros.dual_rules)):
        if f.length <= rules * (zeros.dilation - 1) or (symmetric and not f.symmetry(FINEST)):
            return False
        spaces.append(LowpassSpace(zeros.dilation, rules, f.start, f.length, symmetric))
    if symmetric and lowpass.start + lowpass.end != dual.start + dual.end:
        return False
    (first, *directions), (dual_first, *dual_directions) = (space.members for space in spaces)
    start = least_squares(lowpass - first, directions) + least_squares(dual - dual_first, dual_directions)
    system = pair_system(spaces[0], spaces[1], zeros.flatness, is_biorthogonal=True)
    point = system.refined(start, 400, steps=5, damped=False)
    if point is None:
        return False
    true = first + combination(point[: len(directions)], directions)
    true_dual = dual_first + combination(point[len(directions) :], dual_directions)
    is_near = max((true - lowpass).peak(), (true_dual - dual).peak()) < ACCURACY / 2
    return is_near and system.encloses(point, allowed_move([first, *directions, *dual_directions]) / 2)
