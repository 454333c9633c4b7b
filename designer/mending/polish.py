"""From a printed table to the nearest true bank with the same supports, symmetry and moments."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise, takewhile

from flint import fmpq

from designer.algebra.closed_forms import closed_form
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import decimal, rational
from designer.banks.bank import Bank, lattice_of, residual
from designer.banks.dilations import is_integer
from designer.banks.editing import THETA, Role, filters_of, with_filters
from designer.banks.filter import MAX_TAP, Filter, filter_of_texts, multivariate, polynomial, require_finite, tap_texts
from designer.banks.measures.digits import is_exact, rounding_errors
from designer.banks.tap_text import is_real
from designer.errors import InputError, quoted
from designer.mending.conditions import applied, conditions
from designer.mending.equations import Equations, Shape, TapAddress
from designer.mending.near_misses import measured_orders, near_misses, order_distances
from designer.mending.polishers import TRUE, Noise, polisher_for

FARTHEST = 0.02
"""By default no tap moves further than this, whatever the residual."""
_GAP = 10**5
"""Noise is at least so many times smaller than the least true tap."""


class NoBankNearby(ArithmeticError):
    """Polishing found no true bank. That is not a proof that there is none."""


@dataclass(frozen=True)
class Polished:
    """The true bank, the largest change of a tap, and the keys of the filters that did not change.

    At a `singular` solution the identity holds to 50 digits all the same, but that pins the taps to fewer.
    `zeroed` counts the taps that were taken for rounding noise.
    """

    bank: Bank
    moved: float
    kept: tuple[str, ...]
    singular: bool
    zeroed: int = 0


def polished(bank: Bank, max_move: float | None = None, moments: int | None = None, near: bool = False) -> Polished:
    """`moments` and `near` ask for more than the table has: so many moments, and all that it only just misses."""
    if max_move is not None and not (is_real(max_move) and 0 < max_move < math.inf):
        raise InputError(f"max_move must be a positive number, not {quoted(max_move)}")
    if moments is not None and not (is_integer(moments) and moments > 0):
        raise InputError(f"moments must be a positive whole number, not {quoted(moments)}")
    if bank.is_rational and not (moments or near) and residual(bank) < TRUE:
        return Polished(bank, 0.0, tuple(role.key for role in filters_of(bank)), False)
    require_finite(bank.is_rational, "polish")
    clean, zeroed = _without_noise(bank)
    if zeroed:
        try:
            result = _nearest(clean, max_move, _asked(clean, moments, near))
            return replace(_compared(bank, result.bank, result.singular), zeroed=zeroed)
        except NoBankNearby:
            pass  # The taps may be small and true all the same.
    return _nearest(bank, max_move, _asked(bank, moments, near))


def _without_noise(bank: Bank) -> tuple[Bank, int]:
    """The bank with zeros for taps that are lost in its residual, and how many there are.

    A long filter's true taps may be as small, but they fall off gradually.
    """
    error, changed, count = residual(bank), {}, 0
    noise = min(max(10 * error, fmpq(1, 10**15)), fmpq(1, 10**7))
    for role, f in filters_of(bank).items() if error >= TRUE else ():
        sizes = sorted({abs(tap) for tap in polynomial(f) if tap})
        gaps = [small for small, large in pairwise(sizes) if small <= noise and large > _GAP * small]
        if gaps:
            lost = {n: "0" for n, value in multivariate(f).items() if abs(value) <= gaps[-1]}
            changed[role] = filter_of_texts(tap_texts(f) | lost, f.dimension)
            count += len(lost)
    return with_filters(bank, changed) if changed else bank, count


def _asked(bank: Bank, moments: int | None, near: bool) -> dict[Role, int]:
    """The orders that are asked for, where they are above those measured."""
    if not (moments or near):
        return {}
    nearly = {miss["filter"]: miss["nearly"] for miss in near_misses(bank)} if near else {}
    asked = {}
    measured = measured_orders(bank)
    for role in (role for role, f in filters_of(bank).items() if f.taps and role != THETA):
        order = max(nearly.get(role.key, 0), (moments or 0) if role.number else 0)
        if order > sum(filters_of(bank)[role].shape) - bank.dimension:
            raise NoBankNearby(f"{role} is too short for {order} vanishing moments")
        if order > measured.get(role, 0):
            asked[role] = order
    return asked


def _nearest(bank: Bank, max_move: float | None, asked: dict[Role, int]) -> Polished:
    filters = filters_of(bank)
    # What is asked for is missed by so much, and the table is no better than that.
    misses = (max(islice(order_distances(role, filters[role], bank), n)) for role, n in asked.items())
    miss = max(misses, default=fmpq(0))
    error = max(residual(bank), miss)
    if error < TRUE:
        return _compared(bank, bank)
    size = float(min(error, fmpq(10**6)))
    # At a double solution the distance is the square root of the residual.
    limit = max_move or min(FARTHEST, max(1000 * size, 10 * math.sqrt(size)))
    if miss > rational(limit):
        raise NoBankNearby(
            f"those moments would move a tap by {float(miss):.1e} or more, over {limit:.1e} (--max-move)"
        )
    if size > 10 * limit:
        raise NoBankNearby(
            f"the residual is {size:.1e}, too large for rounding; `designer verify` looks for a misprint"
        )
    found: list[Polished] = []
    for shapes in _shapes(bank, error, asked):
        for equations in _systems(bank, shapes):
            if candidate := _solved(bank, equations):
                found.append(candidate)
                if candidate.moved <= min(limit, 100 * size):
                    return candidate
        if near := [candidate for candidate in found if candidate.moved <= limit]:
            # Exact taps are worth keeping, unless the others pay much more for it.
            return next(candidate for candidate in near if candidate.moved <= 10 * min(c.moved for c in near))
    if found:
        moved = min(candidate.moved for candidate in found)
        raise NoBankNearby(f"the nearest true bank found moves a tap by {moved:.1e}, over {limit:.1e} (--max-move)")
    raise NoBankNearby("no true bank with the same supports, symmetry and moments was found near this one")


def _shapes(bank: Bank, error: fmpq, asked: dict[Role, int]) -> Iterator[dict[Role, Shape]]:
    """The symmetries and zeros that hold within the table's noise: first generously, then strictly."""
    last = None
    for noise in polisher_for(bank).noises(error):
        shapes = _shapes_within(bank, noise, asked)
        if shapes != last:
            yield shapes
        last = shapes


def _shapes_within(bank: Bank, noise: Noise, asked: dict[Role, int]) -> dict[Role, Shape]:
    filters = filters_of(bank)
    errors = rounding_errors(filters.values())
    shapes = {}
    for role, f in filters.items():
        slack = fmpq(0)
        if f.taps:
            tap_error = max(errors[f].peak(), noise.least)
            slack = 2 * noise.room * min(tap_error, fmpq(1, 500))
        order = _order_within(conditions(role, f, lattice_of(bank)), f, slack)
        exact = multivariate(f)
        group = None if role.number else polisher_for(bank).group(exact, slack)
        shapes[role] = Shape(exact.symmetry(slack), max(order, asked.get(role, 0)), group)
    return shapes


def _order_within(orders: Iterable[list[list[fmpq]]], f: Filter, slack: fmpq) -> int:
    """How many of the first orders of moments or sum rules the filter nearly meets."""
    taps = polynomial(f).box_taps()
    count = 0
    for rows in orders:
        if any(applied(row, taps) > slack for row in rows):
            break
        count += 1
    return count


def _systems(bank: Bank, shapes: dict[Role, Shape]) -> Iterator[Equations]:
    """The different systems with a free tap, from the one that keeps most of the table."""
    seen = []
    for held in _holdings(bank):
        for tied in polisher_for(bank).ties:
            equations = Equations(bank, shapes, held, tied)
            if equations.start and equations.layout not in seen:
                seen.append(equations.layout)
                yield equations


def _holdings(bank: Bank) -> Iterator[set[TapAddress]]:
    """The taps to hold, from all that look exact down to none."""
    filters = filters_of(bank)
    exact = {(role, n) for role, f in filters.items() for n, tap in tap_texts(f).items() if is_exact(tap)}
    rounded = {role for role, f in filters.items() if any((role, n) not in exact for n in tap_texts(f))}
    whole = {(role, n) for role, n in exact if role not in rounded}
    low = {(role, n) for role, n in whole if not role.number}
    holdings = [exact, whole, low, {(role, n) for role, n in low if role != THETA}, set()]
    return (held for i, held in enumerate(holdings) if held not in holdings[:i])


def _solved(bank: Bank, equations: Equations) -> Polished | None:
    filters = filters_of(bank)
    x, singular = polisher_for(bank).solve(equations)
    if max(map(abs, x)) > MAX_TAP:
        return None
    written = {role: _written(f, filters[role]) for role, f in equations.filters(x).items()}
    if any((f.start, f.shape) != (filters[role].start, filters[role].shape) for role, f in written.items()):
        return None
    true = with_filters(bank, written)
    return _compared(bank, true, singular) if residual(true) < TRUE else None


def _written(f: Multivariate, given: Filter) -> Filter:
    """Taps that stayed keep their text; the others get closed forms if they all have one."""
    old = dict(zip(polynomial(given).box_taps(), tap_texts(given).values(), strict=True))
    f = f.cleaned(fmpq(1, 10**70))
    new = [tap for tap in dict.fromkeys(f) if tap not in old]
    closed = list(takewhile(bool, map(closed_form, new)))
    forms = old | dict(zip(new, map(str, closed) if len(closed) == len(new) else map(decimal, new), strict=True))
    return filter_of_texts({n: forms[tap] for n, tap in f.items()}, f.dimension)


def _compared(given: Bank, true: Bank, singular: bool = False) -> Polished:
    before = filters_of(given)
    moves = {role: (polynomial(f) - polynomial(before[role])).cleaned() for role, f in filters_of(true).items()}
    moved = max(rational(move.peak()) for move in moves.values())
    return Polished(true, float(moved), tuple(role.key for role, move in moves.items() if not move), singular)
