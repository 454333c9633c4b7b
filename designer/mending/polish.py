"""From a printed table to the nearest true bank with the same supports, symmetry and moments."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise, takewhile
from typing import Any

from flint import fmpq

from designer.algebra.closed_forms import closed_form
from designer.algebra.laurent import Laurent
from designer.algebra.newton import refine
from designer.algebra.numbers import BITS, decimal, rational
from designer.banks.bank import Bank, residual
from designer.banks.dilations import is_integer
from designer.banks.editing import THETA, Role, filters_of, with_filters
from designer.banks.filter import MAX_TAP, Filter, is_real, symbol
from designer.errors import InputError, quoted
from designer.mending.equations import Equations, Shape, conditions
from designer.mending.near_misses import distances, measured_orders, near_misses
from designer.mending.validity import is_exact, rounding_errors

TRUE = fmpq(1, 10**50)
MAX_UNKNOWNS = 400
FARTHEST = 0.02
"""By default no tap moves further than this, whatever the residual."""
_ROUND, _MAX_ROUNDS = 12, 40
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
        sizes = sorted({abs(tap) for tap in symbol(f) if tap})
        gaps = [small for small, large in pairwise(sizes) if small <= noise and large > _GAP * small]
        if gaps:
            lost = [0 < abs(value) <= gaps[-1] for value in symbol(f)]
            changed[role] = Filter(
                f.start, tuple("0" if is_lost else tap for is_lost, tap in zip(lost, f.taps, strict=True))
            )
            count += sum(lost)
    return with_filters(bank, changed) if changed else bank, count


def _asked(bank: Bank, moments: int | None, near: bool) -> dict[Role, int]:
    """The orders that are asked for, where they are above those measured."""
    if not (moments or near):
        return {}
    nearly = {miss["filter"]: miss["nearly"] for miss in near_misses(bank)} if near else {}
    asked = {}
    for role, measured in measured_orders(bank).items():
        order = max(nearly.get(role.key, 0), (moments or 0) if role.number else 0)
        if order >= filters_of(bank)[role].length:
            raise NoBankNearby(f"{role} is too short for {order} vanishing moments")
        if order > measured:
            asked[role] = order
    return asked


def _nearest(bank: Bank, max_move: float | None, asked: dict[Role, int]) -> Polished:
    filters = filters_of(bank)
    # What is asked for is missed by so much, and the table is no better than that.
    misses = (max(islice(distances(role, symbol(filters[role]), bank.dilation), n)) for role, n in asked.items())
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
        for held in _holdings(bank):
            if candidate := _solved(bank, shapes, held):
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
    errors, last = rounding_errors(bank), None
    for room in (10, 1):
        shapes = {}
        for role, f in filters_of(bank).items():
            noise = room * min(max(errors[f].peak(), error), fmpq(1, 500)) if f.taps else 0
            exact = symbol(f)

            def vanish(rows: list[list[fmpq]], exact: Laurent = exact, noise: fmpq = noise) -> bool:
                return all(abs(sum(a * b for a, b in zip(row, exact, strict=True))) <= 2 * noise for row in rows)

            order = sum(1 for _ in takewhile(vanish, conditions(role, f.length, bank.dilation)))
            shapes[role] = Shape(exact.symmetry(2 * noise), max(order, asked.get(role, 0)))
        if shapes != last:
            yield (last := shapes)


def _holdings(bank: Bank) -> Iterator[set[tuple[Role, int]]]:
    """The taps to hold, from all that look exact down to none."""
    filters = filters_of(bank)
    exact = {(role, n) for role, f in filters.items() for n, tap in enumerate(f.taps, f.start) if is_exact(tap)}
    whole = {(role, n) for role, n in exact if all(map(is_exact, filters[role].taps))}
    low = {(role, n) for role, n in whole if not role.number}
    holdings = [exact, whole, low, {(role, n) for role, n in low if role != THETA}, set()]
    return (held for i, held in enumerate(holdings) if held not in holdings[:i])


def _solved(bank: Bank, shapes: dict[Role, Shape], held: set[tuple[Role, int]]) -> Polished | None:
    filters = filters_of(bank)
    equations = Equations(bank, {role: symbol(f) for role, f in filters.items()}, shapes, held)
    if len(equations.start) > MAX_UNKNOWNS:
        raise InputError(f"the bank has {len(equations.start)} free taps; polish takes up to {MAX_UNKNOWNS}")
    if not equations.start:
        return None
    x, singular = _newton(equations)
    if max(map(abs, x)) > MAX_TAP:
        return None
    written = {role: _written(f, filters[role]) for role, f in equations.filters(x).items()}
    if any((f.start, f.length) != (filters[role].start, filters[role].length) for role, f in written.items()):
        return None
    true = with_filters(bank, written)
    return _compared(bank, true, singular) if residual(true) < TRUE else None


def _newton(equations: Equations) -> tuple[list[fmpq], bool]:
    """The best point reached, and whether the way there was slow, as it is to a multiple solution.

    The residual then falls unevenly, for longer than `refine` will wait, so it is run in rounds.
    """
    trail: list[tuple[fmpq, list[fmpq]]] = []

    def system(x: list[fmpq]) -> tuple[Any, Any]:
        values, jacobian = equations(x)
        trail.append((max(abs(rational(value)) for value in values), x))
        return values, jacobian

    if x := refine(system, equations.start, BITS - 100, 2 * _ROUND):
        return x, False
    bests = [min(trail)[0]]
    hopeful = bests[0] < trail[0][0] / 1000
    while hopeful and len(bests) < _MAX_ROUNDS and not refine(system, trail[-1][1], 360, _ROUND):
        bests.append(best := min(trail)[0])
        # Past the digits written, only a double solution is worth following: it gains 7 digits a round.
        if (best < TRUE / 10**12 and best * 10**5 > bests[-2]) or (len(bests) > 4 and best * 10 > bests[-5]):
            break
    return min(trail)[1], True


def _written(f: Laurent, given: Filter) -> Filter:
    """Taps that stayed keep their text; the others get closed forms if they all have one."""
    old = dict(zip(symbol(given), given.taps, strict=True))
    f = f.cleaned(fmpq(1, 10**70))
    forms = [old.get(tap) or closed_form(tap) for tap in f]
    if not all(forms):
        forms = [old.get(tap) or decimal(tap) for tap in f]
    return Filter(f.start, tuple(map(str, forms)))


def _compared(given: Bank, true: Bank, singular: bool = False) -> Polished:
    before = filters_of(given)
    moves = {role: (symbol(f) - symbol(before[role])).cleaned() for role, f in filters_of(true).items()}
    moved = max(rational(move.peak()) for move in moves.values())
    return Polished(true, float(moved), tuple(role.key for role, move in moves.items() if not move), singular)
