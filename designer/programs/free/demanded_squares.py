"""A defect that is a square, for a filter that also meets demands. The solutions are sampled, and never complete."""

import numpy as np
from flint import fmpq

from designer.algebra.quadratics import Form, Quadratics
from designer.forks import cached_property
from designer.programs.free.scaling import Samples, Scaled
from designer.programs.free.square_system import SquareSystem, is_new
from designer.programs.numerics.descent import descended, settled
from designer.programs.numerics.objectives import Cost
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.family import Family

_MARGIN = 4e-3
"""The share of a band's level that is given up, so that the response keeps to it between the samples too."""
_STARTS = 40
_ENOUGH = 4


class DemandedSquares(SquareSystem):
    """The coordinates are those of the whole family, and interpolation adds equations. `centre` meets the demands."""

    def __init__(self, scaled: Scaled, square_type: str, interpolating: bool, centre: Floats) -> None:
        super().__init__(scaled, square_type)
        self._centre = centre
        self._interpolation = np.zeros((0, self.exact.size + 1))
        if interpolating:
            self._interpolate()

    def _interpolate(self) -> None:
        """Adds the linear equations, exactly and in doubles."""
        family = self.family
        places = _fixed_places(family)
        rows = self.scaled.taps()[list(places)]
        rows[:, 0] -= [float(value) for value in places.values()]
        self._interpolation = np.pad(rows, ((0, 0), (0, self.root_size)))
        linear: list[Form] = []
        for place, value in places.items():
            form = {(0, i): member[place] for i, member in enumerate(family.members)}
            form[0, 0] -= value
            linear.append(form)
        self.exact = Quadratics(self.exact.size, (*self.exact.equations, *linear)).independent()
        self.freedom = self.exact.size - len(self.exact.equations)

    @cached_property
    def _bands(self) -> Samples:
        """Four times as close as those of the cone program."""
        bands = self.scaled.samples.where(self.scaled.samples.owners > 0)
        for owner, inequality in enumerate(self.scaled.inequalities[1:], 1):
            grid = inequality.grid()
            between = grid[:-1] + np.outer([0.25, 0.5, 0.75], np.diff(grid))
            bands += self.scaled.more_samples(owner, between.ravel())
        return bands

    def _slack(self, x: Floats) -> tuple[Floats, Floats]:
        values, jacobian = self._bands.slack(x[: self.scaled.size])
        return values - _MARGIN, np.pad(jacobian, ((0, 0), (0, self.root_size)))

    def _equations(self, x: Floats) -> tuple[Floats, Floats]:
        values, jacobian = super()._equations(x)
        rows = self._interpolation
        return np.append(values, rows @ np.append(1.0, x)), np.vstack([jacobian, rows[:, 1:]])

    def _shortfalls(self, x: Floats) -> tuple[Floats, Floats]:
        """The equations, and by how much each sample of a band is missed."""
        values, jacobian = self._equations(x)
        slack, slopes = self._slack(x)
        is_missed = slack < 0
        return np.append(values, slack[is_missed] / 4), np.vstack([jacobian, slopes[is_missed] / 4])

    def _descended(self, cost: Cost, x: Floats) -> Floats:
        return descended(cost, x, self._slack if len(self._bands.points) else None, self._equations)

    @cached_property
    def real_points(self) -> tuple[list[Floats], bool]:
        """From the centre, with S near the root of its defect. Each start has other places where S changes sign."""
        generator = np.random.default_rng(0)
        defect, _ = self.samples.slack(self._centre)
        root = np.sqrt(np.maximum(defect, 0))
        basis, _ = self._root_basis
        found: list[Floats] = []
        for start in range(_STARTS):
            flips = np.zeros(len(root))
            flips[generator.integers(len(root), size=start % 4)] = 1
            coefficients = (root * (-1) ** np.cumsum(flips)) @ basis / len(root)
            x = np.append(self._centre, coefficients)
            x += generator.normal(size=len(x)) * 0.3 * start / _STARTS
            solution = settled(self._shortfalls, x)
            if solution is not None and is_new(solution, found, self.scaled.size):
                found.append(solution)
            if len(found) == _ENOUGH:
                break
        return found, False


def _fixed_places(family: Family) -> dict[int, fmpq]:
    """The taps that interpolation fixes, from the centre on."""
    centre = family.length // 2
    zeros = dict.fromkeys(range(centre, family.length, family.dilation), fmpq(0))
    return zeros | {centre: fmpq(1, family.dilation)}
