"""Choosing among the banks with one number of generators: few taps, close together, and along one direction."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from designer.algebra.deadline import checkpoint
from designer.programs.lattice.fitting import Fitter, LatticeFit, moved, parts
from designer.programs.lattice.subspaces import Channel, kernel
from designer.programs.numerics.solver import Floats


def merit(fit: LatticeFit) -> tuple[int, float, float]:
    """Less is better: the high-pass taps, then the filters' spread, then their roundness."""
    taps, spread, roundness = 0, 0.0, 0.0
    for c in fit.channels[1:]:
        offsets, energy = _offsets(c), c.taps**2
        variances = np.linalg.eigvalsh(offsets.T * energy @ offsets)
        taps += int(c.subspace.support.sum())
        spread += variances.sum()
        roundness += variances[0]
    return taps, round(spread, 6), round(roundness, 6)


def _offsets(channel: Channel) -> Floats:
    """The points as seen from the centre of the filter's energy."""
    points, energy = np.array(channel.subspace.box.points, dtype=float), channel.taps**2 + 1e-300
    return np.asarray(points - energy @ points / energy.sum())


def thinned(identity: Fitter, fit: LatticeFit, work: float) -> list[LatticeFit]:
    """Ever thinner banks, from the given one on. Each is reached from the last along the solutions."""
    end, stages = identity.work + work, [fit]
    # A strong pull finds the thinnest banks, but where solutions are scarce it leaves them for good.
    for strength in (1e-5, 1e-8):
        drawn = _drawn_to_zeros(identity, fit.channels, strength, identity.work + work / 3)
        trials = (_without_small_taps(identity, drawn, small) for small in (3e-3, 3e-4, 3e-5))
        if trial := next((trial for trial in trials if trial.is_solved), None):
            stages.append(trial)
            break
    while identity.work < end and (thinner := _with_one_more_zero(identity, stages[-1])):
        stages.append(thinner)
    return stages


def _drawn_to_zeros(identity: Fitter, channels: list[Channel], pull: float, end: float) -> list[Channel]:
    """Least squares with a reweighted penalty that tends to the sum of the taps' square roots, and then fades."""
    begin, steps = identity.work, 150
    for number in range(steps):
        checkpoint()
        if (progress := max(number / steps, (identity.work - begin) / (end - begin))) >= 1:
            break
        strength, blur = pull * (1e-12 / pull) ** progress, 1e-2 * 1e-3**progress
        weights = [(1 + (_offsets(c) ** 2).sum(axis=1) / 4) / (c.taps**2 + blur**2) ** 0.75 for c in channels]
        pulls = [strength * c.subspace.basis.T * weight for c, weight in zip(channels, weights, strict=True)]
        jacobian = identity.jacobian(channels)
        normal = jacobian.T @ jacobian + block_diag(
            *(p @ c.subspace.basis for p, c in zip(pulls, channels, strict=True))
        )
        slope = np.concatenate([p @ c.taps for p, c in zip(pulls, channels, strict=True)])
        step = -np.linalg.solve(normal, jacobian.T @ identity.errors(channels) + slope)
        channels = moved(channels, step * min(1, 0.05 / max(float(np.linalg.norm(step)), 1e-300)))
        identity.work += 3e-4 * len(channels) + (jacobian.size + len(normal) ** 2) * (len(normal) + 400) / 2e10
    return channels


def _without(channel: Channel, taps: NDArray[np.bool_]) -> Channel:
    subspace = channel.subspace.without(taps)
    return Channel(subspace, subspace.basis @ (channel.taps @ subspace.basis))


def _without_small_taps(identity: Fitter, channels: Sequence[Channel], small: float) -> LatticeFit:
    thin = [_without(c, abs(c.taps) < small) for c in channels[1:]]
    fit = identity.fitted([channels[0], *(c for c in thin if c.subspace.size)], 60, 6)
    has_more = fit.is_solved and any((abs(c.taps[c.subspace.support]) < 1e-6).any() for c in fit.channels[1:])
    return cleaner if has_more and (cleaner := _without_small_taps(identity, fit.channels, 1e-6)).is_solved else fit


def _with_one_more_zero(identity: Fitter, fit: LatticeFit) -> LatticeFit | None:
    """Tries the taps that the shortest moves along the solutions would take to zero."""
    channels, jacobian = fit.channels, identity.jacobian(fit.channels)
    tangents = kernel(jacobian[jacobian.any(axis=1)])
    identity.work += jacobian.size * jacobian.shape[1] / 2e9
    options = []
    for i, (c, slopes) in enumerate(zip(channels, parts(channels, tangents), strict=True)):
        freedom = np.linalg.norm(slopes, axis=1)
        # A symmetric filter's second half repeats its first.
        taps = np.flatnonzero(freedom[: (len(freedom) + 1) // 2 if c.subspace.box.sign else None] > 1e-5) if i else ()
        options += [(abs(c.taps[j]) / freedom[j], i, j, tangents @ slopes[j] / freedom[j] ** 2) for j in taps]
    for _, i, j, direction in sorted(options, key=lambda option: option[0])[:6]:
        start = moved(channels, -channels[i].taps[j] * direction)
        start[i] = _without(start[i], np.arange(len(start[i].taps)) == j)
        trial = identity.fitted(start, 40, 6)
        if trial.is_solved and (cleaner := _without_small_taps(identity, trial.channels, 1e-6)).is_solved:
            return cleaner
    return None
