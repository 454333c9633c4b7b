"""Whether a refinable function's integer shifts are stable, decided from its low-pass filter in exact arithmetic.

They are unstable exactly when the filter vanishes at all d aliases of one frequency, or at the other aliases of each
frequency in a cycle of w -> dw (Jia and Wang 1993, for d = 2).
"""

import math
from functools import reduce

from flint import fmpq, fmpq_poly, fmpz_poly

from designer.algebra.laurent import Laurent, box
from designer.algebra.numbers import rational
from designer.algebra.positivity import negative_point
from designer.algebra.quotients import vanishes_on_circle


def has_stable_shifts(lowpass: Laurent, dilation: int, noise: fmpq) -> bool | None:
    """None if that depends on taps that are known only to within the noise."""
    if _passes_low_band(lowpass, dilation, noise):
        return True
    if noise:
        return None
    common = reduce(fmpq_poly.gcd, (phase.poly for phase in lowpass.phases(dilation) if phase))
    return not vanishes_on_circle(Laurent(common)) and not _has_cycle(lowpass, dilation)


def _passes_low_band(a: Laurent, dilation: int, noise: fmpq) -> bool:
    """With no zero for |w| <= pi / d, the function's Fourier transform has none on [-pi, pi] (Cohen's condition)."""
    edge = rational(math.ceil(1024 * math.sin(math.pi / (2 * dilation)) ** 2 + 0.001)) / 1024
    floor = (a.length * noise + fmpq(1, 2**40)) ** 2
    power = (a.rounded(64) * a.rounded(64).adjoint()).in_y()
    return negative_point(power(fmpq_poly([0, edge])) - floor) is None


def _has_cycle(a: Laurent, dilation: int) -> bool:
    """A cycle consists of roots of unity of an order n prime to d, and a rational filter treats all of those alike."""
    rest = a.poly
    while not (quotient := divmod(rest, box(dilation).poly))[1]:
        rest = quotient[0]
    orders = {factor.is_cyclotomic() for factor, _ in rest.numer().factor()[1]}
    for n in {order // dilation for order in orders if order > dilation and order % dilation == 0}:
        cyclotomic = fmpz_poly.cyclotomic(n)
        if math.gcd(n, dilation) == 1 and rest % fmpq_poly(cyclotomic.inflate(dilation) // cyclotomic) == 0:
            return True
    return False
