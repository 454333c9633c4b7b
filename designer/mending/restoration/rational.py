"""The true sub-QMF mask that a rounded numerator and denominator stand for, such as SciPy's `butter` returns.

Poles magnify small changes of the taps, so nearness is that of the frequency responses.
"""

from collections.abc import Iterator
from itertools import islice

from flint import fmpq

from designer.algebra.chebyshev import discrete_chebyshev
from designer.algebra.closed_forms import as_fractions
from designer.algebra.factorisation import spectral_factor
from designer.algebra.laurent import ONE, Laurent, box
from designer.algebra.lossless import cleared_defect
from designer.algebra.numbers import sqrt
from designer.algebra.quotients import Quotient, vanishes_on_circle
from designer.banks.filter import Filter, quotient, symbol
from designer.banks.measures.digits import decimals_in
from designer.errors import InputError
from designer.mending.digits import has_rounded_taps, last_place
from designer.mending.restoration.projection import Product, Space, nearest
from designer.proofs.constraints.windows import Window

_LEAST, _MOST = fmpq(1, 10**6), fmpq(1, 100)
"""The response may always move by the first, since few of a double's digits may be right, and never by the second."""
_DOUBLE = fmpq(1, 10**15)
_FEW_DIGITS, _DOUBLE_DIGITS, _TRUSTED_DIGITS = 3, 15, 40


def scaled_mask(f: Filter) -> Quotient:
    """The filter as it is written, with the gain 1 at w = 0."""
    a = quotient(f)
    if 10**6 * abs(gain := a(1)) <= a.peak():
        raise InputError("the response at w = 0 is next to nothing, so this is not a low-pass filter")
    return _with_fractions(a * (1 / gain))


def is_sub_qmf(a: Quotient, dilation: int) -> bool:
    try:
        spectral_factor(cleared_defect(*a.polyphase(dilation), dilation))
    except ArithmeticError:
        return False
    return True


def restored_mask(f: Filter, dilation: int) -> Quotient | None:
    """The sub-QMF mask within the rounding that has the most zeros and symmetry. None is no proof that there is none.

    Exact taps come back as they are, and so do short decimals that are sub-QMF as they stand.
    """
    a, parts = scaled_mask(f), [f.numerator, f.denominator or Filter(0, (1,))]
    if not any(map(has_rounded_taps, parts)):
        return a
    digits = max(len(number.as_tuple().digits) for part in parts for tap in part.taps for number in decimals_in(tap))
    if digits <= _FEW_DIGITS and is_sub_qmf(a, dilation):
        return a
    units = [last_place(part) / symbol(part).peak() for part in parts if has_rounded_taps(part)]
    # Among doubles, a short tap has only lost its zeros.
    unit = min(units) if digits >= _DOUBLE_DIGITS else max(units)
    is_long = digits >= _TRUSTED_DIGITS
    blur = sum(part.length * part.peak() for part in (a.numerator, a.denominator)) * max(
        unit, 0 if is_long else _DOUBLE
    )
    limit = min(max(4 * Quotient(ONE * blur, a.denominator).peak(), sqrt(unit, 30) if is_long else _LEAST), _MOST)
    candidates = _Restorer(a, dilation, limit).candidates()
    return next((true for true in candidates if is_sub_qmf(true, dilation)), a if is_sub_qmf(a, dilation) else None)


class _Restorer:
    def __init__(self, a: Quotient, dilation: int, limit: fmpq) -> None:
        self.a, self.dilation, self.limit = a, dilation, limit
        # Each part is worked on with a largest tap of 1, so that both move alike.
        self.top, self.bottom = (f / f.peak() for f in (a.numerator, a.denominator))
        self.gain = a.numerator.peak() / a.denominator.peak()

    def candidates(self) -> Iterator[Quotient]:
        """Near masks, from a QMF through ever less flat ones."""
        step, bottom = self._bottom_space()
        for rules, top in self._top_spaces():
            spaces = [top, bottom]
            lags = range(max(len(top.window), len(bottom.window)))
            if step > 1:
                samples = [ONE.shift(k) for k in lags[::step]]
                yield from filter(None, [self._solved(spaces, samples, step)])
            flat = []
            for weights in _even_moments(lags[-1], rules):
                if not (true := self._solved(spaces, weights, 1)):
                    break
                flat.append(true)
            yield from reversed(flat)

    def _top_spaces(self) -> Iterator[tuple[int, Space]]:
        """The numerators with as many sum rules as this one nearly has, and then with fewer."""
        found = []
        for rules in range(1, (self.top.length - 1) // (self.dilation - 1) + 1):
            zeros = box(self.dilation) ** rules
            windows = (Window(self.top.start, self.top.length - zeros.length + 1, sign) for sign in (1, 0))
            spaces = (_space(self.top, [zeros * f for f in window.basis()]) for window in windows)
            if not (space := next((s for s in spaces if self._near(_projected(self.top, s), self.bottom)), None)):
                break
            found.append((rules, space))
        return reversed(found[-2:])

    def _bottom_space(self) -> tuple[int, Space]:
        """The denominators that are, where this one nearly is, symmetric and polynomials in z^d; and that d, or 1."""
        largest = max(self.bottom.items(), key=lambda item: abs(item[1]))[0]
        for step, sign in ((self.dilation, 1), (self.dilation, 0), (1, 1), (1, 0)):
            first = self.bottom.start + (largest - self.bottom.start) % step
            basis = Window(0, (self.bottom.end - first) // step + 1, sign).basis()
            space = _space(self.bottom, [f.upsample(step).shift(first) for f in basis])
            if self._near(self.top, _projected(self.bottom, space)):
                break
        return step, space

    def _solved(self, spaces: list[Space], weights: list[Laurent], aliases: int) -> Quotient | None:
        """The near mask p / q at which the weights annihilate |q|^2 less so many times |p|^2."""
        products = [Product(0, 0, [f * (-aliases * self.gain**2) for f in weights]), Product(1, 1, weights)]
        found = nearest(spaces, [self.top, self.bottom], products, [fmpq(0)] * len(weights))
        return self._near(*found) if found else None

    def _near(self, top: Laurent, bottom: Laurent) -> Quotient | None:
        """The quotient with the gain 1 and a first tap of 1 below, if it is within the limit."""
        if top(1) == 0 or max((top - self.top).peak(), (bottom - self.bottom).peak()) > 10 * _MOST:
            return None
        bottom = (bottom / bottom.taps[0]).rounded()
        if vanishes_on_circle(bottom):
            return None
        true = _with_fractions(Quotient((top * bottom(1) / top(1)).rounded(), bottom))
        return true if (true - self.a).peak() <= self.limit else None


def _space(f: Laurent, directions: list[Laurent]) -> Space:
    return Space(range(f.start, f.end + 1), Laurent(), directions)


def _projected(f: Laurent, space: Space) -> Laurent:
    return space.member(space.coordinates(f))


def _even_moments(reach: int, count: int) -> Iterator[list[Laurent]]:
    """Weights of like size for the first 1, 2, ... even moments of an autocorrelation with that reach."""
    rows = islice(discrete_chebyshev(2 * reach + 1), 0, 2 * count, 2)
    weights = [Laurent(row, -reach) / sqrt(sum(value * value for value in row), 30) for row in rows]
    return (weights[: k + 1] for k in range(len(weights)))


def _with_fractions(a: Quotient) -> Quotient:
    """Each part with exact taps, if all of them stand for short fractions."""
    return Quotient(as_fractions(a.numerator) or a.numerator, as_fractions(a.denominator) or a.denominator)
