"""The symmetric sub-QMF filter nearest to a rounded one.

Designed filters have a defect that nearly touches zero, next to a zero of high order. There Newton's method loses its
way, and the convex program does not.
"""

import numpy as np

from designer.algebra.laurent import Laurent
from designer.banks.demands import Demands
from designer.programs.free.region import Region
from designer.programs.free.scaling import Scaled
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.family import Family
from designer.proofs.constraints.response import subspace_of


def nearest_sub_qmf(family: Family, given: Laurent, window: range) -> Laurent | None:
    """A member of the family, placed in the window; None if no member is sub-QMF."""
    subspace = subspace_of(family, interpolating=False, is_qmf=False)
    if subspace is None:
        return None
    region = Region(Scaled(family, subspace, Demands()))
    if not region.is_inhabited:
        return None
    gaps = region.scaled.taps()
    gaps[:, 0] -= [float(given[n]) for n in window]
    # In the region's coordinates, the distance is of size 1.
    gaps /= np.abs(gaps[:, 1:]).max(initial=1e-300)

    def distance(x: Floats) -> tuple[float, Floats]:
        gap = gaps @ np.append(1.0, x)
        size = float(np.hypot(np.linalg.norm(gap), 1e-9))
        return size, gap @ gaps[:, 1:] / size

    nearest = region.best(Cost(distance))
    return family.member(nearest.q).shift(window.start)
