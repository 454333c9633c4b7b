"""Each of Daubechies' filters, followed from the half shift to the quarter shift by Newton's method."""

from collections.abc import Iterator
from functools import lru_cache

from flint import acb, acb_poly, arb, arb_mat, arb_poly, fmpq

from designer.algebra.factorisation import SpectralFactors
from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import Vector
from designer.algebra.newton import Iterate, converge
from designer.algebra.numbers import BITS, rational, sqrt
from designer.algebra.turns import working_precision
from designer.banks.masks.line import flat_factor
from designer.proofs.constraints.quarter_shift import QUARTER, QuarterShift

_FIRST_STEP = fmpq(1, 32)
_MAX_STEPS = 120


class Paths:
    """Bit k of a path's number chooses between the two ways to take root number k. The last root's choice is fixed,
    since to turn all of them only reverses or conjugates the filter, and gives the same bank."""

    def __init__(self, form: QuarterShift) -> None:
        self.form = form
        self._flat = flat_factor(2 * form.moments, form.moments)
        self.choices = max(form.moments // 2 - 1, 0)
        self._span = lru_cache(maxsize=None)(self._exact_span)
        self._factors = SpectralFactors(Laurent.from_y(self._flat), form.bits)
        with working_precision(2 * form.bits):
            self._upper_roots = [y for y, _ in self._flat.numer().complex_roots() if y.imag > 0]

    def end(self, number: int) -> Vector | None:
        """The point at the quarter shift, to at least 60 bits. None if the path is lost."""
        shift = fmpq(1, 2)
        step = _FIRST_STEP
        with working_precision(self.form.bits):
            point = arb_mat([[x] for x in self._start(number)])
            slope = point * 0
            for _ in range(_MAX_STEPS):
                found = self._corrected(point + slope * step, shift - step, 14)
                if found is None:
                    step /= 2
                    continue
                slope = (found - point) * (1 / step)
                point = found
                shift -= step
                if shift == QUARTER:
                    break
                # The shifts stay on a binary grid, so that paths share their spans.
                if step < _FIRST_STEP and (shift / step / 2).q == 1:
                    step *= 2
            found = self._corrected(point, QUARTER, 60) if shift == QUARTER else None
        return None if found is None else list(map(rational, found.entries()))

    def refined(self, point: Vector) -> Vector | None:
        with working_precision(BITS + 2 * self.form.bits):
            found = self._corrected(arb_mat([[x] for x in point]), QUARTER, BITS, 9)
        return None if found is None else list(map(rational, found.entries()))

    def _start(self, number: int) -> Vector:
        """The phases of a real Daubechies filter, or the two parts of one phase of a symmetric complex one."""
        moments = self.form.moments
        spline = box(2) ** moments
        if not self.form.is_complex:
            taps = (spline * self._factors[number] * sqrt(2)).taps
            return taps[::2] + taps[1::2]
        symbol = acb_poly(arb_poly(spline.poly)) * 2
        for k, root in enumerate(self._upper_roots):
            y = root.conjugate() if number >> k & 1 else root
            # z (1 - sin^2(w/2) / y)
            symbol *= acb_poly([1 / (4 * y), 1 - 1 / (2 * y), 1 / (4 * y)])
        even: list[acb] = symbol.coeffs()[::2]
        return [rational(tap.real) for tap in even] + [rational(tap.imag) for tap in even]

    def _exact_span(self, shift: fmpq, bits: int) -> arb_mat:
        with working_precision(bits):
            return arb_mat(self.form.span(shift)).mid()

    def _corrected(self, guess: arb_mat, shift: fmpq, bits: int, steps: int = 6) -> arb_mat | None:
        """Each step must be far shorter than the last, or the guess may have strayed to another path."""
        best = converge(self._steps(guess, shift, bits), bits, steps, patience=0, gain=3).best
        return best.point if best.reaches(bits) else None

    def _steps(self, point: arb_mat, shift: fmpq, bits: int) -> Iterator[Iterate[arb_mat]]:
        """For the equations Q(x) = e with Jacobian A, the next x solves A x = Q + e within the span.

        The step's size stands for the residual, which says little in equations as badly conditioned as these.
        """
        size = self.form.moments
        span = self._span(shift, self.form.bits if bits < BITS else BITS + 2 * self.form.bits)
        while True:
            jacobian = _jacobian(point.entries(), size)
            right = jacobian * point * fmpq(1, 2)
            right[0, 0] += 1
            try:
                weights = (jacobian * span).mid().solve(right.mid(), algorithm="approx")
            except ZeroDivisionError:
                yield Iterate(point, fmpq(1))
                return
            following = (span * weights).mid()
            move = max(abs(rational(change)) for change in (following - point).entries())
            point = following
            yield Iterate(point, move)


def _jacobian(point: list[arb], size: int) -> arb_mat:
    """That of the lags of |f|^2 + |g|^2."""
    zeros = [arb(0)] * size
    entries: list[arb] = []
    for lag in range(size):
        for taps in (point[:size], point[size:]):
            later = taps[lag:] + zeros[:lag]
            earlier = zeros[:lag] + taps[: size - lag]
            entries += map(arb.__add__, later, earlier)
    return arb_mat(size, 2 * size, entries)
