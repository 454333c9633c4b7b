"""The longest length at which the demands cannot be met, found in a few trials.

A family holds the shorter ones of its parity, so one certificate there refutes them all. The shortfall of a length, in
decibels, falls about linearly with it, so each trial aims where the last two say that it reaches zero.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from designer.proofs.certificates.fields import Proposal


class Trial(NamedTuple):
    """`margin` is that of the length's region. A length that seems impossible has a proposal to that effect."""

    margin: float
    proposal: Proposal | None


def longest_refutable(lengths: range, trial_at: Callable[[int], Trial], hint: int | None = None) -> list[int]:
    """Those of the lengths that were tried and seem impossible, the longest first. The first trial is near the hint."""
    low, high = -1, len(lengths)  # The places of the longest that seems impossible, and of the shortest that does not.
    shortfalls: dict[int, float] = {}
    place = 0
    if hint is not None:
        place = (hint - lengths.start) // lengths.step
    while high - low > 1:
        place = min(max(place, low + 1), high - 1)
        trial = trial_at(lengths[place])
        if trial.proposal is None:
            high = place
        else:
            low = place
            shortfalls[place] = math.log(1 - min(trial.margin, 0))
        place = _next_place(low, high, shortfalls, is_near=hint is not None, went_low=low == place)
    return [lengths[place] for place in sorted(shortfalls, reverse=True)]


def _next_place(low: int, high: int, shortfalls: dict[int, float], is_near: bool, went_low: bool) -> int:
    """Where the shortfall should reach zero, but at most twice as far up, since long lengths are slow."""
    furthest = 2 * low + 4
    if len(shortfalls) < 2:
        if is_near:
            return low + 1 if went_low else high - 1
        return min(furthest, (low + high) // 2)
    before = sorted(shortfalls)[-2]
    slope = (shortfalls[before] - shortfalls[low]) / (low - before)
    if not 0 < slope < math.inf:
        return min(furthest, (low + high) // 2)
    aim = low + math.floor(shortfalls[low] / slope)
    if aim >= high:
        return max((low + high) // 2, high - 2)
    return min(aim, furthest)
