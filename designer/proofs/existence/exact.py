"""Whether a bank's taps, just as they are written, satisfy its conditions. Square roots are handled exactly."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from designer.algebra.lattice import Lattice, Point, exponents, image, minus, plus, scalar_matrix, symmetries
from designer.algebra.multivariate import monomial
from designer.algebra.numbers import BITS
from designer.algebra.radicals import Tower
from designer.banks.bank import Bank, kind_of, residual
from designer.banks.filter import Filter, has_radicals, polynomial, symbol, tap_texts
from designer.banks.masks.lattice import named_power
from designer.proofs.conformity import Side
from designer.proofs.constraints.lattice.mask import LatticeMask
from designer.proofs.constraints.mask import ENCLOSURE, Mask
from designer.proofs.constraints.response import interpolation_error

ExactTaps = dict[Point, Any]
"""Each tap as a fraction, or as a surd in a tower of quadratic fields."""


def holds_exactly(bank: Bank, sides: Sequence[Side] = ()) -> bool:
    """Whether the bank satisfies the identity, and each side has its zeros and symmetries."""
    if residual(bank) > fmpq(1, 2 ** (BITS - 200)):
        return False
    kind = kind_of(bank)
    theta = bank.theta or kind.unit
    tower = Tower()
    try:
        taps = {f: _read(f, tower) for f in (*bank.synthesis, *bank.analysis, theta)}
    except ArithmeticError:
        return False
    if sum(taps[bank.lowpass].values()) - 1 != 0 or sum(taps[theta].values()) - 1 != 0:
        return False
    synthesis = [taps[f] for f in bank.synthesis]
    analysis = [taps[f] for f in bank.analysis]
    if any(error != 0 for error in _identity_errors(synthesis, analysis, taps[theta], kind.lattice)):
        return False
    return all(_has_zeros(side, taps, kind.lattice) and _has_symmetries(side, taps) for side in sides)


def _read(f: Filter, tower: Tower) -> ExactTaps:
    return {n: tower.read(tap) for n, tap in tap_texts(f).items()}


def _identity_errors(
    synthesis: list[ExactTaps], analysis: list[ExactTaps], theta: ExactTaps, lattice: Lattice
) -> list[Any]:
    """The identity's left side less its right, for each phase and lag."""

    def code(point: Point) -> int:
        """Lags are subtracted faster as single numbers."""
        return sum(x << (40 * axis) for axis, x in enumerate(point))

    errors: dict[tuple[int, int], Any] = defaultdict(fmpq)
    weighted_lowpass: ExactTaps = defaultdict(fmpq)
    for lag, weight in theta.items():
        for phase in lattice.cosets:
            errors[code(phase), code(lag)] = weight / -abs(lattice)
        for n, tap in analysis[0].items():
            weighted_lowpass[plus(image(lattice.matrix, lag), n)] += weight * tap

    for f, g in zip(synthesis, [weighted_lowpass, *analysis[1:]], strict=True):
        partners = [(code(m), y) for m, y in g.items()]
        for n, x in f.items():
            own_phase = code(lattice.coset(n))
            place = code(n)
            for other_place, y in partners:
                errors[own_phase, other_place - place] += x * y
    return list(errors.values())


def _has_zeros(side: Side, taps: Mapping[Filter, ExactTaps], lattice: Lattice) -> bool:
    """The high-pass filters' moments vanish, and the low-pass filter's phases have equal ones."""
    lowpass, *highpass = [taps[f] for f in side.filters]
    for exponent in exponents(lattice.dimension, range(side.moments)):
        if any(_moment(f, exponent) != 0 for f in highpass):
            return False
    phases: dict[Point, ExactTaps] = {phase: {} for phase in lattice.cosets}
    for n, tap in lowpass.items():
        phases[lattice.coset(n)][n] = tap
    for exponent in exponents(lattice.dimension, range(side.sum_rules)):
        first, *others = [_moment(phase, exponent) for phase in phases.values()]
        if any(other - first != 0 for other in others):
            return False
    return True


def _moment(f: ExactTaps, exponent: Point) -> Any:
    origin = (0,) * len(exponent)
    terms = [tap * monomial(n, exponent, origin) for n, tap in f.items()]
    return sum(terms, fmpq(0))


def _has_symmetries(side: Side, taps: Mapping[Filter, ExactTaps]) -> bool:
    filters = [taps[f] for f in side.filters]
    if side.group and not _is_kept(filters[0], side.group, 1):
        return False
    if not side.symmetric:
        return True
    return all(_is_kept(f, None, 1) or _is_kept(f, None, -1) for f in filters)


def _is_kept(f: ExactTaps, group: str | None, sign: int) -> bool:
    """Whether the group's other elements multiply the filter by the sign, acting about the centre of its box."""
    if not f:
        return True
    ends = plus(min(f), max(f))
    centred = {minus(plus(n, n), ends): tap for n, tap in f.items()}
    for matrix in symmetries(group, len(ends)):
        if matrix == scalar_matrix(1, len(ends)):
            continue
        for n, tap in centred.items():
            if tap * sign - centred.get(image(matrix, n), fmpq(0)) != 0:
                return False
    return True


def interpolates(f: Filter, dilation: int) -> bool:
    """Whether the taps are rational, and exactly those of an interpolating filter."""
    return not has_radicals(f) and interpolation_error(symbol(f), dilation) == 0


def is_given(f: Filter, mask: Mask | LatticeMask, lattice: Lattice) -> bool:
    """Whether the filter is the given one within its radius or exactly, and not just to the printed digits."""
    gap = (polynomial(f) - mask.symbol).peak()
    if gap + 16 * ENCLOSURE <= mask.radius:
        return True
    if gap > 8 * ENCLOSURE or mask.source is None:
        return False
    # They agree to the working precision. A named filter is then fixed by its |a|^2, which is rational.
    tower = Tower()
    try:
        ours = _read(f, tower)
        if isinstance(mask.source, Filter):
            theirs = _read(mask.source, tower)
        else:
            ours = _autocorrelation(ours)
            theirs = named_power(mask.source, lattice.matrix).taps
    except ArithmeticError:
        return False
    zero = fmpq(0)
    return all(ours.get(n, zero) - theirs.get(n, zero) == 0 for n in ours.keys() | theirs.keys())


def _autocorrelation(f: ExactTaps) -> ExactTaps:
    lags: ExactTaps = defaultdict(fmpq)
    for n, x in f.items():
        for m, y in f.items():
            lags[minus(n, m)] += x * y
    return lags
