"""Each objective as a cost of a free low-pass filter. To offer another, add it here and to `banks.spec.OBJECTIVES`."""

import math
from collections.abc import Callable

import numpy as np

from designer.programs.free.scaling import Scaled
from designer.programs.numerics import objectives
from designer.programs.numerics.objectives import Cost


def roughness(scaled: Scaled) -> Cost:
    """Minus the Sobolev exponent."""
    family = scaled.family
    # Any number of sum rules above the exponent may be divided out, and each further one costs accuracy.
    rules = family.rules
    while True:
        cost = objectives.roughness(scaled.taps(rules), family.dilation, rules, not family.symmetric)
        exponent = -cost(np.zeros(scaled.size))
        enough = max(12, math.ceil(exponent) + 5)
        if rules <= enough:
            return cost
        rules = enough


def _stopband_energy(scaled: Scaled) -> Cost:
    family = scaled.family
    if family.symmetric:
        return objectives.stopband([scaled.taps()], [], family.dilation)
    return objectives.stopband_of_power(scaled.taps(), family.dilation)


def _tap_sum(scaled: Scaled) -> Cost:
    return objectives.tap_sum(scaled.taps())


COSTS: dict[str, Callable[[Scaled], Cost]] = {
    "smoothness": roughness,
    "stopband": _stopband_energy,
    "small": _tap_sum,
    # Small taps are the ones that a sparse filter can then do without.
    "sparse": _tap_sum,
    # That objective is about the high-pass filters.
    "bands": roughness,
}
