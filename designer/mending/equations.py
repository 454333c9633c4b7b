"""A bank's shape, and the equations for the taps of a true bank of that shape, ready for Newton's method."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point, box_points, image, minus, plus, symmetries
from designer.algebra.multivariate import Multivariate
from designer.algebra.newton import Inverse, damped_inverse
from designer.banks.bank import Bank, lattice_of
from designer.banks.editing import THETA, Role, channels, filters_of
from designer.banks.filter import Filter, multivariate
from designer.forks import cached_property
from designer.mending.conditions import conditions

TapAddress = tuple[Role, Point]
SignedValue = tuple[int, int]
"""A tap as a sign times one of the values: the unknowns, then the constants. The sign of a lasting zero is 0."""
_ONE = -1
"""The position of the constant 1."""


@dataclass(frozen=True)
class Shape:
    """What a filter keeps besides its support: its symmetry (1, -1 or 0), its moments or sum rules, and its group."""

    symmetry: int
    order: int
    group: str | None = None


class Equations:
    """The identity, the sums and the shapes' conditions, in the taps that are not held.

    With `tied`, taps that are written with the same size are one unknown. Each equation is a sum of terms, and each
    term is a weight times three of the values.
    """

    def __init__(self, bank: Bank, shapes: Mapping[Role, Shape], held: set[TapAddress], tied: bool = False) -> None:
        self.bank, self.shapes, self.lattice = bank, shapes, lattice_of(bank)
        self.start: list[fmpq] = []
        self.constants: list[fmpq] = [fmpq(1)]
        self.layout: dict[Role, dict[Point, SignedValue]] = {role: {} for role in shapes}
        classes: dict[Hashable, list[tuple[TapAddress, int, fmpq]]] = defaultdict(list)
        for role, f in filters_of(bank).items():
            for orbit, value in _orbits(f, shapes[role]):
                self.layout[role] |= dict.fromkeys(orbit, (0, _ONE))
                if value is not None:
                    turn = -1 if tied and value < 0 else 1
                    key = abs(value) if tied else (role, min(orbit))
                    classes[key] += [((role, n), sign * turn, value * turn) for n, sign in orbit.items()]
        for members in classes.values():
            if all(place in held for place, _, _ in members):
                self.constants.insert(0, members[0][2])
                position = -len(self.constants)
            else:
                position = len(self.start)
                self.start.append(members[0][2])
            for (role, n), sign, _ in members:
                self.layout[role][n] = (sign, position)

    def filters(self, x: list[fmpq]) -> dict[Role, Multivariate]:
        values = [*x, *self.constants]
        return {
            role: Multivariate({n: sign * values[i] for n, (sign, i) in layout.items()}, self.bank.dimension)
            for role, layout in self.layout.items()
        }

    def __call__(self, x: list[fmpq]) -> tuple[list[arb], arb_mat]:
        jacobian = self._jacobian(self._values(x), self._terms[2])
        return self.errors(x), arb_mat(*jacobian.shape, jacobian.ravel().tolist())

    def errors(self, x: list[fmpq]) -> list[arb]:
        """The equations' values, at the current precision."""
        rows, factors, weights = self._terms
        totals = np.zeros(self.count, object)
        np.add.at(totals, rows, self._values(x)[factors].prod(axis=0) * weights)
        return list(map(arb, totals))

    def inverse_at(self, x: list[fmpq], damping: float) -> Inverse:
        """That of the Jacobian, in doubles."""
        jacobian = self._jacobian(np.array([*x, *self.constants], float), self._terms[2].astype(float))
        return damped_inverse(jacobian, damping)

    @property
    def count(self) -> int:
        """The number of equations."""
        return int(self._terms[0].max()) + 1

    @property
    def work(self) -> int:
        """The number of the identity's terms, which is known before they are built."""
        sizes = {role: len(self._taps(role)[0]) for role in (THETA, *self.layout)}
        return sum(sizes[f] * sizes[g] * (1 if f.number else sizes[THETA]) for f, g in channels(self.bank))

    def _values(self, x: list[fmpq]) -> np.ndarray:
        return np.array([arb(value) for value in (*x, *self.constants)], object)

    def _jacobian(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        rows, factors, _ = self._terms
        jacobian = np.zeros((self.count, len(self.start)), values.dtype)
        for own, first, second in (np.roll(factors, turn, axis=0) for turn in range(3)):
            checkpoint()
            free = own >= 0
            np.add.at(jacobian, (rows[free], own[free]), values[first[free]] * values[second[free]] * weights[free])
        return jacobian

    def _taps(self, role: Role | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points, signs and positions of the taps that are no lasting zeros. A missing filter is 1."""
        layout = self.layout[role] if role and role in self.layout else {self.lattice.origin: (1, _ONE)}
        table = np.array([(*n, *entry) for n, entry in layout.items() if entry[0]], int)
        table = table.reshape(-1, self.bank.dimension + 2)
        return table[:, :-2], table[:, -2], table[:, -1]

    @cached_property
    def _terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each term's equation, the positions of its three values, and its weight."""
        parts = list(self._identity())
        keys, factors, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
        keys -= keys.min(axis=0)
        rows = np.unique(np.ravel_multi_index(tuple(keys.T), keys.max(axis=0) + 1), return_inverse=True)[1]
        linear = [(row, *term) for row, terms in enumerate(self._linear(), rows.max() + 1) for term in terms]
        return (
            np.append(rows, [row for row, _, _ in linear]),
            np.vstack([factors, [(position, _ONE, _ONE) for _, position, _ in linear]]).T,
            np.append(weights.astype(object), np.array([weight for _, _, weight in linear], object)),
        )

    def _identity(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Its terms in blocks: their phases with their lags, the positions of their values, and their weights."""
        cosets, matrix = self.lattice.cosets, np.array(self.lattice.matrix)
        for f, g in channels(self.bank):
            checkpoint()
            (n, left, i), (m, right, j), (lag, sign, k) = map(self._taps, (f, g, None if f.number else THETA))
            phases = np.array([cosets.index(self.lattice.coset(tuple(point))) for point in n.tolist()], int)
            a, b, c = np.indices((len(n), len(m), len(lag))).reshape(3, -1)
            keys = np.column_stack([phases[a], lag[c] @ matrix.T + m[b] - n[a]])
            yield keys, np.column_stack([i[a], j[b], k[c]]), len(cosets) * left[a] * right[b] * sign[c]
        lag, sign, k = self._taps(THETA)
        for phase in range(len(cosets)):
            ones = np.full(len(k), _ONE)
            yield np.column_stack([np.full(len(k), phase), lag]), np.column_stack([k, ones, ones]), -sign

    def _linear(self) -> Iterator[list[tuple[int, Any]]]:
        """The moments, sum rules and sums, each as the positions of values with their weights."""
        for role, f in filters_of(self.bank).items():
            layout = [entry for _, entry in sorted(self.layout[role].items())]
            for rows in islice(conditions(role, f, self.lattice), self.shapes[role].order):
                yield from (_weighted(layout, row) for row in rows)
            if not role.number:
                yield [*_weighted(layout, [1] * len(layout)), (_ONE, -1)]


def _weighted(layout: list[SignedValue], row: Sequence[Any]) -> list[tuple[int, Any]]:
    return [(position, sign * weight) for (sign, position), weight in zip(layout, row, strict=True)]


def _orbits(f: Filter, shape: Shape) -> Iterator[tuple[dict[Point, int], fmpq | None]]:
    """The points of the box that its symmetry joins, with their signs, and their mean; None where they stay zero."""
    taps = multivariate(f)
    seen: set[Point] = set()
    group = symmetries(shape.group, f.dimension) if shape.group else []
    for n in box_points(taps.start, f.shape):
        if n in seen:
            continue
        mirror, centred = minus(taps.ends, n), minus(plus(n, n), taps.ends)
        orbit = {tuple(x // 2 for x in plus(image(matrix, centred), taps.ends)): 1 for matrix in group}
        orbit |= ({mirror: shape.symmetry} if shape.symmetry else {}) | {n: 1}
        seen |= orbit.keys()
        # In several variables the zeros inside the box make the support.
        is_zero = (shape.symmetry < 0 and mirror == n) or (f.dimension > 1 and not all(taps[m] for m in orbit))
        inside = {m: sign for m, sign in orbit.items() if min(minus(m, taps.start) + minus(taps.end, m)) >= 0}
        yield inside, None if is_zero else sum(sign * taps[m] for m, sign in orbit.items()) / len(orbit)
