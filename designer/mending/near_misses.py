"""Moments and sum rules that a table only just misses: its taps may have fewer right digits than it prints."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from designer.banks.bank import Bank, lattice_of
from designer.banks.editing import THETA, Role, filters_of
from designer.banks.filter import Filter, polynomial
from designer.banks.measures.zeros import distances
from designer.mending.conditions import rows_by_order

NEAR = fmpq(1, 10**7)
_JUMP = 1000


def order_distances(role: Role, f: Filter, bank: Bank) -> Iterator[fmpq]:
    """For each moment or sum rule in turn, how far some tap must move at least for the filter to have it."""
    return distances(polynomial(f), rows_by_order(role, f, lattice_of(bank)))


def measured_orders(bank: Bank) -> dict[Role, int]:
    """The sum rules of each low-pass filter, and the moments of each high-pass filter that is not zero.

    A filter whose order is not settled is left out.
    """
    properties, orders = bank.properties, {}
    filters = {role: f for role, f in filters_of(bank).items() if f.taps and role != THETA}
    for prefix in ("", "dual_"):
        moments = iter(properties.get(f"{prefix}vanishing_moments", ()))
        for role in filters:
            if role.kind == f"{prefix}lowpass":
                orders[role] = properties[f"{prefix}sum_rules"]
            elif role.kind == f"{prefix}highpass":
                orders[role] = next(moments)
    return {role: order for role, order in orders.items() if order is not None}


def near_misses(bank: Bank) -> list[dict[str, Any]]:
    """Each filter that is within NEAR of a higher order than it is measured to have, as JSON."""
    misses, filters = [], filters_of(bank)
    for role, measured in measured_orders(bank).items():
        f, near, beyond = filters[role], [], fmpq(1)
        for distance in order_distances(role, f, bank):
            if distance > NEAR:
                beyond = distance
                break
            near.append(distance)
        # The high moments of a long filter are all small, and grow by degrees. Lost digits show as a jump.
        if len(near) > measured and beyond > _JUMP * max(near) and polynomial(f).peak() > _JUMP * NEAR:
            misses.append({"filter": role.key, "has": measured, "nearly": len(near), "distance": float(max(near))})
    return misses
