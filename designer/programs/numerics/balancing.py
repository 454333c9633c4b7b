"""Coordinates in which a system of quadratic equations is well scaled, whatever basis it was written in.

The equations are linear in the matrix x x^T. Among the positive definite matrices that satisfy them, the analytic
centre says how far the solutions can reach in each direction. In the new coordinates it is the identity.
"""

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat

from designer.algebra.deadline import checkpoint
from designer.algebra.linear import approximate_inverse, cholesky
from designer.algebra.numbers import BITS, magnitude, rational, rounded
from designer.algebra.quadratics import Form, Quadratics
from designer.algebra.turns import working_precision
from designer.programs.numerics.solver import Floats

_ROUNDS, _STEPS = 24, 12


class Balanced:
    """With (1, x) = change z, the rows of `mixing` combine the equations into `forms`, orthonormal matrices on z.

    The unknowns after the first `even` occur only in even degree, and are kept apart from the others.
    """

    def __init__(self, system: Quadratics, even: int) -> None:
        self.system, self.even, self.count = system, even, system.size + 1
        self.change = fmpq_mat(self.count, self.count, np.eye(self.count, dtype=int).ravel().tolist())
        self._kept = system.independent_numbers()
        for _ in range(_ROUNDS):
            checkpoint()
            self.mixing, self.forms = self._orthonormal()
            if (step := _toward_centre(self.forms, even)) is None:
                return
            self.change *= fmpq_mat([[rounded(rational(entry), 24) for entry in row] for row in step])
        self.mixing, self.forms = self._orthonormal()

    def matrix(self, form: Form) -> fmpq_mat:
        """A form's symmetric matrix on z."""
        half = fmpq_mat(self.count, self.count)
        for term, value in form.items():
            half[term] = fmpq(value) / 2
        return self.change.transpose() * (half + half.transpose()) * self.change

    def unknowns(self, z: Floats) -> list[fmpq] | None:
        """The x of a point z; None at infinity."""
        first, *rest = (self.change * fmpq_mat([[rational(value)] for value in z])).entries()
        return [rounded(value / first, 200) for value in rest] if first != 0 else None

    def _orthonormal(self) -> tuple[fmpq_mat, Floats]:
        equations, bits = self.system.equations, 2 * BITS
        rows = fmpq_mat([self.matrix(equations[k]).entries() for k in self._kept])
        with working_precision(bits):
            balls = arb_mat(rows)
            turn = approximate_inverse(cholesky((balls * balls.transpose()).mid().tolist())).transpose()
        mixing = fmpq_mat(len(self._kept), len(equations))
        for j, (k, row) in enumerate(zip(self._kept, rows.tolist(), strict=True)):
            for i in range(len(self._kept)):
                mixing[i, k] = rounded(rational(turn[i, j]), 40 + magnitude(max(map(abs, row))))
        mixed = fmpq_mat([[row[k] for k in self._kept] for row in mixing.tolist()]) * rows
        return mixing, np.array([float(entry) for entry in mixed.entries()]).reshape(-1, self.count, self.count)


def _toward_centre(forms: Floats, even: int) -> Floats | None:
    """The change of variables that some damped Newton steps make. None at the centre, or if there is none."""
    change = np.eye(forms.shape[1])
    for step in range(_STEPS):
        values, vectors = np.linalg.eigh(_share_of_identity(change.T @ forms @ change))
        if np.abs(values).max() < 0.02 or values[0] > 1e-3:
            return change if step else None
        change = change @ (vectors * np.sqrt(1 - values / (1 + np.linalg.norm(values)))) @ vectors.T
        change[: even + 1, even + 1 :] = change[even + 1 :, : even + 1] = 0
        change /= np.abs(change).max()
    return change


def _share_of_identity(matrices: Floats) -> Floats:
    """The identity matrix's projection on the span of independent symmetric matrices."""
    basis = np.linalg.qr(matrices.reshape(len(matrices), -1).T)[0]
    return (basis @ (basis.T @ np.eye(matrices.shape[1]).ravel())).reshape(matrices.shape[1:])
