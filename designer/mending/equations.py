"""A bank's shape, and the equations for the taps of a true bank of that shape, ready for Newton's method."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from flint import arb, arb_mat, fmpq

from designer.algebra.chebyshev import discrete_chebyshev
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import sqrt
from designer.banks.bank import Bank
from designer.banks.editing import THETA, Role, channels

Slot = tuple[int, int]
"""A tap as a sign times one of the values: the unknowns, then the constants."""


@dataclass(frozen=True)
class Shape:
    """What a filter keeps besides its support: its symmetry (1, -1 or 0), and its moments or sum rules."""

    symmetry: int
    order: int


def conditions(role: Role, length: int, dilation: int) -> Iterator[list[list[fmpq]]]:
    """For each moment or sum rule in turn, the rows that the taps must annihilate.

    They are built on the discrete Chebyshev polynomials, so that a row's value is about the distance to its solutions.
    """
    for current in islice(discrete_chebyshev(length), max(length - 1, 0) if role != THETA else 0):
        scale = 1 / sqrt(sum(value * value for value in current), 30)
        row = [value * scale for value in current]
        signs = ([(n % dilation == p) - (n % dilation == 0) for n in range(length)] for p in range(1, dilation))
        yield (
            [row] if role.number else [[value * sign for value, sign in zip(row, each, strict=True)] for each in signs]
        )


class Equations:
    """The identity, the sums and the shapes' conditions, in the taps that are not held."""

    def __init__(
        self, bank: Bank, filters: Mapping[Role, Laurent], shapes: Mapping[Role, Shape], held: set[tuple[Role, int]]
    ) -> None:
        self.start: list[fmpq] = []
        self.constants: list[fmpq] = [fmpq(1)]
        self.slots = {role: self._slots(role, f, shapes[role].symmetry, held) for role, f in filters.items()}
        self.channels, self.dilation = channels(bank), bank.dilation
        self.linear: list[tuple[Role, list[fmpq], int]] = []
        for role, f in filters.items():
            rows = [
                row for rows in islice(conditions(role, f.length, bank.dilation), shapes[role].order) for row in rows
            ]
            self.linear += [(role, row, 0) for row in rows]
            if not role.number:
                self.linear.append((role, [fmpq(1)] * f.length, 1))

    def _slots(self, role: Role, f: Laurent, symmetry: int, held: set[tuple[Role, int]]) -> dict[int, Slot]:
        slots: dict[int, Slot] = {}
        for n, tap in f.items():
            mirror = f.start + f.end - n
            value = (tap + symmetry * f[mirror]) / 2 if symmetry else tap
            if symmetry and mirror < n:
                slots[n] = (symmetry, slots[mirror][1])
            elif (symmetry < 0 and mirror == n) or ((role, n) in held and (not symmetry or (role, mirror) in held)):
                self.constants.insert(0, value)
                slots[n] = (1, -len(self.constants))
            else:
                slots[n] = (1, len(self.start))
                self.start.append(value)
        return slots

    def filters(self, x: list[fmpq]) -> dict[Role, Laurent]:
        values = [*x, *self.constants]
        return {
            role: Laurent([sign * values[i] for sign, i in slots.values()], min(slots, default=0))
            for role, slots in self.slots.items()
        }

    def __call__(self, x: list[fmpq]) -> tuple[list[arb], arb_mat]:
        values = [arb(value) for value in (*x, *self.constants)]
        taps = {role: [(n, sign, i, sign * values[i]) for n, (sign, i) in s.items()] for role, s in self.slots.items()}
        theta = taps.get(THETA, [(0, 1, -1, values[-1])])
        # Each equation maps None to its value, and an unknown to its derivative.
        rows: dict[Hashable, dict[int | None, Any]] = defaultdict(lambda: defaultdict(int))
        d = self.dilation
        for f, g in self.channels:
            for lag, weight_sign, k, weight in theta if not f.number else [(0, 1, -1, values[-1])]:
                for (n, left_sign, i, left), (m, right_sign, j, right) in product(taps[f], taps[g]):
                    row, weighted = rows[n % d, d * lag + m - n], d * weight * right
                    row[None] += left * weighted
                    row[i] += left_sign * weighted
                    row[j] += right_sign * d * weight * left
                    if k >= 0:
                        row[k] += weight_sign * d * left * right
        for phase, (lag, sign, k, weight) in product(range(d), theta):
            rows[phase, lag][None] -= weight
            rows[phase, lag][k] -= sign
        for number, (role, coefficients, right_side) in enumerate(self.linear):
            rows[number][None] -= right_side
            for coefficient, (_, sign, i, tap) in zip(coefficients, taps[role], strict=True):
                rows[number][None] += tap * coefficient
                rows[number][i] += sign * coefficient
        jacobian = [row.get(i, 0) for row in rows.values() for i in range(len(x))]
        return [arb(row[None]) for row in rows.values()], arb_mat(len(rows), len(x), jacobian)
