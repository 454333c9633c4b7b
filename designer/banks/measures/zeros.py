"""Vanishing moments, sum rules and symmetry, as far as the noise in a filter's taps settles them.

Each is a list of linear conditions, and the taps lie at some distance from each condition. A condition that is further
than the noise certainly fails. Those before it are taken to hold only if it stands far above them: the true moments of
a long filter grow by degrees, so a gradual rise out of the noise may hide some that are not zero.
"""

import operator
from collections.abc import Iterable, Iterator
from itertools import islice

from flint import acb, acb_poly, arb, fmpq

from designer.algebra.lattice import GROUPS, Lattice, Point, box_points, symmetries
from designer.algebra.laurent import Laurent
from designer.algebra.multivariate import Multivariate
from designer.algebra.symbols import P, Polynomial
from designer.algebra.turns import working_precision
from designer.banks.measures.blurred import Blurred, BlurredFilter
from designer.banks.measures.weights import Weights, moment_rows, sum_rule_rows

FINEST = fmpq(1, 10**40)
"""The tolerance for taps that were computed to 50 digits or more."""
JUMP = 500
"""How far above the noise the first failing condition must stand. No shipped filter's true moments rise by as much."""
_CLEAR = 10
"""The same where all the conditions before it hold exactly, so that nothing hides in the noise."""
_DOUBLES = fmpq(1, 10**10)
"""Taps that were computed in double precision may be off by this much, however many digits they print."""


def distances(f: Polynomial, conditions: Iterable[list[Weights]]) -> Iterator[fmpq]:
    """For each order of the conditions in turn, how far some tap must move at least for the filter to meet them."""
    scale = f.common_denominator
    numerators = [int(tap.p) * (scale // int(tap.q)) for tap in f.box_taps()]
    for rows in conditions:
        largest = fmpq(0)
        for row in filter(any, rows):
            miss = abs(sum(map(operator.mul, row, numerators)))
            largest = max(largest, fmpq(miss, scale * sum(map(abs, row))))
        yield largest


def doubt_of(noise: fmpq) -> fmpq:
    """The distance up to which a condition may still hold: the last digits of a long table are seldom all right."""
    return max(noise, min(1000 * noise, _DOUBLES))


def settled_order(misses: Iterable[fmpq], noise: fmpq, magnification: fmpq | int = 1) -> int | None:
    """How many of the leading conditions hold, given the distance to each; None if the noise leaves that open."""
    doubt, largest_passed = doubt_of(noise), fmpq(0)
    for order, distance in enumerate(misses):
        if distance <= doubt:
            largest_passed = max(largest_passed, distance)
            continue
        if largest_passed == 0:
            needed = _CLEAR * noise
        elif largest_passed <= noise:
            needed = JUMP * noise * magnification
        else:
            # To overrule digits that are printed takes much stronger evidence.
            needed = JUMP**2 * largest_passed * magnification
        return order if distance >= needed else None
    return None


def settled_moments(f: Blurred[P], magnification: fmpq | int = 1) -> int | None:
    """The order of the zero at z = 1. In several variables an order counts the total degree."""
    misses = distances(f.symbol, moment_rows(f.symbol.shape))
    return settled_order(misses, f.noise, magnification)


def settled_sum_rules(lowpass: BlurredFilter[P], lattice: Lattice) -> int | None:
    """The order of the zeros at the aliases of z = 1."""
    a = lowpass.numerator
    misses = distances(a.symbol, sum_rule_rows(a.symbol.shape, lattice))
    return settled_order(misses, a.noise, lowpass.magnification)


def settled_symmetry(f: BlurredFilter[P]) -> str | None:
    """One of "symmetric", "antisymmetric" and "none". Of a quotient p / q it is that of the product p conj(q)."""
    product = f.numerator * f.denominator.adjoint()
    mirrored = product.symbol.reflected(_centre_of_energy(product.symbol))
    parts = {"symmetric": product.symbol - mirrored, "antisymmetric": product.symbol + mirrored}
    name = min(parts, key=lambda name: parts[name].peak())
    misses = [parts[name].peak() / 2, product.symbol.peak()]
    order = settled_order(misses, product.noise, f.magnification**2)
    return {None: None, 0: "none", 1: name}[order]


def _centre_of_energy(f: Polynomial) -> Point:
    """Twice that centre, rounded. Unlike the centre of the box, it stays put when a tiny end tap is lost."""
    scale = f.peak()
    energies = [float(tap / scale) ** 2 for tap in f.box_taps()]
    coordinates = zip(*box_points(f.corner, f.shape), strict=True)
    return tuple(round(2 * sum(map(operator.mul, axis, energies)) / sum(energies)) for axis in coordinates)


def group_of(lowpass: Multivariate, tolerance: fmpq) -> str | None:
    """The group that keeps a filter in several variables, if one of those with a name does."""
    names = GROUPS if lowpass.dimension == 2 else GROUPS[:1]
    for name in names:
        if lowpass.is_invariant(symmetries(name, lowpass.dimension), tolerance):
            return name
    return None


def count_moments(f: Polynomial, most: int) -> int:
    """The vanishing moments of a computed symbol, counted up to `most`. The tolerance is relative to its peak."""
    moments = 0
    for distance in islice(distances(f, moment_rows(f.shape)), most):
        if distance > FINEST * f.peak():
            break
        moments += 1
    return moments


def count_sum_rules(lowpass: Polynomial, lattice: Lattice, tolerance: fmpq = FINEST) -> int:
    """The sum rules that hold to within a tolerance: for symbols that were computed, and are not in doubt."""
    rules = 0
    for distance in distances(lowpass, sum_rule_rows(lowpass.shape, lattice)):
        if distance > tolerance:
            break
        rules += 1
    return rules


def sum_rules(lowpass: Laurent, dilation: int, tolerance: fmpq = FINEST) -> int:
    """The same in one variable."""
    return count_sum_rules(lowpass, Lattice(((dilation,),)), tolerance)


def zero_order(f: Laurent, tolerance: fmpq = FINEST, turn: fmpq | int = 0) -> int:
    """The order of a computed symbol's zero at z = exp(2 pi i turn); at z = 1, its vanishing moments.

    The tolerance is relative to the largest tap.
    """
    with working_precision(400):
        point = acb(arb(2 * fmpq(turn))).exp_pi_i()
        limit = arb(tolerance * f.peak())
        for order, (row,) in enumerate(moment_rows(f.shape)):
            moment = acb_poly([arb(tap) * weight for tap, weight in zip(f, row, strict=True)])(point)
            if abs(moment).mid() > (limit * sum(map(abs, row))).mid():
                return order
    return f.length
