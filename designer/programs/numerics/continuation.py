"""Every isolated solution of n quadratic equations in n unknowns, by following the 2^n solutions of x_i^2 = 1."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designer.algebra.deadline import checkpoint
from designer.programs.numerics.solver import Floats

Points = NDArray[Any]

_BATCH = 1024
_MAX_STEPS = 1500
_SMALLEST_STEP = 1e-13
_FAR = 0.02
"""The unknowns are scaled so that real solutions are of size 1; one of size 1 / _FAR is of no interest."""


def solutions(forms: Floats, mirrored: int, seed: int, paths: int | None = None) -> tuple[Points, bool]:
    """The x of moderate size with (1, x)^T form (1, x) = 0 for each form, and whether every path is accounted for:
    by ending at a point of its own, or by running far off.

    Negating the last `mirrored` unknowns must leave the forms unchanged; one of each such pair is returned.
    With `paths`, only that many are followed.
    """
    ends, remaining = _ends(forms, mirrored, seed, paths)
    near = np.abs(ends[:, 0]) > _FAR
    is_all = len(ends) == 2 ** (len(forms) - bool(mirrored))
    complete = is_all and not remaining[near].any() and remaining.max() < 1e-8 and _distinct(ends[near], mirrored)
    return ends[near, 1:] / ends[near, :1], bool(complete)


def real_points(forms: Floats, even: int, paths: int) -> list[Floats]:
    """Unit vectors near the real z at which all forms vanish; unknowns after the first `even` are mirrored.

    Surplus equations are mixed into as many as there are unknowns, and a family of solutions is cut by random forms.
    """
    size, points = forms.shape[1] - 1, list[Floats]()
    for seed in range(2):
        generator = np.random.default_rng(seed)
        linear = generator.normal(size=(max(0, size - len(forms)), 2, size + 1)) * (np.arange(size + 1) <= even)
        cuts = linear[:, 0, :, None] * linear[:, 1, None, :]
        every = np.concatenate([forms, (cuts + cuts.transpose(0, 2, 1)) / (2 * size)])
        square = np.tensordot(np.linalg.qr(generator.normal(size=(len(every), size)))[0].T, every, 1)
        ends, remaining = _ends(square, size - even, seed, paths)
        # A real point of projective space has one phase throughout.
        turned = ends * np.exp(-0.5j * np.angle((ends * ends).sum(axis=1, keepdims=True)))
        near = [z.real for z in turned if np.abs(z.imag).max() < 1e-3]
        points += [z for z in near if np.abs(forms @ z @ z).max() < 1e-5]
        if len(ends) == paths or (not remaining.any() and _distinct(ends, size - even)):
            break
    return points


def _ends(forms: Floats, mirrored: int, seed: int, paths: int | None) -> tuple[Points, Floats]:
    """Where the paths end, as unit vectors, and how much of the way each has left."""
    size = len(forms)
    start = np.zeros(forms.shape, dtype=complex)
    start[:, 0, 0] = -1
    start[range(size), range(1, size + 1), range(1, size + 1)] = 1
    start *= np.exp(2j * np.pi * np.random.default_rng(seed).random(size))[:, None, None]
    signs = np.array([(1, *signs) for signs in product((1, -1), repeat=size) if not mirrored or signs[-1] == 1])
    if paths is not None and paths < len(signs):
        signs = np.random.default_rng(seed).permutation(signs)[:paths]
    points = signs.astype(complex) / np.sqrt(size + 1)
    tracked = [_track(start, forms, points[i : i + _BATCH]) for i in range(0, len(points), _BATCH)]
    ends, remaining = (np.concatenate(part) for part in zip(*tracked, strict=True))
    return ends, remaining


def _track(start: Points, target: Floats, points: Points) -> tuple[Points, Floats]:
    """Runge-Kutta steps with Newton corrections, in projective space so that no path runs off."""
    size = len(target)
    both = np.concatenate([start, target]).reshape(-1, size + 1).T

    def direction(x: Points, left: Floats, newton: bool) -> Points:
        gradients = (x @ both).reshape(len(x), 2, size, size + 1)
        weight = left[:, None, None]
        mixed = weight * gradients[:, 0] + (1 - weight) * gradients[:, 1]
        values = (mixed if newton else gradients[:, 1] - gradients[:, 0]) @ x[:, :, None]
        matrix = np.concatenate([2 * mixed, x.conj()[:, None]], axis=1)
        right = np.concatenate([-values, np.zeros((len(x), 1, 1))], axis=1)
        try:
            return np.linalg.solve(matrix, right)[:, :, 0]
        except np.linalg.LinAlgError:
            return (np.linalg.pinv(matrix) @ right)[:, :, 0]

    points, remaining, step = points.copy(), np.ones(len(points)), np.full(len(points), 0.05)
    for _ in range(_MAX_STEPS):
        live = np.flatnonzero((remaining > 0) & (step > _SMALLEST_STEP))
        if not len(live):
            break
        checkpoint()
        x, left = points[live], remaining[live]
        h = np.minimum(step[live], left)
        k1 = direction(x, left, False)
        k2 = direction(x + h[:, None] / 2 * k1, left - h / 2, False)
        k3 = direction(x + h[:, None] / 2 * k2, left - h / 2, False)
        k4 = direction(x + h[:, None] * k3, left - h, False)
        x = x + h[:, None] / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        first = direction(x, left - h, True)
        second = direction(x + first, left - h, True)
        x = x + first + second
        miss, rest = np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1)
        good = (miss < 2e-3) & (rest < 0.05 * miss + 1e-8)
        points[live[good]] = x[good] / np.linalg.norm(x[good], axis=1, keepdims=True)
        remaining[live[good]] = (left - h)[good]
        step[live] = h * np.where(good, np.clip((3e-4 / (miss + 1e-300)) ** 0.2, 0.7, 2), 0.4)
    return points, remaining


def _distinct(points: Points, mirrored: int) -> bool:
    flip = np.where(np.arange(points.shape[1]) < points.shape[1] - mirrored, 1, -1)
    every = np.concatenate([points, points * flip]) if mirrored else points
    overlaps = (np.abs(points[i : i + 256].conj() @ every.T) > 1 - 1e-13 for i in range(0, len(points), 256))
    return sum(int(overlap.sum()) for overlap in overlaps) == len(points)
