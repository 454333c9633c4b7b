"""Tight frames with rational masks, which run as recursive filters."""

import math

from designer.algebra.completion import defect_factor
from designer.algebra.laurent import Laurent, centring_shift
from designer.algebra.lossless import cleared_defect, rational_highpass
from designer.algebra.numbers import BITS
from designer.algebra.quotients import Quotient, vanishes_on_circle
from designer.banks.bank import Bank, residual, symbols, theta_of
from designer.banks.filter import MAX_DENOMINATOR
from designer.banks.measures.zeros import FINEST
from designer.constructions.design import Construction
from designer.errors import InputError
from designer.mending.restoration.rational import is_sub_qmf
from designer.proofs.existence import ACCURACY


def rational_tight(lowpass: Quotient, dilation: int) -> Construction:
    """Petukhov's Theorem 3, with the solution that adds no poles but the aliases of the mask's own."""
    p, q = lowpass.polyphase(dilation)
    if (length := q.upsample(dilation).length) > MAX_DENOMINATOR:
        raise InputError(f"a denominator would have {length} taps; the limit is {MAX_DENOMINATOR}")
    if not is_sub_qmf(lowpass, dilation):
        raise InputError(f"lowpass is not sub-QMF: {_excess(p, q, dilation)}, so it has no UEP frame")
    # The mask's own denominator is the more readable, where it serves.
    if (own := lowpass.denominator).length == q.upsample(dilation).length:
        p, q = lowpass.numerator.shift(-(own.start % dilation)), own.phases(dilation)[own.start % dilation]
    highpass = (dilation == 2 and _interpolatory(p, q)) or rational_highpass(p, q, dilation)
    return Construction([(f, f) for f in (lowpass, *highpass)], "Theorem 3", dilation=dilation)


def _interpolatory(p: Laurent, q: Laurent) -> list[Quotient] | None:
    """If one phase of the mask is 1/2, its mirror image in frequency, and the defect's factor on the other phase.

    Both are symmetric if the mask is and its defect is a square, as for the Butterworth masks.
    """
    for phase, part in enumerate(p.phases(2)):
        if not ((2 * part).shift(q.start - part.start) - q).cleaned():
            root = defect_factor(cleared_defect(p, q, 2), True, BITS).upsample(2).shift(1 - phase)
            tops = [p.alternate() * (-1) ** phase, root.shift(centring_shift(root, p, 2))]
            return [Quotient(f, q.upsample(2)) for f in tops if f]
    return None


def _excess(p: Laurent, q: Laurent, dilation: int) -> str:
    import numpy as np

    angles = np.linspace(0, np.pi, 2049)
    defect = Quotient(cleared_defect(p, q, dilation), q * q.adjoint()).response(angles).real
    words = f"the sum of |a(w + 2 pi j/{dilation})|^2 exceeds 1"
    if defect.min() > -1e-12 * abs(defect).max():
        return f"{words} somewhere"
    return f"{words} by {-defect.min():.1e} at w = {angles[defect.argmin()] / math.pi / dilation:.3g} pi"


def oep_to_uep(bank: Bank) -> Construction:
    """The proof of Proposition 1.11. The framelets stay; the refinable function is filtered by a root of theta."""
    d, theta = bank.dilation, theta_of(bank)
    if bank.analysis != bank.synthesis:
        raise InputError("the bank has a dual side of its own, and only a tight bank keeps energy")
    if theta.length == 1:
        raise InputError("the bank has no theta, so it is a UEP bank already")
    if (error := residual(bank)) > ACCURACY:
        raise InputError(f"the bank's identity is off by {float(error):.1e}; see designer verify and designer polish")
    theta = (theta + theta.adjoint()) / 2
    # Rounding may have lifted a double zero off the circle.
    if vanishes_on_circle(theta) or vanishes_on_circle(theta - FINEST):
        raise InputError("theta is not positive on the whole unit circle, so the masks would have a pole there")
    root = defect_factor(theta, True, BITS)
    root /= root(1)
    lowpass, *highpass = symbols(bank.synthesis)
    filters = [Quotient(f, root) for f in (root.upsample(d) * lowpass, *highpass)]
    return Construction([(f, f) for f in filters], "the proof of Proposition 1.11", dilation=d)
