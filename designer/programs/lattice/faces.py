"""The linear conditions that the zeros of the QMF defect put on every high-pass filter.

Let h be the sum of b conj(a) over the aliases, for a high-pass filter b. The |h|^2 add up to g (1 - g), so each h
vanishes to half the order that g does. Without these conditions the Gram matrix has no interior, and fitting crawls.
Zeros are sought at the roots of unity of order 24, which also catches the lines and planes of tensor products.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np
from flint import arb, fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point, exponents, minus
from designer.algebra.multivariate import Multivariate, monomial
from designer.algebra.numbers import BITS, rational
from designer.algebra.turns import working_precision
from designer.programs.numerics.coordinates import independent_rows
from designer.proofs.constraints.lattice.boxes import Box, monomial_rows
from designer.proofs.constraints.lattice.mask import LatticeMask

_ORDER = 24
_ZERO = fmpq(1, 10**50)


class Face:
    def __init__(self, mask: LatticeMask) -> None:
        self._mask, self._defect = mask, mask.defect.cleaned(_ZERO)
        with working_precision(BITS):
            self._cosines = [rational(arb.cos_pi_fmpq(fmpq(2 * k, _ORDER))) for k in range(_ORDER)]
        self._zeros = list(self._derivatives()) if self._defect else []

    def conditions(self, box: Box) -> list[list[fmpq]]:
        moments = [list(map(fmpq, row)) for row in monomial_rows(box, self._mask.flatness)]
        if self._defect and not self._zeros:
            return moments
        lattice, adjoint = self._mask.lattice, self._mask.symbol.adjoint()
        columns = [adjoint.shift(n).aliased(lattice) for n in box.points]
        if not (powers := sorted({k for h in columns for k in h.taps})):
            return moments
        rows = fmpq_mat([[h[k] for h in columns] for k in powers])
        if self._defect:
            ends = Multivariate(dict.fromkeys(powers, 1), lattice.dimension).ends
            tests = [[self._wave(k, *zero, ends) for k in powers] for zero in self._zeros]
            rows = fmpq_mat([tests[i] for i in independent_rows(np.array(tests, dtype=float))]) * rows
        return moments + [row for row in rows.tolist() if max(map(abs, row)) > _ZERO]

    def _wave(self, k: Point, root: Point, exponent: Point, phase: int, ends: Point) -> fmpq:
        """The real or the imaginary part of a derivative of z^k at a root of unity."""
        turn = sum(x * y for x, y in zip(k, root, strict=True)) + phase
        return self._cosines[turn % _ORDER] * monomial(k, exponent, ends)

    def _derivatives(self) -> Iterator[tuple[Point, Point, int]]:
        """Each root, derivative and part in which h must vanish. The moments see to z = 1."""
        g, origin, parts = self._defect, self._mask.lattice.origin, (0, _ORDER // 4)
        grid = np.zeros((_ORDER,) * g.dimension)
        for k, tap in g.items():
            grid[tuple(x % _ORDER for x in k)] += float(tap)
        for root in map(tuple, np.argwhere(abs(np.fft.fftn(grid)) < 1e-13).tolist()):
            if root == origin or root > tuple(x % _ORDER for x in minus(origin, root)):
                continue
            for order in count():
                checkpoint()
                tests = [(root, e, phase) for e in exponents(g.dimension, [order]) for phase in parts]
                if any(abs(sum(tap * self._wave(k, *test, origin) for k, tap in g.items())) > _ZERO for test in tests):
                    break
            yield from ((root, e, phase) for e in exponents(g.dimension, range(order // 2)) for phase in parts)
