"""The longest length at which the demands cannot be met, found in a few trials.

A family holds the shorter ones of its parity, so one certificate there refutes them all. The shortfall of a length, in
decibels, falls about linearly with it, so each trial aims where the last two say that it reaches zero.
"""

import math
from collections.abc import Callable


def longest_refutable(lengths: range, margin_at: Callable[[int], float], hint: int | None = None) -> int | None:
    """The longest of the lengths whose margin is not positive, if any. The first trial is near the hint."""
    low, high = -1, len(lengths)  # The places of the longest that seems impossible, and of the shortest that does not.
    shortfalls: dict[int, float] = {}
    place = 0
    if hint is not None:
        place = (hint - lengths.start) // lengths.step
    while high - low > 1:
        place = min(max(place, low + 1), high - 1)
        margin = margin_at(lengths[place])
        shortfalls[place] = math.log(max(1 - margin, 1e-3))
        if margin > 0:
            high = place
        else:
            low = place
        if hint is not None and len(shortfalls) < 3:
            place = high - 1 if margin > 0 else low + 1
        elif low in shortfalls and high in shortfalls:
            place = _between(low, high, shortfalls)
        elif high in shortfalls:
            place = (low + high) // 2
        else:
            place = _beyond(low, shortfalls)
    return lengths[low] if low >= 0 else None


def _between(low: int, high: int, shortfalls: dict[int, float]) -> int:
    """Where the shortfall should reach zero, but not so near an end that little would be learnt."""
    share = 0.5
    if shortfalls[low] < math.inf:
        share = shortfalls[low] / (shortfalls[low] - shortfalls[high] or 1)
    return low + round((high - low) * min(max(share, 0.2), 0.8))


def _beyond(low: int, shortfalls: dict[int, float]) -> int:
    """Where the shortfall should reach zero, but at most half as far up again, since long lengths are slow."""
    furthest = 3 * low // 2 + 4
    earlier = [place for place in shortfalls if place < low]
    if not earlier:
        return furthest
    before = max(earlier)
    slope = (shortfalls[before] - shortfalls[low]) / (low - before)
    if not 0 < slope < math.inf:
        return furthest
    return min(low + math.ceil(shortfalls[low] / slope), furthest)
