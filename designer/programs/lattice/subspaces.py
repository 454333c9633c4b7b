"""A filter in floating point: its box, its taps, and the directions in which its linear conditions let it move."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from designer.algebra.multivariate import Multivariate
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.lattice.boxes import Box, Numbering

_RANK_GAP = 1e-9


@dataclass(frozen=True, eq=False)
class Subspace:
    """A place for a filter.

    conditions  rows that are zero on every change of the taps, besides the box's symmetry
    equations   the identity's equation for each pair of its points
    basis       orthonormal columns: the changes that keep the conditions, the symmetry and the zeros
    """

    box: Box
    conditions: list[list[fmpq]]
    equations: NDArray[np.intp]
    basis: Floats

    @classmethod
    def of(cls, box: Box, conditions: Sequence[Sequence[fmpq | int]], numbering: Numbering) -> Subspace:
        rows = [[fmpq(x) / max(map(abs, row)) for x in row] for row in conditions if any(row)]
        orbits = orbit_basis(box)
        basis = orbits @ kernel(np.array(rows, dtype=float).reshape(-1, len(orbits)) @ orbits)
        return cls(box, rows, np.array(numbering.table(box.points)), _with_clean_zeros(basis))

    @property
    def size(self) -> int:
        return self.basis.shape[1]

    @property
    def support(self) -> NDArray[np.bool_]:
        """The taps that can change."""
        return np.asarray(self.basis.any(axis=1))

    def without(self, taps: NDArray[np.bool_]) -> Subspace:
        """With these taps held at zero."""
        return replace(self, basis=_with_clean_zeros(self.basis @ kernel(self.basis[taps])))

    def fixed(self) -> Subspace:
        return replace(self, basis=self.basis[:, :0])


@dataclass(frozen=True, eq=False)
class Channel:
    subspace: Subspace
    taps: Floats


def taps_in(box: Box, f: Multivariate) -> Floats:
    return np.array([float(f[n]) for n in box.points])


def orbit_basis(box: Box) -> Floats:
    """Orthonormal columns that span the box's filters."""
    return np.array([taps_in(box, f) / len(f.taps) ** 0.5 for f in box.orbits()]).reshape(-1, len(box.points)).T


def kernel(rows: Floats) -> Floats:
    """Orthonormal columns, for rows whose entries are of the order of 1."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, vectors = np.linalg.svd(rows)
    return np.asarray(vectors[np.count_nonzero(sizes > _RANK_GAP) :].T)


def _with_clean_zeros(basis: Floats) -> Floats:
    return basis * (np.linalg.norm(basis, axis=1, keepdims=True) > _RANK_GAP)
