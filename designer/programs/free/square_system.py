"""One type of g / u^v = c S^2 in floating point: its real solutions, or multipliers that show there are none."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from designer.algebra.numbers import rational, significant
from designer.forks import cached_property
from designer.programs.free.scaling import Scaled
from designer.programs.numerics import continuation
from designer.programs.numerics.descent import descended, settled
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats, proposals
from designer.proofs.certificates.arguments import Argument, refutation
from designer.proofs.certificates.fields import texts
from designer.proofs.constraints.square import SQUARE_TYPES

MAX_FOLLOWED = 13
"""Continuation follows all 2^n paths for up to this many unknowns, and two fewer where there are equations to spare."""
_SOME_PATHS = 1024
"""Beyond that it follows only so many, and only where there are as many equations as unknowns."""
_MAX_TRACKED = 20
_STARTS = 60


def is_new(x: Floats, others: Sequence[Floats], size: int) -> bool:
    """Whether a solution has another low-pass filter than the others. Its first coordinates are that filter's."""
    return all(np.abs(x[:size] - other[:size]).max(initial=0) > 1e-4 for other in others)


class SquareSystem:
    """The unknowns are the coordinates x of the low-pass filter, then the `root_size` of S in an orthonormal basis.

    `freedom` is by how many the unknowns outnumber the independent equations.
    """

    def __init__(self, scaled: Scaled, square_type: str, followed: int = MAX_FOLLOWED) -> None:
        self.scaled = scaled
        self.family = scaled.family
        self.samples = scaled.samples.where(scaled.samples.owners == 0)
        self.square_type = square_type
        self._followed = followed
        self.exact = self.family.square_system(square_type).independent()
        self._rank = len(self.exact.equations)
        self.root_size = self.exact.size - scaled.size
        self.freedom = self.exact.size - len(self.exact.equations)

    @property
    def seems_solvable(self) -> bool:
        return self.freedom > 0 or (self.freedom == 0 and bool(self.real_points[0]))

    @cached_property
    def _root_basis(self) -> tuple[Floats, Floats]:
        """Orthonormal samples of sqrt(u^v c / rho) S, and their Chebyshev coefficients."""
        samples = self.samples
        c = SQUARE_TYPES[self.square_type]
        gains = []
        for u, rho in zip(samples.points, samples.scales, strict=True):
            gains.append(float(u**self.family.moments * c(u) / rho))
        cosines = 1 - 2 * np.array(samples.points, dtype=float)
        chebyshev = np.polynomial.chebyshev.chebvander(cosines, self.root_size)[:, : self.root_size]
        basis, triangle = np.linalg.qr(np.sqrt(gains)[:, None] * chebyshev)
        scale = np.sqrt(len(gains))
        return basis * scale, np.linalg.inv(triangle) * scale

    @cached_property
    def _forms(self) -> tuple[Floats, Floats]:
        """Orthonormal equations as matrices on (1, x, S), and the combination of the samples that each one is."""
        samples = self.samples
        roots, _ = self._root_basis
        n = self.scaled.size + 1
        side = n + self.root_size
        # At each point, g / rho less the square.
        forms = np.zeros((len(roots), side, side))
        forms[:, :n, :n] = -np.einsum("ijk,ijl->ikl", samples.squares, samples.squares)
        forms[:, 0, :n] += samples.linear / 2
        forms[:, :n, 0] += samples.linear / 2
        forms[:, n:, n:] = -roots[:, :, None] * roots[:, None, :]
        left, sizes, right = np.linalg.svd(forms.reshape(len(forms), -1), full_matrices=False)
        count = self._rank
        orthonormal = right[:count].reshape(count, side, side)
        return orthonormal, left[:, :count] / sizes[:count]

    def _equations(self, x: Floats) -> tuple[Floats, Floats]:
        whole = np.append(1.0, x)
        gradients = self._forms[0] @ whole
        return gradients @ whole, 2 * gradients[:, 1:]

    @cached_property
    def definite(self) -> Argument | None:
        """The checked argument that one combination of the equations is positive, if there is one."""
        for multipliers in self._multipliers():
            argument = refutation(self.family, self.square_type, {"by": "definite", "multipliers": texts(multipliers)})
            if argument:
                return argument
        return None

    def _multipliers(self) -> Iterator[list[fmpq]]:
        """For each power of u, a multiplier such that the combined equation may be positive everywhere: an SDP."""
        import cvxpy as cp

        forms, combinations = self._forms
        if not len(forms):
            return
        count, side, _ = forms.shape
        weights = cp.Variable(count)
        margin = cp.Variable()
        combined = cp.reshape(weights @ forms.reshape(count, -1), (side, side), order="C")
        constraints = [combined >> margin * np.eye(side), cp.norm(weights) <= 1]
        for (found,) in proposals(cp.Problem(cp.Maximize(margin), constraints), weights):
            if np.linalg.eigvalsh(np.tensordot(found, forms, 1))[0] > 0:
                yield self._by_power(combinations @ found)

    def _by_power(self, weights: Floats) -> list[fmpq]:
        """Weights on the samples of g / rho, as multipliers of its coefficients."""
        samples, family = self.samples, self.family
        terms = list(zip(map(rational, weights), samples.points, samples.scales, strict=True))
        multipliers = []
        for power in range(family.moments, (family.length - 1) // family.dilation + 1):
            total = sum(weight * u**power / rho for weight, u, rho in terms)
            multipliers.append(significant(total, 160))
        return multipliers

    def solutions(self, cost: Cost) -> tuple[list[Floats], bool]:
        """Real solutions, and whether they are all. In a family, the best few are descended in cost."""
        found, is_complete = self.real_points
        if self.freedom <= 0:
            return found, is_complete
        padded = cost.padded(self.root_size)
        count = 6 if self.exact.size < 16 else 2
        best = sorted(found, key=padded)[:count]
        improved = [self._descended(padded, x) for x in best]
        return improved + best, False

    def _descended(self, cost: Cost, x: Floats) -> Floats:
        return descended(cost, x, equations=self._equations)

    @cached_property
    def real_points(self) -> tuple[list[Floats], bool]:
        """The real solutions that were found, and whether every path of the continuation is accounted for."""
        size = self.exact.size
        if not size:
            return [np.zeros(0)] * (not self.exact.equations), True
        generator = np.random.default_rng(0)
        most_followed = self._followed - 2 * (self.freedom < 0)
        if self.freedom > 0 or size > most_followed:
            return self._settled(self._guesses(generator)), False
        starts: list[Floats] = []
        for seed in range(2):
            ends, is_complete = self._path_ends(generator, seed, None)
            starts += ends
            if is_complete:
                break
        return self._settled(starts), is_complete

    def _guesses(self, generator: np.random.Generator) -> list[Floats]:
        """Random points of all sizes and, where there are as many equations as unknowns, the ends of some paths."""
        sizes = np.geomspace(0.05, 1, _STARTS)
        guesses = list(generator.normal(size=(_STARTS, self.exact.size)) * sizes[:, None])
        if self._can_track and self._followed == MAX_FOLLOWED:
            guesses += self._path_ends(generator, 0, _SOME_PATHS)[0]
        return guesses

    @property
    def _can_track(self) -> bool:
        return self.freedom == 0 and self.exact.size <= _MAX_TRACKED

    def some_points(self) -> Iterator[Floats]:
        """Real solutions of a square system as they turn up, from a few paths at a time."""
        if not self.exact.size:
            yield from self.real_points[0]
            return
        if not self._can_track:
            return
        for seed in range(_SOME_PATHS // 64):
            ends, _ = self._path_ends(np.random.default_rng(seed), seed, 64)
            yield from self._settled(ends)

    def _path_ends(self, generator: np.random.Generator, seed: int, paths: int | None) -> tuple[list[Floats], bool]:
        """The ends that are nearly real solutions, and whether every path is accounted for."""
        forms, _ = self._forms
        # Surplus equations are mixed into as many as there are unknowns; that only adds solutions.
        mixing, _ = np.linalg.qr(generator.normal(size=(len(forms), self.exact.size)))
        square = np.tensordot(mixing.T, forms, 1)
        points, is_complete = continuation.solutions(square, self.root_size, seed, paths)
        nearly_real = [x.real for x in points if np.abs(x.imag).max() < 1e-2]
        solving = [x for x in nearly_real if np.abs(self._equations(x)[0]).max() < 1e-3]
        return solving, is_complete

    def _settled(self, starts: list[Floats]) -> list[Floats]:
        found: list[Floats] = []
        for start in starts:
            x = settled(self._equations, start)
            if x is not None and is_new(x, found, self.scaled.size):
                found.append(x)
        return found

    def refined(self, x: Floats, bits: int) -> list[fmpq] | None:
        """The solution near x, to that many bits: q, then S's coefficients."""
        lowpass, root = np.split(x, [self.scaled.size])
        cosine = fmpq_poly([1, -2])
        in_u = fmpq_poly([])
        for k, coefficient in enumerate(self._root_basis[1] @ root):
            in_u += fmpq_poly(fmpz_poly.chebyshev_t(k))(cosine) * rational(coefficient)
        start = self.scaled.exact(lowpass, 1e-16) + [in_u[k] for k in range(self.root_size)]
        point = self.exact.refined(start, bits)
        if point is None and len(start) < 8:
            # At a multiple solution each step gains one bit, and the taps are right to half the residual's digits.
            return self.exact.refined(start, 2 * bits, 2 * bits)
        return point
