"""The identity of the tight banks in several variables, as far as the Gram certificate and its SDP need it."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq

from designer.algebra.lattice import Lattice
from designer.proofs.constraints.lattice.family import LatticeFamily


@dataclass(frozen=True)
class LatticeIdentity:
    """Every high-pass filter has the `moments`. The low-pass filter is within `radius` of a member of a family.

    `lowpasses` gives those families for a length. A given filter is a family of one.
    """

    lattice: Lattice
    moments: int
    symmetric: bool
    lowpasses: Callable[[int], list[LatticeFamily]]
    radius: fmpq
