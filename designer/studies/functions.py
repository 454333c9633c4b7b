"""A bank's refinable function and framelets, and its filters' frequency responses."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from designer.algebra.lattice import Lattice
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.filter import Filter, multivariate, quotient
from designer.catalog.load import load
from designer.errors import InputError, quoted
from designer.studies.sequences import MAX_SAMPLES, Taps, TooLarge, matrix_of, subdivision, taps_of
from designer.transform.boundaries import Array

_DENSITY = {1: 256, 2: 32**2, 3: 8**3}
"""By the number of variables, the samples in a unit cell."""


class Function(NamedTuple):
    """values[k] is the function at origin + spacing @ k."""

    origin: Array
    spacing: Array
    values: Array

    @property
    def points(self) -> Array:
        return np.asarray(self.origin + Taps(np.zeros(1), self.values).points @ self.spacing.T)

    def at(self, points: Array) -> Array:
        """Linear between the samples. The coordinates lie along the last axis."""
        from scipy.ndimage import map_coordinates

        indices = np.moveaxis((points - self.origin) @ np.linalg.inv(self.spacing).T, -1, 0)
        return np.asarray(map_coordinates(self.values, indices, order=1, mode="grid-constant"))


def cascade(bank: object, steps: int | None = None, dual: bool = False) -> list[tuple[Array, Array]]:
    """Evaluate a bank's refinable function and framelets on a grid.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    steps : int, optional
        The grid has spacing d^-steps for dilation d, and is a shift of M^-steps Z^s for a matrix M. By default that is
        about 1/256 in one variable, 1/32 in two and 1/8 in three.
    dual : bool, default False
        Whether to take the analysis side in place of the synthesis side.

    Returns
    -------
    list of (ndarray, ndarray)
        The points and the values of the refinable function, and then of each framelet. In s variables the values have s
        axes, and the points one more, which holds the coordinates.

    Examples
    --------
    >>> x, hat = cascade("dhrs-2.16", steps=1)[0]
    >>> x.tolist(), hat.tolist()
    ([0.5, 1.0, 1.5], [0.5, 1.0, 0.5])
    """
    bank = load(bank)
    return [(f.points if bank.matrix else f.points[:, 0], f.values) for f in functions(bank, steps, dual)]


def functions(bank: Bank, steps: int | None = None, dual: bool = False) -> list[Function]:
    if steps is None:
        for fewer in range(steps_for(bank.dilation, _DENSITY[bank.dimension]), 1, -1):
            with suppress(TooLarge):
                return _functions(bank, fewer, dual)
        return _functions(bank, 1, dual)
    with suppress(TooLarge):
        if is_integer(steps) and 1 <= steps <= steps_for(bank.dilation, MAX_SAMPLES):
            return _functions(bank, int(steps), dual)
    raise InputError(f"steps must be from 1 up and give at most {MAX_SAMPLES} samples, not {quoted(steps)}")


def _functions(bank: Bank, steps: int, dual: bool) -> list[Function]:
    d, matrix = bank.dilation, matrix_of(bank)
    filters = [Taps(f.start, d * f.values) for f in map(taps_of, bank.analysis if dual else bank.synthesis)]
    mask, spacing = filters[0], np.linalg.matrix_power(np.linalg.inv(matrix), steps)
    # Each value stands at the centre of mass of its refinable function, which makes the error second order.
    # The bounds matter only for an invalid bank.
    reach = d * max(mask.values.shape)
    moment = np.clip(np.indices(mask.values.shape).reshape(bank.dimension, -1) @ mask.values.ravel() / d, -reach, reach)
    centre = np.linalg.solve(matrix - np.eye(bank.dimension), moment + mask.start)
    finest = (next(islice(subdivision(f, mask, matrix), steps - 1, None)) for f in filters)
    return [Function(spacing @ (f.start + centre), spacing, f.values) for f in finest]


def responses(bank: object, frequencies: ArrayLike, dual: bool = False) -> Array:
    """Evaluate each filter's frequency response: its symbol at z = exp(-iw).

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.
    frequencies : array_like
        The frequencies w, in radians a sample. In several variables the last axis holds the coordinates of each.
    dual : bool, default False
        Whether to take the analysis side in place of the synthesis side.

    Returns
    -------
    ndarray
        Complex values, with a row for each filter and the low-pass filter first.

    Examples
    --------
    >>> abs(responses("haar", [0, np.pi])).round(9).tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """
    bank = load(bank)
    if bank.matrix and (shape := np.shape(frequencies))[-1:] != (bank.dimension,):
        raise InputError(f"a frequency has {bank.dimension} coordinates along the last axis, but the shape is {shape}")
    return symbols_at(bank.analysis if dual else bank.synthesis, frequencies)


def symbols_at(filters: Sequence[Filter], frequencies: ArrayLike) -> Array:
    w = np.asarray(frequencies, dtype=np.float64)
    return np.array([_symbol_at(f, w) for f in filters])


def _symbol_at(f: Filter, w: Array) -> Array:
    if f.denominator:
        return quotient(f).response(w)
    start, values = taps_of(f)
    w = w if f.dimension > 1 else w[..., None]
    for axis in range(f.dimension):
        values = np.polynomial.polynomial.polyval(np.exp(-1j * w[..., axis]), values, tensor=not axis)
    return np.asarray(np.exp(-1j * (w @ start)) * values)


def outline(x: Array, values: Array, most: int) -> tuple[Array, Array]:
    """A function for drawing: a zero at each end, no tails too small to see, and about `most` points at most."""
    step = x[1] - x[0] if len(x) > 1 else 0.5
    x, values = np.concatenate([[x[0] - step], x, [x[-1] + step]]), np.pad(np.nan_to_num(values, posinf=0, neginf=0), 1)
    visible = x[abs(values) >= 1e-4 * abs(values).max()]
    [kept] = np.nonzero((np.floor(visible[0]) - 2 * step < x) & (x < np.ceil(visible[-1]) + 2 * step))
    # Thinning keeps the points next to the ends, where a function may jump.
    kept = np.unique([*kept[:: -(-len(kept) // most)], *kept[:3], *kept[-3:]])
    return x[kept], values[kept]


def steps_for(dilation: int, factor: int) -> int:
    """The fewest steps that refine a grid by this factor."""
    return next(steps for steps in range(1, 64) if dilation**steps >= factor)


def in_l2(bank: Bank, dual: bool = False) -> bool:
    """Whether the refinable function is known to be square-integrable, so that the cascade has a limit to show."""
    measured = bank.properties
    rules, exponent = (measured.get("dual_" * dual + key, measured[key]) for key in ("sum_rules", "sobolev"))
    if rules and exponent is None and bank.matrix:
        from designer.banks.measures.transition import spectral_radius

        lowpass = (bank.analysis if dual else bank.synthesis)[0]
        return spectral_radius(multivariate(lowpass), Lattice(bank.matrix), rules) < 0.999
    return bool(rules and (exponent or 0) > 0)
