"""Duals in several variables, with theta = 1. The identity is linear in them, once each has a box over its partner."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
from flint import fmpq, fmpq_mat

from designer.algebra.closed_forms import nearest_fraction
from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point, exponents, minus
from designer.algebra.linear import Vector, solve_affine
from designer.algebra.multivariate import Multivariate
from designer.algebra.newton import converge, double_steps
from designer.algebra.numbers import rational, rounded
from designer.banks.bank import terms_of
from designer.banks.filter import filter_of
from designer.banks.measures.transition import spectral_radius
from designer.banks.measures.zeros import FINEST
from designer.programs.formulation import Design, Formulation, no_dual_frame
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.lattice.boxes import Box, combined
from designer.proofs.questions.lattice import LatticeDual

_MAX_UNKNOWNS = 1500

SparseColumn = dict[object, fmpq]
"""An unknown's share in each equation, by the equation's name."""


class LatticeDuals(Formulation):
    """It refutes nothing: a dual filter might lie anywhere, and only the boxes over the synthesis filters are tried."""

    starts_at_random = True

    def __init__(self, question: LatticeDual) -> None:
        self.question, self._symbols = question, terms_of(question.synthesis)[0]
        self._bank = replace(question.synthesis, name=None, source=None, note=None)
        self.patience = question.synthesis.length + 2 * question.moments + 2
        filters = len(self._symbols) / (2 if question.symmetric else 1)
        self.reach = min(question.length_limit, int((_MAX_UNKNOWNS / filters) ** (1 / question.lattice.dimension)))
        if not question.filter_bank:
            bank = question.synthesis
            self.hopeless = no_dual_frame(question.lattice, [bank.lowpass], bank.highpass)

    def designs(self, length: int) -> Iterator[Design]:
        """For each number of sum rules the dual of least energy, the smoothest first."""
        systems = []
        for rules in count(self.question.sum_rules):
            if (system := _System(self.question, self._symbols, length, rules)).rough is None:
                break
            systems.append(system)
        for system in sorted(systems, key=_System.roughness):
            if (self.question.filter_bank or system.roughness() < 1) and (duals := system.solved()):
                low, *high = map(filter_of, duals)
                bank = replace(self._bank, theta=None, dual_lowpass=low, dual_highpass=tuple(high))
                yield Design(bank, notes=("Each dual filter was sought in a box centred on its synthesis filter.",))


class _System:
    """The unknowns weigh single taps, or symmetric pairs of them. `rough` is the least solution in doubles, if any."""

    def __init__(self, question: LatticeDual, synthesis: Sequence[Multivariate], length: int, rules: int) -> None:
        self._question, self._rules, lattice = question, rules, question.lattice
        # A filter is often a square root times fractions. Its dual takes the inverse factor.
        self._scales = [f.peak() or fmpq(1) for f in synthesis]
        fractions = [{n: nearest_fraction(tap / f.peak()) for n, tap in f.items()} for f in synthesis]
        self._is_exact = all(tap is not None and tap.q < 2**64 for f in fractions for tap in f.values())
        self._bases, columns = [], []
        for i, f in enumerate(synthesis):
            shape = Multivariate(fractions[i], f.dimension) if self._is_exact else f / self._scales[i]
            box = Box.around(f.ends, length, f.symmetry(FINEST) or 1) if question.symmetric else _over(f, length)
            self._bases.append(box.orbits() if f else [])
            columns += [self._column(i, shape, g, box.ends) for g in self._bases[-1]]
        target: SparseColumn = {(p, lattice.origin): fmpq(1, question.dilation) for p in lattice.cosets}
        names = list(dict.fromkeys([*target, *(name for column in columns for name in column)]))
        self._matrix = fmpq_mat(len(names), len(columns), [column.get(name, 0) for name in names for column in columns])
        self._target = [target.get(name, fmpq(0)) for name in names]
        self.rough = self._least_solution(names, columns)

    def _column(self, number: int, f: Multivariate, g: Multivariate, ends: Point) -> SparseColumn:
        checkpoint()
        lattice, column = self._question.lattice, SparseColumn()
        for n, x in f.items():
            for k, y in g.items():
                name = (lattice.coset(n), minus(k, n))
                column[name] = column.get(name, 0) + x * y
        if number:
            return column | {
                (number, e): g.moment(e, ends) for e in exponents(f.dimension, range(self._question.moments))
            }
        first, *others = g.cosets(lattice)
        for e in exponents(f.dimension, range(self._rules)):
            column |= {("rule", p, e): (first - other).moment(e, ends) for p, other in enumerate(others)}
        return column

    def _least_solution(self, names: list[object], columns: list[SparseColumn]) -> Floats | None:
        if not columns or not self._bases[0]:
            return None
        matrix = np.array([[float(column.get(name, 0)) for column in columns] for name in names])
        pairs = zip(self._scales, self._bases, strict=True)
        self._units = np.array([float(scale) / len(g.taps) ** 0.5 for scale, basis in pairs for g in basis])
        sizes = np.maximum(np.linalg.norm(matrix * self._units, axis=1), 1e-30)
        checkpoint()
        self._inverse = self._units[:, None] * np.linalg.pinv(matrix * self._units / sizes[:, None], 1e-11) / sizes
        x = self._inverse @ (target := np.array(self._target, dtype=float))
        return x if abs((matrix @ x - target) / sizes).max() < 1e-9 else None

    def roughness(self) -> float:
        assert self.rough is not None
        lowpass = self._filters(list(map(rational, self.rough)))[0].cleaned(fmpq(1, 10**12))
        return round(spectral_radius(lowpass, self._question.lattice, self._rules), 6)

    def solved(self) -> list[Multivariate] | None:
        weights = self._exact() if self._is_exact else self._refined()
        return None if weights is None else self._filters(weights)

    def _filters(self, weights: Vector) -> list[Multivariate]:
        rest, zero = iter(weights), Multivariate({}, self._question.lattice.dimension)
        sums = [combined([next(rest) for _ in basis], basis) if basis else zero for basis in self._bases]
        return [f / scale for f, scale in zip(sums, self._scales, strict=True)]

    def _exact(self) -> Vector | None:
        """The free unknowns are rounded to short fractions, and the others follow exactly."""
        assert self.rough is not None
        if (solution := solve_affine(self._matrix, self._target)) is None or not solution[1]:
            return solution and solution[0]
        free = [max(j for j, x in enumerate(vector) if x) for vector in solution[1]]
        for bits in range(4, 60, 4):
            checkpoint()
            steps = [1, *(rounded(rational(self.rough[j]), bits) for j in free)]
            weights = (fmpq_mat([steps]) * fmpq_mat([solution[0], *solution[1]])).entries()
            if abs((np.array(weights, dtype=float) - self.rough) / self._units).max() < 1e-3:
                break
        return list(weights)

    def _refined(self) -> Vector:
        """For taps that are themselves approximations: exact residuals, and the one pseudo-inverse."""
        target = fmpq_mat(len(self._target), 1, self._target)

        def errors(x: Vector) -> Vector:
            return list((self._matrix * fmpq_mat(len(x), 1, x) - target).entries())

        start = [fmpq(0)] * self._matrix.ncols()
        steps = double_steps(errors, lambda x, damping: self._inverse.dot, start, 256)
        weights = converge(steps, 256, steps=9).last.point
        return [weight * (abs(weight) > fmpq(1, 10**55)) for weight in weights]


def _over(f: Multivariate, length: int) -> Box:
    return Box(Box.around(f.ends, length).start, (length,) * f.dimension)
