"""Whether a true tight bank on an exact low-pass filter lies near the printed one, by Krawczyk's test."""

from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.linear import least_squares
from designer.algebra.positivity import negative_point
from designer.banks.measures.zeros import FINEST
from designer.proofs.constraints.band import Slot, TightIdentity, minors
from designer.proofs.constraints.windows import Window
from designer.proofs.existence import ACCURACY
from designer.proofs.existence.completion import allowed_move


def is_enclosed(identity: TightIdentity, theta: Laurent, highpass: list[Laurent]) -> bool:
    """The true filters have the printed ones' supports and symmetries, and solve the band matrix's equations."""
    mask = identity.mask
    band = identity.band(mask.symbol.length + mask.dilation * max(theta.end, 0))
    if band is None or not identity.is_divisible:
        return False

    zeros = (ONE - Z) ** identity.moments
    bases = [band.basis(_slot_of(f, identity), 0) for f in highpass]
    start = least_squares(theta - band.thetas[0], band.thetas[1:])
    for f, basis in zip(highpass, bases, strict=True):
        start += least_squares(f // zeros, basis)
    system = band.system(bases).independent()
    point = system.refined(start, 320, steps=4)
    if point is None:
        return False

    true_theta, true_highpass = band.solution(bases, point)
    for true, printed in zip([true_theta, *true_highpass], [theta, *highpass], strict=True):
        if (true - printed).peak() >= ACCURACY:
            return False
    # Each tap of the enclosed theta is within ACCURACY of this one's, and it must be non-negative too.
    if negative_point(true_theta.in_y() - true_theta.length * ACCURACY) is not None:
        return False
    directions = list(band.thetas)
    for basis in bases:
        directions += [p * 2**identity.moments for p in basis]
    return system.encloses(point, allowed_move(directions))


def _slot_of(f: Laurent, identity: TightIdentity) -> Slot:
    """The slot that a printed high-pass filter seems to fill. A wrong guess can only make the test fail."""
    p = f // (ONE - Z) ** identity.moments
    sign = 0
    if identity.symmetric:
        sign = f.symmetry(FINEST) * (-1) ** identity.moments
    cleaned = [minor.cleaned(ACCURACY) for minor in minors(identity.mask.symbol, f, identity.mask.dilation)]
    used = [minor for minor in cleaned if minor]
    first = min((minor.start for minor in used), default=0)
    last = max((minor.end for minor in used), default=-1)
    return Slot(Window(p.start, p.length, sign), range(first, last + 1))
