"""A bank as floating-point arrays, its filters moved over one another by shifts that keep the identity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from designer.algebra.lattice import Lattice, Matrix, Point, box_points, image, minus, plus
from designer.algebra.multivariate import Multivariate
from designer.banks.bank import Bank
from designer.banks.filter import multivariate
from designer.forks import cached_property
from designer.transform.boundaries import Array
from designer.transform.grids import Grid, basis_of


@dataclass(frozen=True, eq=False)
class Stencil:
    """Filters on a common support: matrix[l, i] is the tap of channel l at points[i]. In one variable it has no gap."""

    matrix: Array
    points: list[Point]

    @cached_property
    def start(self) -> Point:
        return tuple(map(min, zip(*self.points, strict=True)))

    @cached_property
    def end(self) -> Point:
        return tuple(map(max, zip(*self.points, strict=True)))

    def mapped(self, matrix: Matrix) -> "Stencil":
        return Stencil(self.matrix, [image(matrix, point) for point in self.points])

    def boxed(self) -> Array:
        """Each channel's taps in the box from `start` to `end`, the channels along the first axis."""
        indices = np.array(self.points) - self.start
        box = np.zeros((len(self.matrix), *(indices.max(axis=0) + 1)))
        box[:, *indices.T] = self.matrix
        return box

    @cached_property
    def centres(self) -> Array:
        """The centre of each channel's energy, one row a channel. A filter of zeros has it at the origin."""
        energies = self.matrix**2
        totals = energies.sum(axis=1, keepdims=True)
        return np.asarray(energies @ np.array(self.points) / np.where(totals, totals, 1))


@dataclass(frozen=True)
class Aligned:
    """Analysis followed by synthesis correlates a signal with theta: the synthesis low-pass filter includes theta.

    Both filters of channel l have been moved by shifts[l].
    """

    analysis: Stencil
    synthesis: Stencil
    theta: Stencil
    shifts: list[Point]


def aligned(bank: Bank, lattice: Lattice, gain: float, centred: bool) -> Aligned:
    """The filters centred on the samples 0, ..., d - 1, or else ending at d - 1: the two conventions of PyWavelets."""
    synthesis, analysis, _ = _symbols(bank, lattice)
    shifts = centring_shifts(synthesis, analysis, lattice)
    if not centred:
        shifts = _ending_shifts([*synthesis, *analysis], shifts, lattice)
    return shifted(bank, lattice, gain, shifts)


def shifted(bank: Bank, lattice: Lattice, gain: float, shifts: list[Point]) -> Aligned:
    """The filters, each channel moved by its shift. The identity is kept if the shifts lie in one coset."""
    synthesis, analysis, theta = _symbols(bank, lattice)
    synthesis = [f.shift(shift) for f, shift in zip(synthesis, shifts, strict=True)]
    analysis = [g.shift(shift) for g, shift in zip(analysis, shifts, strict=True)]
    return Aligned(stencil_of(analysis, gain), stencil_of(synthesis, gain), stencil_of([theta]), shifts)


def _symbols(bank: Bank, lattice: Lattice) -> tuple[list[Multivariate], list[Multivariate], Multivariate]:
    """The synthesis side, the analysis side and theta. The last two move together until theta is centred on 0."""
    theta = Multivariate.constant(1, lattice.dimension)
    if bank.theta:
        theta = multivariate(bank.theta)
    lowpass, *highpass = map(multivariate, bank.synthesis)
    synthesis = [lowpass * theta.adjoint().upsample(lattice), *highpass]
    lead = tuple(-(x // 2) for x in theta.ends)
    analysis = [multivariate(g).shift(lead) for g in bank.analysis]
    return synthesis, analysis, theta.shift(lead)


def centring_shifts(
    synthesis: Sequence[Multivariate], analysis: Sequence[Multivariate], lattice: Lattice
) -> list[Point]:
    """How far each channel moves to be centred on the samples 0, ..., d - 1, or on the lattice's cell."""
    last = _last_of_cell(lattice)
    phase = tuple(x // 2 for x in minus(last, analysis[0].ends))
    d = abs(lattice)
    shifts = []
    for f, g in zip(synthesis, analysis, strict=True):
        off_centre = minus(plus((g or f).ends, plus(phase, phase)), last)
        nearest = tuple((x + d) // (2 * d) for x in image(lattice.scaled_inverse, off_centre))
        shifts.append(minus(phase, image(lattice.matrix, nearest)))
    return shifts


def _ending_shifts(both_sides: Sequence[Multivariate], shifts: list[Point], lattice: Lattice) -> list[Point]:
    """The shifts with one more in common, which puts the last tap of any filter at the end of the cell."""
    ends = [plus(f.end, shift) for f, shift in zip(both_sides, shifts * 2, strict=True) if f]
    furthest = tuple(map(max, zip(*ends, strict=True)))
    back = minus(_last_of_cell(lattice), furthest)
    return [plus(shift, back) for shift in shifts]


def _last_of_cell(lattice: Lattice) -> Point:
    cell = Grid(basis_of(lattice.matrix), (), ()).cell
    return tuple(side - 1 for side in cell)


def stencil_of(filters: Sequence[Multivariate], gain: float = 1) -> Stencil:
    points = sorted({point for f in filters for point in f.taps})
    if len(points[0]) == 1:
        points = box_points(points[0], [points[-1][0] - points[0][0] + 1])
    matrix = np.zeros((len(filters), len(points)))
    for row, f in zip(matrix, filters, strict=True):
        row[:] = [float(f[point]) for point in points]
    return Stencil(gain * matrix, points)
