"""An objective as a cost on a family of free low-pass filters."""

import math

import numpy as np

from designer.programs.free.scaling import Scaled
from designer.programs.numerics import objectives
from designer.programs.numerics.objectives import TAP_COSTS, Cost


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


def cost_of(objective: str | None, scaled: Scaled) -> Cost:
    """Without symmetry the unknown is |a|^2, which fixes the stop-band energy but not the taps."""
    family = scaled.family
    if objective not in TAP_COSTS:
        return roughness(scaled)
    if objective == "stopband" and not family.symmetric:
        return objectives.stopband_of_power(scaled.taps(), family.dilation)
    return TAP_COSTS[objective]([scaled.taps()], family.dilation)
