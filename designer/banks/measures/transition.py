"""The transition operator of a low-pass filter in several variables: smoothness and stability, in floating point.

With b the filter's autocorrelation, (T v)[i] = |det M| sum_j b[M i - j] v[j]. Its spectral radius on the sequences
whose moments vanish below twice the sum rules gives the Sobolev exponent, where the dilation is isotropic.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy import fft
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Lattice, minus
from designer.algebra.multivariate import Multivariate
from designer.banks.measures.zeros import FINEST

Numbers = NDArray[Any]

_MAX_GRID = 2_000_000
_DENSE = 200
"""Up to so many points, all eigenvalues are computed."""


class OutOfReach(ArithmeticError):
    """The operator is too large, or its eigenvalues did not converge."""


def dense(f: Multivariate) -> Numbers:
    """The taps of its box."""
    taps = np.zeros(f.shape)
    for n, tap in f.items():
        taps[minus(n, f.start)] = float(tap)
    return taps


class Transition:
    """The operator of the filters with one support, on the integer points where their autocorrelations can lie."""

    def __init__(self, support: Numbers, lattice: Lattice, rules: int) -> None:
        self._size, self._shape = abs(lattice), support.shape
        matrix, sides = np.array(lattice.matrix), np.array(support.shape) - 1
        inverse = np.linalg.inv(matrix)
        reach = np.floor(sum(abs(np.linalg.matrix_power(inverse, n)) @ sides for n in range(1, 400)) + 1e-6)
        if math.prod(2 * (reach + sides) + 1) > _MAX_GRID:
            raise OutOfReach
        self._grid = tuple(fft.next_fast_len(int(2 * side + 1)) for side in reach + sides)
        points = np.indices(2 * reach.astype(int) + 1).reshape(len(sides), -1).T - reach.astype(int)
        points = points[(abs(points @ matrix.T) <= reach + sides).all(axis=1)]
        lags = self._spectrum(support != 0)
        while True:
            self.points = points
            self._sources, self._targets = (tuple((p % self._grid).T) for p in (points, points @ matrix.T))
            if (reached := self._apply(abs(lags) ** 2, np.ones(len(points))) > 0.5).all():
                break
            points = points[reached]
        self._polynomials = _even_polynomials(self.points, rules)

    def radius(self, taps: Numbers) -> float:
        return float(abs(self._leading(abs(self._spectrum(taps)) ** 2)[0][0]))

    def radius_and_slope(self, taps: Numbers) -> tuple[float, Numbers]:
        """The slope holds along changes of the taps that keep the sum rules."""
        spectrum = self._spectrum(taps)
        values, rights = self._leading(abs(spectrum) ** 2)
        left, right = self._leading(abs(spectrum) ** 2, transposed=True)[1][:, 0].real, rights[:, 0].real
        weight = (self._placed(left, self._targets) * self._placed(right, self._sources).conj()).real
        slope = 2 * self._size * fft.irfftn(weight * spectrum, self._grid) / (left @ right)
        return float(abs(values[0])), slope[tuple(map(slice, self._shape))] * np.sign(values[0].real)

    def shows_stable_shifts(self, taps: Numbers, margin: float) -> bool:
        """For a refinable function in L2, whose autocorrelation is then the operator's one fixed point.

        The shifts are stable if the symbol of that sequence is positive. False may mean only that it is very small.
        """
        power, lags = abs(self._spectrum(taps)) ** 2, 1.0 * ~self.points.any(axis=1)
        for _ in range(3000):
            previous, lags = lags, self._apply(power, lags)
            if abs(lags - previous).max() < 1e-15:
                break
        else:
            return False
        side = 768 if self.points.shape[1] == 2 else 96
        placed = np.zeros((side,) * self.points.shape[1])
        np.add.at(placed, tuple((self.points % side).T), lags)
        least = fft.rfftn(placed).real.min()
        # At a minimum the slope is zero, and a sample lies within half a step of it along each axis.
        dip = (math.pi / side) ** 2 / 2 * abs(lags) @ abs(self.points).sum(axis=1) ** 2
        return bool(least > dip + margin)

    def _spectrum(self, taps: Numbers) -> Numbers:
        return np.asarray(fft.rfftn(taps.astype(float), self._grid))

    def _placed(self, values: Numbers, places: tuple[Numbers, ...]) -> Numbers:
        grid = np.zeros(self._grid)
        grid[places] = values
        return np.asarray(fft.rfftn(grid))

    def _apply(self, power: Numbers, values: Numbers, transposed: bool = False) -> Numbers:
        checkpoint()
        sources, targets = (self._targets, self._sources) if transposed else (self._sources, self._targets)
        return np.asarray(self._size * fft.irfftn(power * self._placed(values, sources), self._grid)[targets])

    def _leading(self, power: Numbers, transposed: bool = False) -> tuple[Numbers, Numbers]:
        def restricted(values: Numbers) -> Numbers:
            # The operator is positive, so an even sequence attains its radius. The points are symmetric about 0.
            even = (values + values[::-1]) / 2
            return np.asarray(even - self._polynomials @ (even @ self._polynomials))

        return _eigenpairs(lambda v: restricted(self._apply(power, restricted(v), transposed)), len(self.points))


def _eigenpairs(apply: Callable[[Numbers], Numbers], size: int) -> tuple[Numbers, Numbers]:
    """Eigenvalues from the largest down, and their vectors as columns."""
    if size <= _DENSE:
        values, vectors = np.linalg.eig(np.array([apply(unit) for unit in np.eye(size)]).T)
    else:
        start = apply(np.random.default_rng(0).normal(size=size))
        try:
            values, vectors = eigs(LinearOperator((size, size), apply, dtype=float), 3, v0=start, ncv=30, tol=1e-10)
        except ArpackError:
            raise OutOfReach from None
    order = np.argsort(-abs(values) - 1e-9 * values.real)
    return values[order], vectors[:, order]


def _even_polynomials(points: Numbers, rules: int) -> Numbers:
    """An orthonormal basis of those of degree below 2 rules, grown degree by degree: monomials are nearly parallel."""
    x = points / max(abs(points).max(), 1)
    basis, fresh = np.zeros((len(x), 0)), np.ones((len(x), 1))
    for _ in range(rules):
        for _ in range(2):
            fresh = fresh - basis @ (basis.T @ fresh)
        vectors, sizes, _ = np.linalg.svd(fresh, full_matrices=False)
        basis = np.hstack([basis, new := vectors[:, sizes > 1e-9]])
        if not new.size:
            break
        fresh = np.hstack([new * (u * v)[:, None] for u, v in combinations_with_replacement(x.T, 2)])
    return basis


@lru_cache(maxsize=4)
def spectral_radius(lowpass: Multivariate, lattice: Lattice, rules: int) -> float:
    """Below 1 it puts the refinable function in L2, whatever the dilation. Infinite if it is out of reach."""
    try:
        taps = dense(lowpass / lowpass.peak())
        return Transition(taps, lattice, rules).radius(taps) * float(lowpass.peak()) ** 2
    except OutOfReach:
        return math.inf


def sobolev(lowpass: Multivariate, lattice: Lattice, rules: int) -> float | None:
    """The Sobolev exponent, which is defined here for isotropic dilations only."""
    if not lattice.is_isotropic:
        return None
    radius = spectral_radius(lowpass, lattice, rules)
    if not 0 < radius < math.inf:
        return None
    return -lattice.dimension / 2 * math.log(radius, abs(lattice))


def has_stable_shifts(lowpass: Multivariate, lattice: Lattice, rules: int, noise: fmpq) -> bool | None:
    """None if that is not known, or depends on taps that are known only to within the noise."""
    if _phases_share_a_zero(lowpass, lattice):
        return False if noise < FINEST else None
    if not rules or spectral_radius(lowpass, lattice, rules) >= 0.999:
        return None
    operator = Transition(dense(lowpass), lattice, 0)
    margin = 1e-10 + 100 * float(noise)
    return operator.shows_stable_shifts(dense(lowpass / lowpass(1)), margin) or None


def _phases_share_a_zero(lowpass: Multivariate, lattice: Lattice) -> bool:
    """At one of the torus's real points. The filter then vanishes at all aliases of one frequency."""
    phases = [{lattice.quotient(n): tap for n, tap in part.items()} for part in lowpass.cosets(lattice)]
    return any(
        all(sum(tap * (-1) ** (int(np.dot(k, corner)) % 2) for k, tap in phase.items()) == 0 for phase in phases)
        for corner in product((0, 1), repeat=lattice.dimension)
    )
