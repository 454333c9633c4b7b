"""A bank's properties. Each is measured from the taps, and is None where their noise does not settle it.

Of a rounded table the figures are those of the true bank that it stands for, and an exponent keeps only the decimals
that are the same for every filter within the noise.
"""

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.algebra.symbols import P
from designer.banks.filter import Filter
from designer.banks.identity import identity_error, sum_error
from designer.banks.kinds.protocol import Kind, Sides
from designer.banks.measures.blurred import Blurred, BlurredFilter
from designer.banks.measures.nearest import with_sum_rules
from designer.banks.measures.zeros import settled_moments, settled_sum_rules, settled_symmetry
from designer.banks.noise import ACCURATE, LOOSEST, blurred_filters
from designer.banks.summary import least

Properties = dict[str, Any]
"""As JSON."""

_DECIMALS = (4, 3, 2)
"""An exponent is given to the first of these that holds."""
_TRIALS = 6
_SAFETY = 3
"""An exponent is uncertain by so many times the most that it moves in so many random changes of the taps."""


def measure(kind: Kind, filters: Sides, has_dual_side: bool) -> Properties:
    """A bank with a dual side has each side's keys, the dual's with the prefix `dual_`."""
    terms = kind.terms(filters)
    error = identity_error(terms)
    residual = max(error, sum_error(terms))
    blurred = blurred_filters(kind, filters, error)
    report: Properties = {"residual": float(min(residual, fmpq(10**300)))}
    noise = max(f.noise for f in blurred.values())
    if noise >= ACCURATE:
        report["tap_error"] = float(f"{float(noise):.1e}")
    primal = dual = _side(kind, filters.synthesis, blurred)
    report |= primal
    if has_dual_side:
        dual = _side(kind, filters.analysis, blurred)
        report |= {f"dual_{key}": value for key, value in dual.items()}

    # The gap is also the sum of the high-pass channels, so it has at least their zeros.
    moments = least(primal["vanishing_moments"]), least(dual["vanishing_moments"])
    known_flatness = sum(count or 0 for count in moments) if error <= min(LOOSEST, 1000 * noise) else 0
    order = primal["sum_rules"]
    if order is not None and known_flatness < order:
        order = least([order, _flatness(kind, filters, blurred)])
    return report | {"approximation_order": order}


def _side(kind: Kind, side: Sequence[Filter], blurred: dict[Filter, BlurredFilter]) -> Properties:
    kept = [f for f in side if f.taps]
    lowpass, *highpass = (blurred[f] for f in kept)
    rules = settled_sum_rules(lowpass, kind.lattice)
    exponent, stable = _smoothness(kind, lowpass, rules)
    return {
        **kind.sizes(kept),
        "sum_rules": rules,
        "sobolev": exponent,
        "stable_shifts": stable,
        "vanishing_moments": [settled_moments(f.numerator, f.magnification) for f in highpass],
        "symmetry": [settled_symmetry(f) for f in (lowpass, *highpass)],
        **kind.symmetries(lowpass),
    }


def _flatness(kind: Kind, filters: Sides, blurred: dict[Filter, BlurredFilter]) -> int | None:
    """The order of the zero at w = 0 of the gap theta(w) - theta(dw) conj(a) a~.

    The approximation order is the lesser of this and the sum rules (Daubechies, Han, Ron and Shen 2003, Theorems
    2.8 (ii) and 5.6 (ii)).
    """
    theta = blurred[filters.theta or kind.unit]
    lowpass, dual = blurred[filters.synthesis[0]], blurred[filters.analysis[0]]
    above = theta.numerator.upsample(kind.dilation) * lowpass.numerator.adjoint() * dual.numerator
    below = theta.denominator.upsample(kind.dilation) * lowpass.denominator.adjoint() * dual.denominator
    gap = theta.numerator * below - theta.denominator * above
    return settled_moments(gap, theta.magnification * lowpass.magnification * dual.magnification)


def _smoothness(kind: Kind, lowpass: BlurredFilter[P], rules: int | None) -> tuple[float | None, bool | None]:
    """The Sobolev exponent and the stability of the nearest low-pass filter that has the sum rules."""
    if rules is None:
        return None, kind.stable_shifts(lowpass, 0)
    written = lowpass.numerator.symbol
    nearest = with_sum_rules(written, kind.lattice, rules)
    if lowpass.noise < ACCURATE:
        exponent = kind.exponent(nearest, lowpass.denominator.symbol, rules)
        return _held_decimals(exponent, 0.0), kind.stable_shifts(lowpass, rules)
    noise = max(lowpass.numerator.noise, (nearest - written).peak())
    restored = replace(lowpass, numerator=Blurred(nearest, noise))
    exponent = kind.exponent(nearest, lowpass.denominator.symbol, rules)
    if exponent is not None:
        exponent = _held_decimals(exponent, _uncertainty(kind, restored, rules, exponent))
    return exponent, kind.stable_shifts(restored, rules)


def _uncertainty(kind: Kind, lowpass: BlurredFilter[P], rules: int, exponent: float) -> float:
    """How far the exponent of a filter within the noise, with the same sum rules, may be from this one."""
    draws, largest = random.Random(0), 0.0
    for _ in range(_TRIALS):
        numerator = with_sum_rules(_shaken(lowpass.numerator, draws), kind.lattice, rules)
        other = kind.exponent(numerator, _shaken(lowpass.denominator, draws), rules)
        if other is None:
            return float("inf")
        largest = max(largest, abs(other - exponent))
    return _SAFETY * largest


def _shaken(f: Blurred[P], draws: random.Random) -> P:
    """With each tap that is not zero moved by the whole noise, up or down."""
    taps = [tap + f.noise * draws.choice((1, -1)) if tap else tap for tap in f.symbol.box_taps()]
    return f.symbol.with_box_taps(taps)


def _held_decimals(value: float | None, uncertainty: float) -> float | None:
    """The value rounded to the last decimal that its uncertainty leaves alone, or moves by under a fifth of a unit.

    >>> _held_decimals(3.40268, 1e-5), _held_decimals(3.40268, 2e-3), _held_decimals(3.40268, 0.1)
    (3.4027, 3.4, None)
    """
    if value is None:
        return None
    for decimals in _DECIMALS:
        ends_agree = round(value - uncertainty, decimals) == round(value + uncertainty, decimals)
        if ends_agree or uncertainty < 0.2 * 10**-decimals:
            return round(value, decimals) + 0.0  # Never -0.0.
    return None
