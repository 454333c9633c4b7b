"""What spare taps are spent on. Each cost takes filters as matrices that act on (1, x)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from designer.algebra.deadline import checkpoint
from designer.banks.measures.smoothness import transition_operator
from designer.programs.numerics.solver import Floats


@dataclass(frozen=True)
class Cost:
    """The value and the gradient at x. A convex cost also has a `conic` form, whose argument is not x but (1, x)."""

    at: Callable[[Floats], tuple[float, Floats]]
    conic: Callable[[Any], Any] | None = None

    def __call__(self, x: Floats) -> float:
        return self.at(x)[0]

    def padded(self, count: int) -> "Cost":
        """The same cost, of a point with that many more coordinates."""

        def at(x: Floats) -> tuple[float, Floats]:
            value, gradient = self.at(x[: len(x) - count])
            return value, np.append(gradient, np.zeros(count))

        return Cost(at)

    def pulled(self, strength: float) -> "Cost":
        """The cost plus strength * |x|^2."""

        def at(x: Floats) -> tuple[float, Floats]:
            value, gradient = self.at(x)
            return value + strength * float(x @ x), gradient + 2 * strength * x

        return Cost(at)


def roughness(cofactor: Floats, dilation: int, rules: int, is_power: bool = False) -> Cost:
    """Minus the Sobolev exponent of a low-pass filter, given without its sum rules (and as |a|^2 if `is_power`)."""
    lag_count = (len(cofactor) + 1) // 2 if is_power else len(cofactor)
    # At 512 taps this is a gigabyte, so it is made in parts.
    operators = np.empty((*transition_operator(np.zeros(lag_count), dilation).shape, lag_count))
    for part in operators:
        checkpoint()
        part.fill(0)  # Touching new memory is the slow step.
    for first in range(0, lag_count, 32):
        checkpoint()
        operators[..., first : first + 32] = transition_operator(np.eye(lag_count)[:, first : first + 32], dilation)

    def at(x: Floats) -> tuple[float, Floats]:
        taps = cofactor @ np.append(1.0, x)
        lags = taps[-lag_count:] if is_power else np.correlate(taps, taps, "full")[-lag_count:]
        if not np.all(np.abs(lags) < 1e150):
            return 1e3, np.zeros(len(x))
        values, left, right = scipy.linalg.eig(operators @ lags, left=True)
        top = np.argmax(np.abs(values))
        slopes = (np.outer(left[:, top].conj(), right[:, top]).ravel() / values[top]).real @ operators.reshape(
            -1, lag_count
        )
        slopes /= (left[:, top].conj() @ right[:, top]).real or 1.0
        if is_power:
            gradient = slopes @ cofactor[-lag_count:]
        else:
            gradient = (
                np.convolve(taps, np.r_[slopes[:0:-1], 2 * slopes[0], slopes[1:]], "valid" if len(taps) > 1 else "same")
                @ cofactor
            )
        return float(np.log(abs(values[top])) / np.log(dilation**2)) - rules, gradient[1:] / np.log(dilation**2)

    return Cost(at)


def cycle_exponent(taps: Floats, dilation: int) -> float:
    """A quick estimate of the Sobolev exponent, from above: the decay along the short cycles of w -> dw.

    See Cohen and Conze, "Regularite des bases d'ondelettes et mesures ergodiques" (1992).
    """
    decays = []
    for period in range(1, 6):
        count = dilation**period - 1
        if not 1 < count < 1000:
            continue
        gains = np.abs(np.fft.fft(np.bincount(np.arange(len(taps)) % count, taps, count)))
        cycles = np.outer(np.arange(1, count), dilation ** np.arange(period)) % count
        # A cycle that passes near a zero of high order is lost in the rounding, and decays fast in any case.
        heard = gains[cycles][(gains[cycles] > 1e-13).all(axis=1)]
        decays += list(-np.log(heard).mean(axis=1) / np.log(dilation))
    return float(min(decays, default=np.inf))


def stopband(lowpass: Sequence[Floats], highpass: Sequence[Floats], dilation: int) -> Cost:
    """The root of the energy that the low-pass filters have above pi / d and the high-pass filters have below it."""
    parts = [_band_root(len(taps), dilation, passes=True) @ taps for taps in highpass]
    parts += [_band_root(len(taps), dilation, passes=False) @ taps for taps in lowpass]
    rows = np.vstack(parts)

    def at(x: Floats) -> tuple[float, Floats]:
        values = rows @ np.append(1.0, x)
        norm = float(np.linalg.norm(values)) or 1e-300
        return norm, values @ rows[:, 1:] / norm

    return Cost(at, lambda whole: _cvxpy().norm(rows @ whole))


def stopband_of_power(power: Floats, dilation: int) -> Cost:
    """The low-pass filter's energy above pi / d, which is linear in |a|^2."""
    lags = np.arange(len(power)) - len(power) // 2
    row = ((lags == 0) - np.sinc(lags / dilation) / dilation) @ power
    return Cost(lambda x: (float(row @ np.append(1.0, x)), row[1:]), lambda whole: row @ whole)


def tap_sum(taps: Floats) -> Cost:
    """The sum of the taps' sizes, with its corners rounded off for the local method."""

    def at(x: Floats) -> tuple[float, Floats]:
        values = taps @ np.append(1.0, x)
        sizes = np.hypot(values, 1e-6)
        return float(sizes.sum()), (values / sizes) @ taps[:, 1:]

    return Cost(at, lambda whole: _cvxpy().norm1(taps @ whole))


TAP_COSTS: dict[str, Callable[[Sequence[Floats], int], Cost]] = {
    "stopband": lambda lowpasses, dilation: stopband(lowpasses, [], dilation),
    "small": lambda lowpasses, dilation: tap_sum(np.vstack(lowpasses)),
    # Small taps are the ones that a sparse filter can then do without.
    "sparse": lambda lowpasses, dilation: tap_sum(np.vstack(lowpasses)),
}
"""The objectives that are costs of free low-pass filters' taps. Under any other, those filters are made smooth."""


def _band_root(length: int, dilation: int, passes: bool) -> Floats:
    below = scipy.linalg.toeplitz(np.sinc(np.arange(length) / dilation) / dilation)
    values, vectors = np.linalg.eigh(below if passes else np.eye(length) - below)
    return (vectors * np.sqrt(np.maximum(values, 0))).T


def _cvxpy() -> Any:
    import cvxpy

    return cvxpy
