"""Selesnick's pairs, whose trees share all but an all-pass factor that delays by about half a sample.

With D the denominator of that all-pass filter and E its mirror image, the low-pass filters are D F and E F ("The design
of approximate Hilbert transform pairs of wavelet bases", 2002). With two generators the high-pass filters are
E(-z) F_l and D(-z) F_l ("The double-density dual-tree DWT", 2004).
"""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from designer.algebra.factorisation import SpectralFactors
from designer.algebra.laurent import ONE, Laurent, Y, box, flip
from designer.algebra.linear import nearly_solve_polynomial
from designer.algebra.numbers import sqrt

Symbols = list[Laurent]
"""One tree's filters, the low-pass one first."""

_NEGLIGIBLE = fmpq(1, 2**300)


@dataclass(frozen=True)
class Outline:
    """What both trees have. Their filters lie on the taps 0, ..., length - 1."""

    moments: int
    generators: int
    length: int

    @property
    def sum_rules(self) -> int:
        """With two generators, twice the moments as in Selesnick's pairs, as far as the length allows."""
        if self.generators == 1:
            return self.moments
        beside_allpass = self.length - self.moments - 4
        return max(min(2 * self.moments, beside_allpass), self.moments + 1)

    @property
    def allpass_degree(self) -> int:
        return (self.length - self.moments - self.sum_rules) // 2


class CommonFactors:
    """The pairs of an outline, one for each spectral factor. They are all equally smooth.

    With two generators they may be a tap shorter than the outline.
    """

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._allpass = thiran(outline.allpass_degree)
        self._zeros = box(2) ** outline.sum_rules
        # The power |a|^2 has the factor `passed`, and 1 - |a|^2 the factor `stopped`: Bezout's identity gives both.
        passed = _power(self._allpass * self._zeros)
        stopped = _power(self._allpass.alternate()) * Y**outline.moments
        _, lowpass_rest, highpass_rest = passed.in_y().xgcd(stopped.in_y())
        self._lowpass_power = _power(self._zeros) * Laurent.from_y(lowpass_rest)
        self._highpass_power = Y**outline.moments * Laurent.from_y(highpass_rest)
        self._lowpass_factors = SpectralFactors(Laurent.from_y(lowpass_rest))
        self.count = self._lowpass_factors.count
        if outline.generators == 2:
            determinant = self._highpass_power * self._highpass_power.alternate()
            determinant -= self._lowpass_power * self._lowpass_power.alternate()
            self._minors = SpectralFactors(determinant.phases(2)[0])
            self.count *= self._minors.count

    def __getitem__(self, number: int) -> tuple[Symbols, Symbols]:
        """Both trees. The second is the later one."""
        minor_number, lowpass_number = divmod(number, self._lowpass_factors.count)
        common = self._zeros * self._lowpass_factors[lowpass_number]
        if common(1) < 0:
            common = -common
        mirror = self._allpass.mirrored()
        first = [self._allpass * common]
        second = [mirror * common]
        if self._outline.generators == 1:
            for tree in (first, second):
                tree.append(flip(tree[0]).shift(self._outline.length - 2))
            return first, second
        for factor in self._highpass_factors(common, self._minors[minor_number].upsample(2)):
            first.append(mirror.alternate() * factor)
            second.append(self._allpass.alternate() * factor)
        return first, second

    def _highpass_factors(self, common: Laurent, minor: Laurent) -> Symbols:
        """F_1 and F_2 with the given minor F_1(z) F_2(-z) - F_2(z) F_1(-z), up to a shift.

        The identity prescribes W W* for the matrix W of F_l(z) and F_l(-z). Multiplied by the adjugate of W, that
        equation becomes linear in W.
        """
        power = self._highpass_power
        alias = common.adjoint() * common.alternate() * -((-1) ** self._outline.allpass_degree)
        units = [ONE.shift(n) for n in range(common.length)]
        images = [unit.alternate() * power - unit * alias for unit in units]
        for shift in range(1, 2 * common.length - minor.length, 2):
            minors = [minor.shift(shift) * unit.adjoint() for unit in units]
            columns = [[-right, -left] for left, right in zip(images, minors, strict=True)]
            columns += [[left, -right] for left, right in zip(images, minors, strict=True)]
            solution = nearly_solve_polynomial(columns, [Laurent(), Laurent()], _NEGLIGIBLE)
            if solution is None or not solution[1]:
                continue
            taps = solution[1][0]
            scale = sqrt(power[0] / sum(tap * tap for tap in taps))
            return [Laurent(taps[: len(units)]) * scale, Laurent(taps[len(units) :]) * scale]
        raise ArithmeticError("the common factor has no high-pass filters of this length")


def thiran(degree: int) -> Laurent:
    """The denominator, with sum 1, of the all-pass filter whose delay of half a sample is flattest at w = 0.

    >>> thiran(1).taps
    [3/4, 1/4]
    """
    half = fmpq(1, 2)
    taps = [fmpq(1)]
    for n in range(degree):
        taps.append(taps[-1] * (degree - n) * (degree - n - half) / ((n + 1) * (n + 1 + half)))
    return Laurent(fmpq_poly(taps) / sum(taps))


def _power(f: Laurent) -> Laurent:
    return f * f.adjoint()
