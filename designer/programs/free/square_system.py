"""One type of g / u^v = c S^2 in floating point: its real solutions, or multipliers that show there are none."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from designer.algebra.numbers import rational, significant
from designer.forks import cached_property
from designer.programs.free.scaling import Scaled
from designer.programs.numerics import continuation
from designer.programs.numerics.descent import descended, settled
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats, proposals
from designer.proofs.certificates.arguments import refutation
from designer.proofs.certificates.fields import texts
from designer.proofs.constraints.square import SQUARE_TYPES

MAX_FOLLOWED = 13
"""Continuation follows all 2^n paths for up to this many unknowns, and two fewer where there are equations to spare."""
_SOME_PATHS = 1024
"""Beyond that it follows only so many, and only where there are as many equations as unknowns."""
_MAX_TRACKED = 20
_STARTS = 60


class SquareSystem:
    """The unknowns are the coordinates x of the low-pass filter, then those of S in an orthonormal basis."""

    def __init__(self, scaled: Scaled, kind: str, followed: int = MAX_FOLLOWED) -> None:
        self.scaled, self.kind, self.family, self._followed = scaled, kind, scaled.family, followed
        self.exact = self.family.square_system(kind).independent()
        self.roots = self.exact.size - scaled.size
        self.freedom = self.exact.size - len(self.exact.equations)

    @cached_property
    def _root_basis(self) -> tuple[Floats, Floats]:
        """Orthonormal samples of sqrt(u^v c / rho) S, and their Chebyshev coefficients."""
        samples, weight = self.scaled.samples, SQUARE_TYPES[self.kind]
        gains = [
            float(u**self.family.moments * weight(u) / rho)
            for u, rho in zip(samples.points, samples.scales, strict=True)
        ]
        cosines = np.polynomial.chebyshev.chebvander([1 - 2 * float(u) for u in samples.points], self.roots)
        basis, triangle = np.linalg.qr(np.sqrt(gains)[:, None] * cosines[:, : self.roots])
        return basis * np.sqrt(len(gains)), np.linalg.inv(triangle) * np.sqrt(len(gains))

    @cached_property
    def _forms(self) -> tuple[Floats, Floats]:
        """Orthonormal equations as matrices on (1, x, S), and the combination of the samples that each one is."""
        samples, roots, n = self.scaled.samples, self._root_basis[0], self.scaled.size + 1
        forms = np.zeros((len(roots), n + self.roots, n + self.roots))
        forms[:, :n, :n] = -np.einsum("ijk,ijl->ikl", samples.squares, samples.squares)
        forms[:, 0, :n] += samples.linear / 2
        forms[:, :n, 0] += samples.linear / 2
        forms[:, n:, n:] = -roots[:, :, None] * roots[:, None, :]
        left, sizes, right = np.linalg.svd(forms.reshape(len(forms), -1), full_matrices=False)
        count = len(self.exact.equations)
        return right[:count].reshape(count, *forms.shape[1:]), left[:, :count] / sizes[:count]

    def _equations(self, x: Floats) -> tuple[Floats, Floats]:
        whole = np.append(1.0, x)
        gradients = self._forms[0] @ whole
        return gradients @ whole, 2 * gradients[:, 1:]

    @cached_property
    def definite(self) -> dict[str, Any] | None:
        """The checked argument that one combination of the equations is positive, if there is one."""
        arguments = ({"by": "definite", "multipliers": texts(found)} for found in self._multipliers())
        return next(filter(None, (refutation(self.family, self.kind, argument) for argument in arguments)), None)

    def _multipliers(self) -> Iterator[list[fmpq]]:
        """For each power of u, a multiplier such that the combined equation may be positive everywhere: an SDP."""
        import cvxpy as cp

        forms, combinations = self._forms
        if not len(forms):
            return
        weights, margin, size = cp.Variable(len(forms)), cp.Variable(), forms.shape[1]
        combined = cp.reshape(weights @ forms.reshape(len(forms), -1), (size, size), order="C")
        problem = cp.Problem(cp.Maximize(margin), [combined >> margin * np.eye(size), cp.norm(weights) <= 1])
        samples, family = self.scaled.samples, self.family
        for (found,) in proposals(problem, weights):
            if np.linalg.eigvalsh(np.tensordot(found, forms, 1))[0] > 0:
                terms = list(zip(map(rational, combinations @ found), samples.points, samples.scales, strict=True))
                powers = range(family.moments, (family.length - 1) // family.dilation + 1)
                yield [significant(sum(w * u**k / rho for w, u, rho in terms), 160) for k in powers]

    def solutions(self, cost: Cost) -> tuple[list[Floats], bool]:
        """Real solutions, and whether they are all. In a family, the best few are descended in cost."""
        found, complete = self.real_points
        if self.freedom <= 0:
            return found, complete
        whole = cost.padded(self.roots)
        best = sorted(found, key=whole)[: 6 if self.exact.size < 16 else 2]
        return [descended(whole, x, equations=self._equations) for x in best] + best, False

    @cached_property
    def real_points(self) -> tuple[list[Floats], bool]:
        if not self.exact.size:
            return ([] if self.exact.equations else [np.zeros(0)]), True
        generator, size = np.random.default_rng(0), self.exact.size
        if self.freedom > 0 or size > self._followed - 2 * (self.freedom < 0):
            guesses = list(generator.normal(size=(_STARTS, size)) * np.geomspace(0.05, 1, _STARTS)[:, None])
            if self.freedom == 0 and self._followed == MAX_FOLLOWED and size <= _MAX_TRACKED:
                guesses += self._path_ends(generator, 0, _SOME_PATHS)[0]
            return self._settled(guesses), False
        starts: list[Floats] = []
        for seed in range(2):
            ends, complete = self._path_ends(generator, seed, None)
            starts += ends
            if complete:
                break
        return self._settled(starts), complete

    def some_points(self) -> Iterator[Floats]:
        """Real solutions of a square system as they turn up, from a few paths at a time."""
        for seed in range(_SOME_PATHS // 64 if self.freedom == 0 and self.exact.size <= _MAX_TRACKED else 0):
            yield from self._settled(self._path_ends(np.random.default_rng(seed), seed, 64)[0])

    def _path_ends(self, generator: np.random.Generator, seed: int, paths: int | None) -> tuple[list[Floats], bool]:
        # Surplus equations are mixed into as many as there are unknowns; that only adds solutions.
        mixing = np.linalg.qr(generator.normal(size=(len(self._forms[0]), self.exact.size)))[0].T
        points, complete = continuation.solutions(np.tensordot(mixing, self._forms[0], 1), self.roots, seed, paths)
        near = [x.real for x in points if np.abs(x.imag).max() < 1e-2]
        return [x for x in near if np.abs(self._equations(x)[0]).max() < 1e-3], complete

    def _settled(self, starts: list[Floats]) -> list[Floats]:
        found: list[Floats] = []
        n = self.scaled.size
        for start in starts:
            x = settled(self._equations, start)
            if x is not None and all(np.abs(x[:n] - other[:n]).max(initial=0) > 1e-4 for other in found):
                found.append(x)
        return found

    def refined(self, x: Floats, bits: int) -> list[fmpq] | None:
        """The solution near x, to that many bits: q, then S's coefficients."""
        cosine, root = fmpq_poly([1, -2]), fmpq_poly([])
        for k, value in enumerate(self._root_basis[1] @ x[self.scaled.size :]):
            root += fmpq_poly(fmpz_poly.chebyshev_t(k))(cosine) * rational(value)
        start = [*self.scaled.exact(x[: self.scaled.size], 1e-16), *(root[k] for k in range(self.roots))]
        # At a multiple solution each step gains one bit, and the taps are right to half the residual's digits.
        return self.exact.refined(start, bits) or self.exact.refined(start, 2 * bits, 2 * bits * (len(start) < 8))
