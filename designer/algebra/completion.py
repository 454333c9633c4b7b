"""High-pass filters for a sub-QMF low-pass filter, with no search.

The low-pass filter's phases and a factor s of its QMF defect form a unit column. Rotations and one-step delays
shorten it to a constant; undoing them on the constant's complement gives the other columns of a paraunitary matrix
(Lawton, Lee and Shen 1996). No step lengthens an entry, so no high-pass filter is longer than the low-pass filter.
"""

from collections.abc import Callable, Sequence
from itertools import combinations

from flint import arb, arb_poly, ctx, fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.factorisation import noise_of, spectral_factor, symmetric_factor
from designer.algebra.laurent import ONE, Laurent, centring_shift
from designer.algebra.numbers import BITS, NOISE, rational, sqrt
from designer.algebra.turns import working_precision

Step = Callable[[list[arb_poly]], None]
"""Undoes one reduction of a column, in place."""

_MAX_BITS = 16 * BITS


def qmf_defect(lowpass: Laurent, dilation: int = 2) -> Laurent:
    """1 - sum_j |a(w + 2 pi j / d)|^2, as a polynomial in z^d. The filter is sub-QMF where this is non-negative."""
    defect = 1 - (lowpass * lowpass.adjoint()).aliased(dilation)
    return defect.cleaned(noise_of(lowpass))


def petukhov_root(lowpass: Laurent, dilation: int = 2, bits: int = BITS) -> Laurent | None:
    """The defect's symmetric factor. For d = 2, two symmetric generators need it (Petukhov 2003, Theorem 1)."""
    return symmetric_factor(qmf_defect(lowpass, dilation), bits)


def defect_factor(defect: Laurent, symmetric: bool, bits: int) -> Laurent:
    """The factor that needs the fewest generators: with symmetry, a symmetric one if there is one."""
    return (symmetric_factor(defect, bits) if symmetric else None) or spectral_factor(defect, bits)


def tight_highpass(lowpass: Laurent, dilation: int = 2) -> list[Laurent]:
    """d filters, or d - 1 for a QMF (for d = 2, Petukhov 2001, Theorem 4). Raises ArithmeticError if not sub-QMF."""
    defect = qmf_defect(lowpass, dilation)
    return completed(lambda bits: (lowpass, spectral_factor(defect, bits)), dilation, symmetric=False)[1:]


def symmetric_highpass(lowpass: Laurent, dilation: int = 2) -> list[Laurent]:
    """d + 1 symmetric filters; d if the defect has a symmetric factor, and d - 1 for a QMF."""
    defect = qmf_defect(lowpass, dilation)
    return completed(lambda bits: (lowpass, defect_factor(defect, True, bits)), dilation, symmetric=True)[1:]


def completed(column: Callable[[int], tuple[Laurent, Laurent]], dilation: int, symmetric: bool) -> list[Laurent]:
    """A whole tight bank, from a function that gives the low-pass filter and its defect's factor to that many bits.

    Small end taps cost many digits, so the precision doubles until the bank is right or stops improving.
    """
    bits, previous = BITS, None
    while True:
        lowpass, factor = column(bits)
        with working_precision(bits + 64):
            complete = _symmetric if symmetric else _general
            highpass = complete(lowpass.shift(-lowpass.start), factor.shift(-factor.start), dilation)
        highpass = [f.shift(lowpass.start) for f in highpass]
        error = (sum((f * f.adjoint() for f in highpass), lowpass * lowpass.adjoint()) - ONE).peak()
        stuck = bits >= _MAX_BITS or (previous is not None and previous < min(error * 2**64, fmpq(1, 10**80)))
        if error < NOISE / 2**40 or (stuck and error < fmpq(1, 10**80)):
            return [lowpass, *tidied(highpass, lowpass, dilation, max(NOISE, error * 2**40))]
        if stuck:
            raise ArithmeticError("the low-pass filter is not accurate enough to complete")
        bits, previous = 2 * bits, error


def tidied(highpass: Sequence[Laurent], lowpass: Laurent, dilation: int, noise: fmpq = NOISE) -> list[Laurent]:
    """The same frame, longest filter first, each near the low-pass filter, with shared end taps rotated away."""

    def placed(f: Laurent) -> Laurent:
        checkpoint()
        f = f.cleaned(noise)
        return f.shift(centring_shift(f, lowpass, dilation)) * (-1 if f and f.taps[0] < 0 else 1)

    filters = [f for f in map(placed, highpass) if f]
    for i, j in combinations(range(len(filters)), 2):
        checkpoint()
        f, g = filters[i], filters[j]
        if (f.start, f.end, f.symmetry(noise)) == (g.start, g.end, g.symmetry(noise)):
            norm = sqrt(f[f.end] ** 2 + g[f.end] ** 2)
            cosine, sine = f[f.end] / norm, g[f.end] / norm
            filters[i], filters[j] = (f * cosine + g * sine).rounded(), (g * cosine - f * sine).rounded()
            return tidied(filters, lowpass, dilation, noise)
    return sorted(filters, key=lambda f: (-f.length, -f.symmetry(noise), f.start))


def _general(lowpass: Laurent, factor: Laurent, dilation: int) -> list[Laurent]:
    entries = [*lowpass.phases(dilation), *filter(None, [factor])]
    column = [_poly(f, 0) * (arb(dilation).sqrt() if i < dilation else 1) for i, f in enumerate(entries)]
    steps: list[Step] = []
    for top in range(max(f.end for f in entries), -1, -1):
        checkpoint()
        # Top taps are orthogonal to bottom taps, so the entry that keeps a top tap has no bottom tap.
        holder = _gather(column, [i for i, f in enumerate(entries) if f.end >= top or top == 0], top, steps)
        if holder is not None and top:
            column[holder] = column[holder].right_shift(1)
            steps.append(_delay(holder))
    others = [_undone(steps, len(column), i, 0) for i in range(len(column)) if i != holder]
    return [Laurent.from_phases([_laurent(f * arb(dilation).rsqrt()) for f in other[:dilation]]) for other in others]


def _symmetric(lowpass: Laurent, factor: Laurent, dilation: int) -> list[Laurent]:
    """As `_general`, with every entry symmetric or antisymmetric about the middle of a grid of half steps."""
    d, phases = dilation, lowpass.phases(dilation)
    radii = [(lowpass.end - p) // d for p in range(d)]
    signs = [1 if p <= (lowpass.end - p) % d else -1 for p in range(d)]
    entries = [f * sqrt(d, ctx.prec) for f in phases]
    for sign in (1, -1):
        if part := ((factor + factor.mirrored() * sign) / 2).cleaned():
            entries, radii, signs = [*entries, part], [*radii, factor.end], [*signs, sign]
    middle = max(radii) + 1
    starts = [middle - radius for radius in radii]
    column = [_poly(f.upsample(2), start) for f, start in zip(entries, starts, strict=True)]
    steps: list[Step] = []
    for p in range(d):
        if p < (mirror := (lowpass.end - p) % d):
            _rotate(column, p, mirror, arb(0.5).sqrt(), arb(0.5).sqrt(), steps)
    for radius in range(middle - 1, 0, -1):
        checkpoint()
        groups = [[i for i, r in enumerate(radii) if r == radius and signs[i] == sign] for sign in (1, -1)]
        even, odd = (_gather(column, group, middle + radius, steps) for group in groups)
        radii = [r - 2 if r == radius else r for r in radii]
        if even is not None and odd is not None:
            # Both end taps are positive and, the column being a unit one, equal: the butterfly cancels them.
            _butterfly(even, odd, -1)(column)
            steps.append(_butterfly(even, odd, 1))
            radii[even] = radii[odd] = radius - 1
    holder = _gather(column, [i for i, r in enumerate(radii) if r == 0 and signs[i] == 1], middle, steps)
    filters = []
    for other in (_undone(steps, len(column), i, middle) for i in range(len(column)) if i != holder):
        # A filter lies on the low-pass filter's half steps or between them; the other phase is zero.
        halves = [
            _laurent(f * arb(d).rsqrt()).shift(-start).phases(2) for f, start in zip(other[:d], starts, strict=False)
        ]
        filters.append(Laurent.from_phases([on + between for on, between in halves]))
    return filters


def _gather(column: list[arb_poly], group: list[int], power: int, steps: list[Step]) -> int | None:
    """Rotates the group so that one entry has the whole tap at this power, positive. None if there is no such tap."""
    live = [i for i in group if abs(column[i][power]).mid() > arb(2) ** (64 - ctx.prec * 3 // 4)]
    if not live:
        return None
    first = live[0]
    for other in live[1:]:
        x, y = column[first][power].mid(), column[other][power].mid()
        norm = (x * x + y * y).sqrt()
        _rotate(column, first, other, (x / norm).mid(), (y / norm).mid(), steps)
    if column[first][power].mid() < 0:
        _negate(first)(column)
        steps.append(_negate(first))
    return first


def _rotate(column: list[arb_poly], i: int, j: int, cosine: arb, sine: arb, steps: list[Step]) -> None:
    def turn(entries: list[arb_poly], sine: arb) -> None:
        entries[i], entries[j] = entries[i] * cosine + entries[j] * sine, entries[j] * cosine - entries[i] * sine

    turn(column, sine)
    steps.append(lambda entries: turn(entries, -sine))


def _negate(i: int) -> Step:
    return lambda entries: entries.__setitem__(i, -entries[i])


def _delay(i: int) -> Step:
    return lambda entries: entries.__setitem__(i, entries[i].left_shift(1))


def _butterfly(i: int, j: int, direction: int) -> Step:
    """[[cos, i sin], [i sin, cos]](w/2): half a step forward for the pair's sum, and back for its difference."""

    def step(entries: list[arb_poly]) -> None:
        total, difference = (entries[i] + entries[j]) * arb(0.5), (entries[i] - entries[j]) * arb(0.5)
        if direction > 0:
            total, difference = total.left_shift(1), difference.right_shift(1)
        else:
            total, difference = total.right_shift(1), difference.left_shift(1)
        entries[i], entries[j] = total + difference, total - difference

    return step


def _undone(steps: list[Step], size: int, entry: int, power: int) -> list[arb_poly]:
    column = [arb_poly([int(i == entry)]).left_shift(power) for i in range(size)]
    for step in reversed(steps):
        checkpoint()
        step(column)
    return column


def _poly(f: Laurent, offset: int) -> arb_poly:
    return arb_poly(f.poly).left_shift(f.start + offset)


def _laurent(poly: arb_poly) -> Laurent:
    return Laurent(map(rational, poly.coeffs())).rounded()
