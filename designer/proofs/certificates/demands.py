"""Obstructions that come from the demands on a low-pass filter's response."""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from designer.algebra.numbers import decimal
from designer.banks.demands import Demands
from designer.proofs.certificates.fields import Finding
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.response import Passage, failing_point, interpolation_error, passages_of, power_in_y

_TRIED = 256
"""The steps across a band at which a given filter's worst point is sought."""


def unmet_by(mask: Mask, demands: Demands) -> Iterator[Finding]:
    """A demand that a given filter misses. A band's `point` is y = sin^2(w/2), and `power` is |a|^2 there."""
    if demands.interpolating:
        error = interpolation_error(mask.symbol, mask.dilation)
        if error is None or error > mask.radius:
            yield {"reason": "not interpolating"}
    for passage in passages_of(demands):
        power = power_in_y(mask.symbol)
        # The radius moves |a| by at most this much, in the filter's favour.
        blur = mask.symbol.length * mask.radius
        slack = passage.slack(power, passage.level_moved_in(passage.weak_level, -blur))
        y = _worst_point(slack, passage)
        if y is not None:
            yield {"reason": passage.name, "number": passage.number, "point": str(y), "power": decimal(power(y), 12)}


def _worst_point(slack: fmpq_poly, passage: Passage) -> fmpq | None:
    """A y in the band where the slack is negative: the worst of a grid, or failing that any."""
    low, high = passage.inside
    cosines = [low + (high - low) * step / _TRIED for step in range(_TRIED + 1)]
    worst = min((1 - c * c for c in cosines), key=slack)
    if slack(worst) < 0:
        return worst
    return failing_point(slack, passage.inside)


class _Gain(NamedTuple):
    """Bounds on |a| at one frequency."""

    least: fmpq
    most: fmpq


def conflicts(demands: Demands, dilation: int, is_qmf: bool) -> Iterator[Finding]:
    """The ways in which no UEP bank at all meets the demands, each at a `point` given as a fraction of Nyquist.

    The bounds on |a| are constant between the edges, and closed at them. So only the edges need be tried, and 0.
    """
    passages = passages_of(demands)
    points = [passage.edge for passage in passages] + [fmpq(0)]
    for point in points:
        gains = [_gain(passages, alias, dilation) for alias in _aliases(point, dilation)]
        reason = _conflict(gains, demands.interpolating, is_qmf)
        if reason:
            yield {"reason": reason, "point": str(point)}


def _aliases(frequency: fmpq, dilation: int) -> Iterator[fmpq]:
    """w + 2 pi j / d for each j, folded into [0, pi]. All are fractions of pi."""
    for j in range(dilation):
        alias = frequency + fmpq(2 * j, dilation)
        alias -= 2 * (alias / 2).floor()
        yield min(alias, 2 - alias)


def _gain(passages: list[Passage], frequency: fmpq, dilation: int) -> _Gain:
    """Besides the demands, |a| <= 1 in a UEP bank, a(0) = 1, and a is 0 at the other aliases of 0."""
    least, most = fmpq(0), fmpq(1)
    if frequency == 0:
        least = fmpq(1)
    elif (frequency * dilation / 2).q == 1:
        most = fmpq(0)
    for passage in passages:
        if passage.is_stopband and frequency >= passage.edge:
            most = min(most, passage.weak_level)
        if not passage.is_stopband and frequency <= passage.edge:
            least = max(least, passage.weak_level)
    return _Gain(least, most)


def _conflict(gains: list[_Gain], interpolating: bool, is_qmf: bool) -> str | None:
    """Over the aliases of a frequency the |a|^2 add up to at most 1, and to just 1 in a QMF."""
    if any(gain.least > gain.most for gain in gains):
        return "bands overlap"
    least_power = sum(gain.least**2 for gain in gains)
    if least_power > 1:
        return "passband aliases"
    if is_qmf and sum(gain.most**2 for gain in gains) < 1:
        return "stopband aliases"
    if not interpolating:
        return None
    # An interpolating filter's amplitudes add up to 1 as well. If those in a pass band exceed it, the others make up
    # for that, and have the least power when they share alike.
    excess = sum(gain.least for gain in gains) - 1
    others = sum(gain.least == 0 for gain in gains)
    has_too_much = excess > 0 and others * (1 - least_power) < excess**2
    if has_too_much or sum(gain.most for gain in gains) < 1:
        return "interpolating aliases"
    return None
