"""Finds a combination of quadratic equations that is a sum of squares, for `algebra.sums_of_squares` to check.

Complex solutions near the real ones leave margins of 1e-9, which conic solvers cannot see. So the program is
reduced to the quotient by the equations, and solved by rescaling the cone until a projection falls inside it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq

from designer.algebra.apart import apart
from designer.algebra.deadline import checkpoint
from designer.algebra.numbers import rational
from designer.algebra.sums_of_squares import monomials, multinomial, powers_of
from designer.forks import cached_property
from designer.programs.numerics.balancing import Balanced
from designer.programs.numerics.solver import Floats
from designer.proofs.certificates.fields import row_texts

MAX_MONOMIALS = 5005
"""The most that there may be of degree 2D: those of degree 6 in 9 unknowns, which take half a minute."""
_FLOORS = (1e-4, 1e-6, 1e-8)
"""A lower floor leaves more freedom, but makes the multipliers larger and so their rounding errors."""
_RESCALINGS = 60
_BITS = 56


class _Forms:
    """The forms of one degree and parity, in coordinates that are orthonormal in Bombieri's norm."""

    def __init__(self, system: Balanced, degree: int, parity: int) -> None:
        every = monomials(system.count, degree)
        self.system, self.degree, self.parity = system, degree, parity
        self.numbers = [i for i, monomial in enumerate(every) if sum(k > system.even for k in monomial) % 2 == parity]
        self.monomials = [every[i] for i in self.numbers]
        self.place = {monomial: i for i, monomial in enumerate(self.monomials)}
        self.weights = np.sqrt([multinomial(powers_of(monomial, system.count)) for monomial in self.monomials])

    def products(self, left: "_Forms", right: "_Forms") -> tuple[Any, Floats]:
        """For each two basis forms, the number of the basis form that their product is, and the factor."""
        places = np.array([[self.place[tuple(sorted(a + b))] for b in right.monomials] for a in left.monomials], int)
        places = places.reshape(len(left.monomials), len(right.monomials))
        return places, np.outer(left.weights, right.weights) / self.weights[places]

    def multiples(self, matrices: Floats) -> Floats:
        """Each quadratic form times each basis form of two degrees less, as rows."""
        lower, quadratic = _Forms(self.system, self.degree - 2, self.parity), _Forms(self.system, 2, 0)
        coordinates = np.array([matrices[:, i, j] for i, j in quadratic.monomials]).T * quadratic.weights
        places, factors = self.products(lower, quadratic)
        rows = np.zeros((len(matrices), len(places), len(self.monomials)))
        rows[:, np.arange(len(places))[:, None], places] = coordinates[:, None, :] * factors
        return rows.reshape(-1, len(self.monomials))

    @cached_property
    def _singular(self) -> tuple[Floats, Floats, Floats]:
        checkpoint()
        rows, width = self.multiples(self.system.forms), len(self.monomials)
        if not len(rows):
            return np.zeros((0, 0)), np.zeros(0), np.eye(width)
        left, sizes, right = apart(partial(np.linalg.svd, rows, len(rows) < width), is_long=width > 1000)
        return left, sizes, right

    def quotient(self, floor: float = _FLOORS[-1]) -> Floats:
        """An orthonormal basis of what the equations' multiples leave, or reach only with a gain below the floor."""
        _, sizes, right = self._singular
        return right[np.count_nonzero(sizes > floor) :].T

    def short_basis(self) -> Floats:
        """Forms that equal the quotient's basis modulo the equations and use as few monomials as can be."""
        basis = self.quotient()
        short = np.zeros(basis.shape)
        if basis.size:
            standard = scipy.linalg.qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]]
            short[standard] = np.linalg.inv(basis[standard].T)
        return short

    def multipliers(self, form: Floats, floor: float) -> Floats:
        """For each equation, the form that it is multiplied by to make up this one."""
        left, sizes, right = self._singular
        rank = np.count_nonzero(sizes > floor)
        return (left[:, :rank] @ (right[:rank] @ form / sizes[:rank])).reshape(len(self.system.forms), -1)

    def written(self, coordinates: Floats) -> list[fmpq]:
        """The coefficients of all monomials of this degree, as whole multiples of 2^-_BITS."""
        coefficients = [fmpq(0)] * len(monomials(self.system.count, self.degree))
        for number, value in zip(self.numbers, coordinates * self.weights, strict=True):
            coefficients[number] = fmpq(round(value * 2.0**_BITS))
        return coefficients


@dataclass
class _Block:
    """The squares of the forms of one parity that one inequality multiplies (number 0 is the constant 1)."""

    number: int
    forms: _Forms
    basis: Floats
    doubled: _Forms
    lift: Floats | None
    """From the squares' degree to the top one: the product with the inequality."""

    def tensor(self, null: Floats) -> Floats:
        """What each entry of the Gram matrix adds to each coordinate of the top quotient."""
        places, factors = self.doubled.products(self.forms, self.forms)
        seen = null if self.lift is None else self.lift @ null
        return self.basis.T @ (seen.T[:, places] * factors) @ self.basis

    def roots(self, gram: Floats) -> Floats:
        """Forms whose squares add up to the Gram matrix's form, each with one term less than the one before."""
        used, roots = self.basis.any(axis=1), np.zeros((len(gram), len(self.basis)))
        roots[:, used] = np.linalg.qr((self.basis[used] @ np.linalg.cholesky(gram)).T, mode="r")
        return roots

    def total(self, roots: Floats) -> Floats:
        places, factors = self.doubled.products(self.forms, self.forms)
        total = np.bincount(places.ravel(), (roots.T @ roots * factors).ravel(), len(self.doubled.monomials))
        return np.asarray(total if self.lift is None else total @ self.lift, dtype=float)


def sums_of_squares(system: Balanced, degree: int, inequalities: Sequence[Floats] = ()) -> Iterator[dict[str, Any]]:
    """Arguments `by` sos, without their `inequalities`. Those are given as matrices on z of size about 1."""
    if len(monomials(system.count, 2 * degree)) > MAX_MONOMIALS:
        return
    top, lower = _Forms(system, 2 * degree, 0), _Forms(system, 2 * degree - 2, 0)
    blocks = []
    for number, inequality in enumerate([None, *inequalities]):
        for parity in (0, 1):
            forms = _Forms(system, degree - bool(number), parity)
            if forms.monomials and (basis := forms.short_basis()).size:
                lift = None if inequality is None else top.multiples(inequality[None])
                blocks.append(_Block(number, forms, basis, lower if number else top, lift))
    for floor in {top.quotient(floor).shape[1]: floor for floor in _FLOORS}.values():
        if grams := _positive_solution([block.tensor(top.quotient(floor)) for block in blocks]):
            yield _argument(top, blocks, grams, floor, len(inequalities))


def _argument(top: _Forms, blocks: list[_Block], grams: list[Floats], floor: float, count: int) -> dict[str, Any]:
    system, degree = top.system, top.degree // 2
    plain = [gram for gram, block in zip(grams, blocks, strict=True) if not block.number]
    margin = min((np.linalg.eigvalsh(gram)[0] for gram in plain), default=2.0) / 2
    whole = np.zeros(len(top.monomials))
    for monomial in monomials(system.count, degree):
        place = top.place[tuple(sorted(2 * monomial))]
        whole[place] = margin * multinomial(powers_of(monomial, system.count)) / top.weights[place]
    squares: list[list[list[fmpq]]] = [[] for _ in range(1 + count)]
    for gram, block in zip(grams, blocks, strict=True):
        roots = block.roots(gram - margin * np.eye(len(gram)) * (block.number == 0))
        whole += block.total(roots)
        squares[block.number] += [block.forms.written(root) for root in roots]
    # The squares carry 2^_BITS twice, so the multipliers and the mixing carry it once each.
    multipliers, lower = top.multipliers(whole, floor), _Forms(system, top.degree - 2, 0)
    return {
        "by": "sos",
        "degree": degree,
        "margin": str((rational(margin) * 4**_BITS).floor()),
        "change": row_texts(system.change.tolist()),
        "mixing": row_texts((system.mixing * 2**_BITS).tolist()),
        "multipliers": row_texts([lower.written(row) for row in multipliers]),
        "squares": [row_texts(roots) for roots in squares],
    }


def _positive_solution(tensors: list[Floats]) -> list[Floats] | None:
    """Positive definite blocks whose products with the tensors add up to zero, or None."""
    if not tensors or not len(tensors[0]):
        return [np.eye(tensor.shape[1]) for tensor in tensors]
    sizes = [tensor.shape[1] for tensor in tensors]
    scales = [np.eye(size) for size in sizes]
    identity, cuts = np.concatenate([scale.ravel() for scale in scales]), np.cumsum(np.square(sizes))[:-1]
    flat = np.hstack([tensor.reshape(len(tensor), -1) for tensor in tensors])
    turn = scipy.linalg.orth(flat, 1e-12).T
    tensors = [np.tensordot(turn, tensor, 1) for tensor in tensors]
    for _ in range(_RESCALINGS):
        checkpoint()
        rows = np.hstack(
            [(w.T @ tensor @ w).reshape(len(tensor), -1) for w, tensor in zip(scales, tensors, strict=True)]
        )
        basis = np.linalg.qr(rows.T)[0]
        parts = np.split(basis @ (basis.T @ identity), cuts)
        spectra = [np.linalg.eigh(part.reshape(size, size)) for part, size in zip(parts, sizes, strict=True)]
        most = max(values[-1] for values, _ in spectra)
        if most < 0.7:
            factors = [w @ vectors * np.sqrt(1 - values) for w, (values, vectors) in zip(scales, spectra, strict=True)]
            return [factor @ factor.T for factor in factors]
        scales = [
            w @ vectors * np.sqrt(1 - 0.8 * values / most) for w, (values, vectors) in zip(scales, spectra, strict=True)
        ]
        largest = max(np.abs(w).max() for w in scales)
        scales = [w / largest for w in scales]
        if min(values[0] for values, _ in spectra) > 0 or min(np.linalg.svd(w)[1][-1] for w in scales) < 1e-7:
            return None
    return None
