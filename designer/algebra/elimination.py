"""Proofs by elimination that quadratic equations have no real solution.

Make the equations homogeneous with x_0. They have no solution if x_0^D is a combination of them (a Nullstellensatz
identity). Over the rationals that is tested directly. Modulo a prime more is asked: that their multiples span all
forms of degree D. Then the integer Macaulay matrix has a non-zero minor, so they span them over the rationals too.
The quotient by the equations is built one degree at a time, so that no matrix is larger than its border.
If it stops shrinking, its multiplication matrices give an eliminant, and that may have no real root.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from math import lcm
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, nmod_mat
from numpy.typing import NDArray

from designer.algebra.deadline import checkpoint
from designer.algebra.quadratics import Quadratics

PRIME = 67108859
"""Below 2^26, so that the sums in `_folded` fit in 64 bits."""
MAX_MODULAR, MAX_RATIONAL, MAX_SQUARE = 11, 7, 5
"""The most unknowns: modulo the prime, over the rationals, and there with no more equations than unknowns."""

Monomial = tuple[int, ...]
Residues = NDArray[Any]


def vanishing_degree(system: Quadratics, even: int, modular: bool) -> int | None:
    """The degree D of the proof, or None if there is none within the limits.

    Every term must be of even degree in the unknowns after the first `even`; that splits each matrix in two.
    """
    count = system.size + 1
    spare = len(system.equations) - system.size
    if spare < modular or system.size > (MAX_MODULAR if modular else MAX_RATIONAL if spare else MAX_SQUARE):
        return None
    basis: list[Monomial] = [(i,) for i in range(count)]
    times: list[Residues] = []  # Multiplication by each variable, from the basis of the degree below.
    power = np.array([int(i == 0) for i in range(count)], dtype=object)
    for degree in range(2, count + 3):
        border = sorted({_times(m, i) for m in basis for i in range(count)}, key=lambda m: m[::-1])
        place = {m: k for k, m in enumerate(border)}
        where = [np.array([place[_times(m, i)] for m in basis]) for i in range(count)]
        few = _folded if modular else _chosen
        relations = few(_commutators(times, where, len(border)), len(border)) if times else _equations(system, place)
        free, normal_forms = _quotient(relations, np.array([sum(i > even for i in m) % 2 for m in border]), modular)
        basis, times = [border[k] for k in free], [normal_forms[columns] for columns in where]
        if not free or (not modular and not any(power := power @ times[0])):
            return degree
        if not modular and system.size <= MAX_SQUARE and len(free) == len(where[0]) and _has_no_real_point(times):
            return degree
    return None


def _has_no_real_point(times: list[Residues]) -> bool:
    """At a solution with x_0 = 1 the basis monomials' values are an eigenvector of T_l^-1 T_0, for any linear form l
    whose matrix is invertible, with the eigenvalue 1 / l. So a real solution needs a real non-zero eigenvalue."""
    form = fmpq_mat(np.tensordot([i * i + 1 for i in range(len(times))], np.array(times), 1).tolist())
    if form.rank() < form.nrows():
        return False
    eliminant = form.solve(fmpq_mat(times[0].tolist())).charpoly().numer()
    return all(root.imag != 0 or root == 0 for root, _ in eliminant.complex_roots())


def _times(monomial: Monomial, variable: int) -> Monomial:
    return tuple(sorted((*monomial, variable)))


def _equations(system: Quadratics, place: dict[Monomial, int]) -> Residues:
    rows = np.zeros((len(system.equations), len(place)), dtype=object)
    for row, form in zip(rows, system.equations, strict=True):
        scale = lcm(*(int(fmpq(value).q) for value in form.values()))
        for term, value in form.items():
            row[place[term]] = int(fmpq(value * scale).p)
    return rows


def _commutators(times: list[Residues], where: list[Residues], width: int) -> Iterator[Residues]:
    """The relations x_i (x_j f) = x_j (x_i f). Any choice or combinations of them are sound."""
    for i, j in combinations(range(len(times)), 2):
        checkpoint()
        rows = np.zeros((len(times[i]), width), dtype=times[0].dtype)
        rows[:, where[i]] = times[j]
        rows[:, where[j]] -= times[i]
        yield from rows[(rows != 0).any(axis=1)]


def _folded(rows: Iterable[Residues], width: int) -> Residues:
    """Few combinations of many rows, which rarely lose rank."""
    folded, state = np.zeros((width * 2 // 3 + 16, width), dtype=np.int64), 1
    for row in rows:
        for _ in range(6):
            state = state * 48271 % 2147483647
            folded[state % len(folded)] += row * (1 + (state >> 20))
    return folded


def _chosen(rows: Iterable[Residues], width: int) -> Residues:
    """The rows that are independent modulo the prime. Their numbers are too long to combine cheaply."""
    stacked = np.array(list(rows), dtype=object).reshape(-1, width)
    echelon, rank = nmod_mat(width, len(stacked), (stacked.T % PRIME).ravel().tolist(), PRIME).rref()
    return stacked[[next(k for k in range(row, len(stacked)) if echelon[row, k] != 0) for row in range(rank)]]


def _quotient(relations: Residues, parities: Residues, modular: bool) -> tuple[list[int], Residues]:
    """The monomials that remain independent, and every monomial in terms of them."""
    free: list[int] = []
    normal_forms = np.zeros((len(parities), len(parities)), dtype=np.int64 if modular else object)
    for parity in (0, 1):
        checkpoint()
        columns = np.flatnonzero(parities == parity)
        block = relations[:, columns]
        block = block[(block != 0).any(axis=1)]
        entries = (block % PRIME if modular else block).ravel().tolist()
        echelon, rank = (nmod_mat(*block.shape, entries, PRIME) if modular else fmpq_mat(*block.shape, entries)).rref()
        leading: list[int] = []
        for k, column in enumerate(columns.tolist()):
            if len(leading) < rank and echelon[len(leading), k] != 0:
                leading.append(column)
                continue
            values = [-echelon[row, k] for row in range(len(leading))]
            normal_forms[[*leading, column], len(free)] = [*(map(int, values) if modular else values), 1]
            free.append(column)
    normal_forms = normal_forms[:, : len(free)]
    if not modular and free:
        # One common factor changes no relation, and integers are far quicker than fractions.
        normal_forms = np.array(fmpq_mat(normal_forms.tolist()).numer_denom()[0].tolist(), dtype=object)
    return free, normal_forms
