"""A bank as floating-point arrays, its filters moved over one another by shifts that keep the identity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from designer.algebra.lattice import Lattice, Matrix, Point, box_points, image, minus, plus
from designer.algebra.multivariate import Multivariate
from designer.banks.bank import Bank
from designer.banks.filter import multivariate
from designer.forks import cached_property
from designer.transform.boundaries import Array
from designer.transform.grids import Grid, basis_of


@dataclass(frozen=True, eq=False)
class Taps:
    """Filters on a common support: matrix[l, i] is the tap of channel l at points[i]. In one variable it has no gap."""

    matrix: Array
    points: list[Point]

    @cached_property
    def start(self) -> Point:
        return tuple(map(min, zip(*self.points, strict=True)))

    @cached_property
    def end(self) -> Point:
        return tuple(map(max, zip(*self.points, strict=True)))

    def mapped(self, matrix: Matrix) -> "Taps":
        return Taps(self.matrix, [image(matrix, point) for point in self.points])


@dataclass(frozen=True)
class Aligned:
    """Analysis followed by synthesis correlates a signal with theta: the synthesis low-pass filter includes theta."""

    analysis: Taps
    synthesis: Taps
    theta: Taps


def lattice_of(bank: Bank) -> Lattice:
    return Lattice(bank.matrix or ((bank.dilation,),))


@lru_cache(maxsize=32)
def aligned(bank: Bank, centred: bool, undecimated: bool) -> Aligned:
    """The filters centred on the samples 0, ..., d - 1, or else ending at d - 1: the two conventions of PyWavelets."""
    lattice = lattice_of(bank)
    theta = multivariate(bank.theta) if bank.theta else Multivariate.constant(1, bank.dimension)
    lowpass, *highpass = map(multivariate, bank.synthesis)
    synthesis = [lowpass * theta.adjoint().upsample(lattice), *highpass]
    lead = tuple(-(x // 2) for x in theta.ends)
    analysis = [multivariate(g).shift(lead) for g in bank.analysis]
    shifts, gain = shifts_of(synthesis, analysis, lattice, centred), gain_of(bank, undecimated)
    sides = ([f.shift(shift) for f, shift in zip(side, shifts, strict=True)] for side in (analysis, synthesis))
    return Aligned(taps_of(next(sides), gain), taps_of(next(sides), gain), taps_of([theta.shift(lead)]))


def gain_of(bank: Bank, undecimated: bool) -> float:
    return 1.0 if undecimated else float(bank.dilation**0.5)


def shifts_of(
    synthesis: Sequence[Multivariate], analysis: Sequence[Multivariate], lattice: Lattice, centred: bool
) -> list[Point]:
    """How far each channel moves. In several variables the lattice's cell stands for the samples 0, ..., d - 1."""
    last = tuple(side - 1 for side in Grid(basis_of(lattice.matrix), (), ()).cell)
    phase = tuple(x // 2 for x in minus(last, analysis[0].ends))
    shifts, d = [], abs(lattice)
    for f, g in zip(synthesis, analysis, strict=True):
        off_centre = minus(plus((g or f).ends, plus(phase, phase)), last)
        nearest = tuple((x + d) // (2 * d) for x in image(lattice.scaled_inverse, off_centre))
        shifts.append(minus(phase, image(lattice.matrix, nearest)))
    if centred:
        return shifts
    ends = [plus(f.end, shift) for side in (synthesis, analysis) for f, shift in zip(side, shifts, strict=True) if f]
    back = minus(last, tuple(map(max, zip(*ends, strict=True))))
    return [plus(shift, back) for shift in shifts]


def taps_of(filters: Sequence[Multivariate], gain: float = 1) -> Taps:
    points = sorted({point for f in filters for point in f.taps})
    if len(points[0]) == 1:
        points = box_points(points[0], [points[-1][0] - points[0][0] + 1])
    return Taps(gain * np.array([[float(f[point]) for point in points] for f in filters]), points)
