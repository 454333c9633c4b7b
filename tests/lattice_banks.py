"""Banks in several variables from textbook formulas, as arrays, and their identity in plain floating point."""

from functools import reduce
from itertools import combinations, product

import numpy as np
from scipy.signal import convolve2d

from designer import Bank, Filter

LINEAR = np.array([[1, 2, 1], [2**0.5, 0, -(2**0.5)], [-1, 2, -1]]) / 4
CUBIC = np.array([[1, 4, 6, 4, 1], [2, 4, 0, -4, -2], [-1, 0, 2, 0, -1], [-2, 4, 0, -4, 2], [1, -4, 6, -4, 1]]) / 16
CUBIC = CUBIC * np.array([1, 1, 6**0.5, 1, 1])[:, None]
_D4 = np.array([1 + 3**0.5, 3 + 3**0.5, 3 - 3**0.5, 1 - 3**0.5]) / 8
DAUBECHIES = np.array([_D4, _D4[::-1] * [1, -1, 1, -1]])


def tensor(*sides):
    """The filters of a tensor product, along the first axis."""
    return np.array([reduce(np.multiply.outer, factors) for factors in product(*sides)])


def directional_haar(shape=(2, 2), points=None):
    """The mean of the points and their differences in pairs: a tight frame if they are one of each coset."""
    points = points or list(np.ndindex(shape))
    stack = np.zeros((1 + len(points) * (len(points) - 1) // 2, *shape))
    stack[0][tuple(zip(*points, strict=True))] = 1
    for layer, (p, q) in zip(stack[1:], combinations(points, 2), strict=True):
        layer[p], layer[q] = 1, -1
    return stack / len(points)


def rotated(stack, seed=0):
    """Another tight frame of the same low-pass filter, whose taps have no pattern."""
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(len(stack) - 1,) * 2))[0]
    return np.array([stack[0], *np.tensordot(turn, stack[1:], 1)])


def filter_from(taps, start=None, places=None):
    taps = np.asarray(taps)
    return Filter(start or (0,) * taps.ndim, taps if places is None else np.char.mod(f"%.{places}f", taps).tolist())


def bank_from(stack, dilation=2, places=None):
    lowpass, *highpass = (filter_from(taps, places=places) for taps in stack)
    return Bank(lowpass, highpass, dilation)


def tensor_square(bank):
    """Of a bank in one variable with theta and a dual side. Theta's factors go into the mixed channels."""

    def line(f):
        return f.start, f.to_numpy()

    def outer(f, g):
        return filter_from(np.outer(f[1], g[1]), (f[0], g[0]))

    synthesis, analysis = (list(map(line, side)) for side in (bank.synthesis, bank.analysis))
    theta = line(bank.theta) if bank.theta else (0, np.ones(1))
    spread = np.kron(theta[1], np.eye(bank.dilation)[0])[: 1 - bank.dilation]
    weighted = [(analysis[0][0] + bank.dilation * theta[0], np.convolve(analysis[0][1], spread)), *analysis[1:]]
    primal, dual = ([outer(f, g) for f, g in product(side, repeat=2)] for side in (synthesis, weighted))
    weight = outer(theta, theta) if bank.theta else None
    return Bank(primal[0], primal[1:], bank.dilation, weight, outer(analysis[0], analysis[0]), dual[1:])


def oblique():
    """A bank with theta and a dual side."""
    haar = bank_from(rotated(directional_haar()))
    # More channels make up for what theta adds to the low-pass channel and to the identity's right side.
    theta = np.pad([[1]], 1) + np.outer([1, -2, 1], [1, -2, 1]) / 7**0.5
    excess = theta - np.pad([[1]], 1)
    low = convolve2d(np.kron(excess, [[1, 0], [0, 0]])[:-1, :-1], haar.lowpass.to_numpy())
    points = list(np.ndindex(2, 2))
    synthesis = [haar.lowpass, *(Filter(n, [["1/2"]]) for n in points)]
    analysis = [filter_from(-low, (-2, -2)), *(filter_from(excess / 2, (i - 1, j - 1)) for i, j in points)]
    return Bank(
        haar.lowpass, [*haar.highpass, *synthesis], 2, filter_from(theta, (-1, -1)), None, [*haar.highpass, *analysis]
    )


def lattice_error(bank):
    """The largest error of the mixed oblique identity at some frequencies, over all their aliases."""
    matrix = np.array(bank.matrix)
    w = np.random.default_rng(0).uniform(0, 7, (20, len(matrix)))

    def at(f, w):
        if f is None:
            return 1
        points = np.indices(f.shape).reshape(len(matrix), -1).T + f.start
        return np.exp(-1j * w @ points.T) @ f.to_numpy().ravel()

    errors, size = [], bank.dilation
    turns = np.array(list(product(range(size), repeat=len(matrix)))) @ np.linalg.inv(matrix)
    for alias in np.unique(np.round(turns * size) % size, axis=0) * 2 * np.pi / size:
        low, *high = (at(f, w + alias).conj() * at(g, w) for f, g in zip(bank.synthesis, bank.analysis, strict=True))
        errors.append(abs(at(bank.theta, w @ matrix) * low + sum(high) - (not alias.any()) * at(bank.theta, w)).max())
    return max(errors)
