"""One tree as a point of the lattice structure for paraunitary filter banks, which is Vaidyanathan's.

A tight bank of two taps is two orthogonal vectors, with an entry for each filter. A unit vector v makes a tight bank
two taps longer: the part of each tap's vector along v is delayed by two samples. A point lists all these vectors.

The taps themselves would be poor coordinates. Those at the ends are tiny, which makes the identity's Jacobian singular
in doubles from about 15 taps on. Here the identity holds by construction, and only the moments remain as equations.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from designer.algebra.laurent import Laurent, box
from designer.algebra.linear import Vector
from designer.algebra.newton import Inverse, converge, damped_inverse, double_steps
from designer.algebra.numbers import BITS, rational, rounded
from designer.algebra.turns import working_precision
from designer.banks.bank import Bank, bank_of
from designer.pairs.design.common_factor import Outline, Symbols
from designer.programs.numerics.objectives import roughness
from designer.programs.numerics.solver import Floats

_TRUE_BITS = 400
_IMAGINARY_STEP = 1e-100


class TreeSpace:
    """The trees of an outline. A point is one of them where its `equations` vanish."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self._channels = outline.generators + 1
        polynomials = _orthonormal_polynomials(outline.length, outline.sum_rules)
        moments = polynomials[: outline.moments]
        # The identity turns the moments into as many sum rules.
        further_rules = polynomials[outline.moments :] * (-1) ** np.arange(outline.length)
        self._exact_tests = (moments, further_rules)
        self._tests = (moments.astype(float), further_rules.astype(float))
        zeros = np.array((box(2) ** outline.sum_rules).taps, float)
        multiples = [np.convolve(unit, zeros) for unit in np.eye(outline.length - outline.sum_rules)]
        to_cofactor = np.linalg.pinv(np.transpose(multiples))
        self._roughness = roughness(np.pad(to_cofactor, [(0, 0), (1, 0)]), 2, outline.sum_rules)

    def point_of(self, filters: Symbols) -> Floats:
        """Takes the unit vectors off a tight bank, from the last. That loses digits, so it takes high precision."""
        length = self.outline.length
        # At an odd length the last tap must not be the spare one, since the last vector is read from it.
        first = (filters[0].length - length) * (length % 2)
        powers = range(first, first + length + length % 2)
        taps = np.array([[f[n] for f in filters] for n in powers], object)
        vectors = []
        while len(taps) > 2:
            last = max(taps[-2:], key=lambda tap: tap @ tap)
            delayed = np.outer(taps @ last, last) / (last @ last)
            taps = np.vectorize(rounded)(taps[:-2] - delayed[:-2] + delayed[2:])
            direction = (last / abs(last).max()).astype(float)
            vectors.append(direction / np.linalg.norm(direction))
        return np.concatenate([*taps.astype(float), *reversed(vectors)])

    def taps(self, point: Floats) -> Floats:
        """A row for each filter."""
        return self._taps(point)

    def tap_slopes(self, point: Floats) -> Floats:
        """By filter, tap and coordinate."""
        return _with_slopes(self._taps, point)[1]

    def equations(self, point: Floats) -> tuple[Floats, Floats]:
        """The errors and their Jacobian, whose rows are independent."""
        return _with_slopes(lambda points: self._errors(points, self._tests), point)

    def exponent(self, point: Floats) -> float:
        """The Sobolev exponent."""
        return -self._roughness(self._taps(point)[0])

    def exponent_slopes(self, point: Floats) -> Floats:
        taps, slopes = _with_slopes(self._taps, point)
        return -self._roughness.at(taps[0])[1] @ slopes[0]

    def true_bank(self, point: Floats) -> Bank | None:
        """The bank beside a point that solves the equations in doubles."""

        def errors(exact: Vector) -> list[Any]:
            return list(self._errors(_balls(exact), self._exact_tests))

        def inverse_at(exact: Vector, damping: float) -> Inverse:
            return damped_inverse(self.equations(np.array(exact, float))[1], damping)

        steps = double_steps(errors, inverse_at, list(map(rational, point)), _TRUE_BITS)
        best = converge(steps, _TRUE_BITS, steps=200).best
        if not best.reaches(_TRUE_BITS):
            return None
        with working_precision(BITS):
            filters = [Laurent(map(rational, taps)) for taps in self._taps(_balls(best.point))]
        return bank_of([f.cleaned(fmpq(1, 2 ** (_TRUE_BITS - 50))) for f in filters])

    def _vectors(self, points: NDArray[Any]) -> NDArray[Any]:
        return points.reshape(*points.shape[:-1], -1, self._channels)

    def _taps(self, points: NDArray[Any]) -> NDArray[Any]:
        """Of one point or a stack of them, in any type of number."""
        vectors = self._vectors(points)
        count = vectors.shape[-2]
        taps = np.zeros((*points.shape[:-1], 2 * count - 2, self._channels), points.dtype)
        taps[..., :2, :] = vectors[..., :2, :]
        for index in range(2, count):
            unit = vectors[..., index, None, :]
            used = 2 * index - 2
            delayed = (taps[..., :used, :] * unit).sum(axis=-1, keepdims=True) * unit
            taps[..., :used, :] -= delayed
            taps[..., 2 : used + 2, :] += delayed
        return taps[..., : self.outline.length, :].swapaxes(-1, -2)

    def _errors(self, points: NDArray[Any], tests: tuple[NDArray[Any], NDArray[Any]]) -> NDArray[Any]:
        """The vectors' lengths and angles, and then the moments and sum rules."""
        vectors = self._vectors(points)
        lengths = (vectors * vectors).sum(axis=-1) - 1
        lengths[..., :2] += 0.5
        # At an odd length the second vector is also orthogonal to the third, which leaves the last tap 0.
        neighbours = 1 + self.outline.length % 2
        angles = (vectors[..., :neighbours, :] * vectors[..., 1 : neighbours + 1, :]).sum(axis=-1)
        taps = self._taps(points)
        moments, further_rules = tests
        errors = [lengths, angles, taps[..., 0, :] @ further_rules.T]
        for channel in range(1, self._channels):
            errors.append(taps[..., channel, :] @ moments.T)
        return np.concatenate(errors, axis=-1)


def _with_slopes(function: Callable[[NDArray[Any]], NDArray[Any]], point: Floats) -> tuple[Floats, Floats]:
    """A polynomial's values, and its derivatives along a last axis. An imaginary step avoids cancellation."""
    values = function(point + 1j * _IMAGINARY_STEP * np.eye(len(point)))
    return values[0].real, np.moveaxis(values.imag, 0, -1) / _IMAGINARY_STEP


def _balls(point: Vector) -> NDArray[np.object_]:
    return np.array([arb(value) for value in point], object)


def _orthonormal_polynomials(length: int, count: int) -> NDArray[np.object_]:
    """Rows of exact values at 0, ..., length - 1, of the degrees 0, ..., count - 1. The norms are only nearly 1."""
    rows: list[NDArray[np.object_]] = []
    for degree in range(count):
        row = np.array([fmpq(n) ** degree for n in range(length)], object)
        for earlier in rows:
            row = row - earlier * (row @ earlier / (earlier @ earlier))
        rows.append(row / rational(math.sqrt(row @ row)))
    return np.array(rows)
