"""Where a dual low-pass filter lies. Tables and names seldom say, and a shift by one sample changes the question."""

from flint import fmpq

from designer.algebra.laurent import Laurent
from designer.banks.filter import symbol
from designer.banks.spec import Spec


def facing_shift(lowpass: Laurent, dual: Laurent) -> int:
    """The shift of the dual filter that brings the two centres of mass together."""
    gap = sum(n * tap for n, tap in lowpass.items()) - sum(n * tap for n, tap in dual.items())
    return int((gap + fmpq(1, 4)).floor())


def must_be_placed(spec: Spec) -> bool:
    """Whether the dual low-pass filter has no offset of its own, or can only lie opposite the primal one.

    With theta = 1 and a vanishing moment on each side, the two centres of mass agree.
    """
    if isinstance(spec.dual_lowpass, str):
        return True
    highpass = [symbol(f) for f in spec.synthesis.highpass] if spec.synthesis else []
    return spec.principle == "uep" and all(1000 * abs(f(1)) <= f.peak() for f in highpass)
