"""Fitting a fixed number of filters to the identity, by the Levenberg-Marquardt method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from designer.algebra.deadline import checkpoint
from designer.programs.lattice.subspaces import Channel, Subspace
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.lattice.boxes import Numbering

SOLVED = 1e-14
"""The length of the vector of errors at which doubles have done what they can."""


@dataclass(frozen=True)
class LatticeFit:
    """The low-pass filter first."""

    channels: list[Channel]
    error: float

    @property
    def is_solved(self) -> bool:
        return self.error < 100 * SOLVED

    @property
    def generators(self) -> int:
        return len(self.channels) - 1


class Fitter:
    """The equations of a tight bank, weighted as the entries of a symmetric matrix are.

    `work` counts the arithmetic done, roughly in seconds. It limits searches in a way that no clock disturbs.
    """

    def __init__(self, numbering: Numbering) -> None:
        self.numbering, self.work = numbering, 0.0
        phases = abs(numbering.lattice)
        at_zero = np.arange(numbering.count) < phases
        self.target, self.weights = at_zero / phases, np.where(at_zero, 1, 0.5**0.5)

    def errors(self, channels: Sequence[Channel]) -> Floats:
        count = self.numbering.count
        sums = sum(np.bincount(c.subspace.equations.ravel(), np.outer(c.taps, c.taps).ravel(), count) for c in channels)
        return np.asarray((sums - self.target) * self.weights)

    def jacobian(self, channels: Sequence[Channel]) -> Floats:
        count, blocks = self.numbering.count, [np.zeros((self.numbering.count, 0))]
        for c in (c for c in channels if c.subspace.size):
            size = len(c.taps)
            places = c.subspace.equations * size + np.arange(size)
            slopes = np.bincount(places.ravel(), np.repeat(2 * c.taps, size), count * size)
            blocks.append(slopes.reshape(count, size) @ c.subspace.basis)
        return np.hstack(blocks) * self.weights[:, None]

    def most_wanted(self, errors: Floats, subspace: Subspace) -> tuple[float, Floats]:
        """The slope of the squared error along the best filter that the subspace could add, and that filter."""
        slopes, filters = np.linalg.eigh(
            subspace.basis.T @ (errors * self.weights)[subspace.equations] @ subspace.basis
        )
        return float(slopes[0]), subspace.basis @ filters[:, 0]

    def fitted(self, channels: list[Channel], steps: int = 300, patience: int = 12) -> LatticeFit:
        """It gives up when `patience` steps have gained less than a fifth."""
        errors = self.errors(channels)
        trail, damping = [float(np.linalg.norm(errors))], 1.0
        while len(trail) <= steps and trail[-1] > SOLVED and damping < 1e8:
            if len(trail) > patience and trail[-1] > 0.8 * trail[-1 - patience]:
                break
            solver = Steps(self, channels)
            while damping < 1e8:
                step = solver.step(errors, damping * trail[-1])
                # A second step with the same matrix follows the curve of the solutions, which a straight one leaves.
                bend = solver.step(self.errors(moved(channels, step)), damping * trail[-1])
                trial = moved(channels, step + bend)
                if (error := float(np.linalg.norm(fresh := self.errors(trial)))) < trail[-1]:
                    channels, errors, damping = trial, fresh, max(damping / 4, 1e-8)
                    trail.append(error)
                    break
                damping *= 5
        return LatticeFit(channels, trail[-1])


class Steps:
    """Damped least-squares steps from one point, through the smaller of the two normal matrices."""

    def __init__(self, identity: Fitter, channels: Sequence[Channel]) -> None:
        jacobian = identity.jacobian(channels)
        self._identity, self._used = identity, jacobian.any(axis=1)
        self.jacobian = jacobian = jacobian[self._used]
        self._is_wide = jacobian.shape[0] < jacobian.shape[1]
        self._normal = jacobian @ jacobian.T if self._is_wide else jacobian.T @ jacobian
        self._damping, self._factor = -1.0, None
        identity.work += 1e-4 * len(channels) + jacobian.size * (len(self._normal) + 400) / 2e10

    def step(self, errors: Floats, damping: float) -> Floats:
        checkpoint()
        if not self._normal.size:
            return np.zeros(self.jacobian.shape[1])
        floor = 1e-15
        while damping != self._damping:
            self._identity.work += 2e-4 + len(self._normal) ** 3 / 3e10
            try:
                shifted = self._normal + max(damping, floor) * np.eye(len(self._normal))
                self._damping, self._factor = damping, cho_factor(shifted, check_finite=False)
            except LinAlgError:
                floor = 10 * max(damping, floor)
        if self._is_wide:
            return np.asarray(-self.jacobian.T @ cho_solve(self._factor, errors[self._used], check_finite=False))
        return np.asarray(-cho_solve(self._factor, self.jacobian.T @ errors[self._used], check_finite=False))


def parts(channels: Sequence[Channel], step: Floats) -> list[Floats]:
    """A step as a change of each filter's taps."""
    pieces = np.split(step, np.cumsum([c.subspace.size for c in channels[:-1]]))
    return [c.subspace.basis @ piece for c, piece in zip(channels, pieces, strict=True)]


def moved(channels: Sequence[Channel], step: Floats) -> list[Channel]:
    return [Channel(c.subspace, c.taps + change) for c, change in zip(channels, parts(channels, step), strict=True)]
