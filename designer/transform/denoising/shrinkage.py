"""How much of each coefficient is noise. Arrays here may be complex, and may have axes that the plan leaves alone."""

import math

import numpy as np
from scipy import ndimage

from designer.transform.atoms import norm_of, positions_of
from designer.transform.boundaries import Array
from designer.transform.plan import Key, Plan

RULES = ("bivariate", "soft", "hard")

_WINDOWS = {1: 15, 2: 7}
_WINDOW_IN_VOLUMES = 5
"""By the number of axes, the side of the neighbourhood in which a band's variance is measured."""
_BIVARIATE_FACTOR = math.sqrt(3)
_FACTOR_ALONG_ONE_AXIS = 2.5
"""There a neighbourhood has so few coefficients that noise alone often looks like a signal."""
_HARD_THRESHOLD = 3
_LEAST_VARIANCE = 1e-12
_MOST_ENERGY = 1e12
"""In units of the noise's variance. Beyond it nothing shrinks, and running sums would lose the small terms."""


def noise_share(plan: Plan, bands: dict[Key, Array], key: Key, rule: str) -> Array:
    """The share of each coefficient of a band that the rule takes away, when the signal's noise has variance 1."""
    if rule == "bivariate":
        factor = _FACTOR_ALONG_ONE_AXIS if len(plan.axes) == 1 else _BIVARIATE_FACTOR
        return np.minimum(factor * bivariate_weights(plan, bands, key, 1.0), 1)
    energy = _energy(plan, bands, key, 1.0)
    if rule == "hard":
        return energy <= _HARD_THRESHOLD**2
    # BayesShrink (Chang, Yu and Vetterli 2000): the threshold is the noise's variance over the signal's deviation.
    variance = np.maximum(energy.mean(axis=plan.axes, keepdims=True) - 1, _LEAST_VARIANCE)
    return np.asarray(1 / np.sqrt(np.maximum(variance * energy, 1)))


def bivariate_weights(plan: Plan, bands: dict[Key, Array], key: Key, sigma: float) -> Array:
    """The weights w of bivariate shrinkage (Sendur and Selesnick 2002), which scales c by max(0, 1 - sqrt(3) w).

    In units of each band's noise, w = 1 / (t r). Here r is the length of c together with its parent, the nearest
    coefficient of the same channels one level coarser, and t^2 is the mean of |c|^2 about c, less the noise's 1.
    """
    energy = _energy(plan, bands, key, sigma)
    sizes, modes = _neighbourhood(plan, key[0], energy.ndim)
    variance = ndimage.uniform_filter(energy, sizes, mode=modes)
    variance = np.maximum(variance - 1, _LEAST_VARIANCE)
    parent = (key[0] + 1, *key[1:])
    if parent in bands:
        energy += _at_children(_energy(plan, bands, parent, sigma), plan, parent, key)
    return np.asarray(1 / np.sqrt(np.maximum(variance * energy, _LEAST_VARIANCE)))


def _energy(plan: Plan, bands: dict[Key, Array], key: Key, sigma: float) -> Array:
    """The squared sizes of a band, over the variance of its noise. The band of a filter of zeros has none."""
    deviation = sigma * norm_of(plan, key) or 1.0
    sizes = np.minimum(abs(bands[key]) / deviation, math.sqrt(_MOST_ENERGY))
    return np.asarray(sizes * sizes)


def _neighbourhood(plan: Plan, level: int, ndim: int) -> tuple[list[int], list[str]]:
    """Its side and its boundary along each axis. An undecimated band is denser, and so its window is wider."""
    reach = _WINDOWS.get(len(plan.axes), _WINDOW_IN_VOLUMES) // 2
    sizes = [1] * ndim
    modes = ["reflect"] * ndim
    for factor in plan.factors:
        kept = math.prod(bank.bank.dilation for bank in factor.banks[:level] if bank.undecimated)
        for axis in factor.axes:
            sizes[axis] = 2 * round(reach * kept ** (1 / len(factor.axes))) + 1
            if factor.mode == "periodic":
                modes[axis] = "wrap"
    return sizes, modes


def _at_children(values: Array, plan: Plan, parent: Key, child: Key) -> Array:
    """For each coefficient of the child band, the value at the nearest one of the parent band."""
    children = positions_of(plan, child)
    for axis, parents in positions_of(plan, parent).items():
        positions = children[axis].first + children[axis].step * np.arange(plan.shapes[child][axis])
        indices = (positions - parents.first) / parents.step
        # Always upward from a tie, which rounding errors in the positions must not decide.
        values = values.take(np.floor(indices + 0.501).astype(int), axis, mode="clip")
    return values
