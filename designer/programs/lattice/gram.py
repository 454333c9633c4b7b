"""The Gram-matrix SDP in several variables, in its dual form: a block for each box, and one for the low-pass filter."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sparse

from designer.algebra.numbers import rational, rounded
from designer.programs.lattice.subspaces import Subspace, kernel, orbit_basis, taps_in
from designer.programs.numerics.solver import Floats, proposals
from designer.proofs.certificates.fields import Proposal, texts
from designer.proofs.constraints.lattice.boxes import Box, Numbering, every_box, monomial_rows
from designer.proofs.constraints.lattice.family import LatticeFamily
from designer.proofs.constraints.lattice.identity import LatticeIdentity

_MAX_ENTRIES = 200_000
_MAX_FACTORED = 4e9
"""Past these sizes SCS, and an interior-point step, take minutes."""


def refutations(identity: LatticeIdentity, length: int) -> Iterator[Proposal]:
    numbering, cases = Numbering(identity.lattice, length), []
    for family in identity.lowpasses(length):
        if (found := multipliers(identity, numbering, family)) is None:
            return
        cases.append({"multipliers": texts([rounded(rational(value), 44) for value in found])})
    yield {"kind": "gram", "length": length, "centres": cases}


def multipliers(identity: LatticeIdentity, numbering: Numbering, family: LatticeFamily) -> Floats | None:
    """A solution as far inside the cone as possible, so that it survives rounding."""
    import cvxpy as cp

    boxes = [box for box in every_box(identity.lattice, numbering.length, identity.symmetric) if box.orbits()]
    entries = [len(box.orbits()) ** 2 / 2 for box in boxes]
    if sum(entries) > _MAX_ENTRIES:
        return None
    y, margin = cp.Variable(numbering.count), cp.Variable()
    constraints, subspaces = [cp.norm(y) <= 1], []
    for box in boxes:
        orbits, subspace = orbit_basis(box), Subspace.of(box, monomial_rows(box, identity.moments), numbering)
        free = orbits.T @ subspace.basis
        if free.size:
            block, held = _form(y, numbering, box, orbits), kernel(free.T)
            # The free term leaves the block unchanged on the filters that have the moments, and keeps it sparse.
            slack = held @ cp.Variable(held.T.shape) if held.size else 0 * np.eye(len(free))
            constraints.append(block + slack + slack.T >> margin * np.eye(len(free)))
            subspaces.append(subspace)
    directions = np.array([taps_in(family.box, f) for f in family.directions]).reshape(-1, len(family.box.points))
    basis, origin = np.linalg.qr(directions.T)[0], taps_in(family.box, family.origin)
    members = np.column_stack([origin - basis @ (origin @ basis), basis])
    corner = np.diag(np.arange(members.shape[1]) == 0) / abs(identity.lattice)
    lowpass = _form(y, numbering, family.box, members) - cp.sum(y[: abs(identity.lattice)]) * corner
    constraints.append(lowpass >> margin * np.eye(len(corner)))
    solvers = ["SCS", "CLARABEL"] if sum(count**3 for count in entries) < _MAX_FACTORED else ["SCS"]
    for found, width in proposals(cp.Problem(cp.Maximize(margin), constraints), y, margin, solvers=solvers):
        lowest = [np.linalg.eigvalsh(s.basis.T @ found[s.equations] @ s.basis)[0] for s in subspaces]
        if width > 1e-10 and min([*lowest, np.linalg.eigvalsh(lowpass.value)[0]]) > 1e-11:
            return found
    return None


def _form(y: Any, numbering: Numbering, box: Box, basis: Floats) -> Any:
    """The multipliers as a form in the weights of the basis's columns."""
    import cvxpy as cp

    table = np.array(numbering.table(box.points)).ravel()
    spread = sparse.csr_array((np.ones(len(table)), (np.arange(len(table)), table)), (len(table), numbering.count))
    columns = sparse.csr_array(basis.T)
    return cp.reshape(sparse.kron(columns, columns) @ spread @ y, (basis.shape[1],) * 2, order="C")
