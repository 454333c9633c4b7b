"""The symmetric sub-QMF filter nearest to a rounded one.

Designed filters have a defect that nearly touches zero, next to a zero of high order. There Newton's method loses its
way, and the convex program does not.
"""

from dataclasses import replace

import numpy as np

from designer.algebra.laurent import Laurent
from designer.banks.spec import Spec
from designer.programs.free.region import Region
from designer.programs.free.scaling import Scaled
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.family import family_of


def nearest_sub_qmf(spec: Spec, given: Laurent, window: range) -> Laurent | None:
    """A filter in the window with the zeros that the spec needs, or None."""
    family = family_of(replace(spec, lowpass=None, tolerance=None), len(window))
    if family.size < 0 or not (region := Region(Scaled(family))).is_inhabited:
        return None
    gaps = region.scaled.taps()
    gaps[:, 0] -= [float(given[n]) for n in window]
    # In the region's coordinates, the distance is of size 1.
    gaps /= np.abs(gaps[:, 1:]).max(initial=1e-300)

    def distance(x: Floats) -> tuple[float, Floats]:
        gap = gaps @ np.append(1.0, x)
        size = float(np.hypot(np.linalg.norm(gap), 1e-9))
        return size, gap @ gaps[:, 1:] / size

    return family.member(region.best(Cost(distance))[0]).shift(window.start)
