"""The three conventions for the low-pass sum: 1 (ours), sqrt(d) (orthonormal) and d (the refinement mask)."""

import math

from flint import fmpq

from designer.algebra.closed_forms import closed_form
from designer.algebra.laurent import Laurent
from designer.algebra.numbers import NOISE, decimal, rounded
from designer.banks.bank import Bank, Filter, filter_of, symbol
from designer.banks.editing import THETA, filters_of, map_taps, scaled, with_filters
from designer.banks.masks import lowpass_total
from designer.banks.validity import errors_of, is_exact
from designer.errors import InputError, quoted

NORMALISATIONS = ("1", "sqrt", "d")
_CLOSE = 0.03


def lowpass_sum(normalisation: str, dilation: int) -> str:
    """The sum, as a tap."""
    if str(normalisation) not in NORMALISATIONS:
        raise InputError(f"normalisation must be one of {', '.join(NORMALISATIONS)}, not {quoted(normalisation)}")
    return {"1": "1", "sqrt": f"sqrt({dilation})", "d": str(dilation)}[str(normalisation)]


def recognised(total: float, dilation: int) -> str | None:
    """The convention that a low-pass sum follows, if any."""
    sums = zip(NORMALISATIONS, (1, math.sqrt(dilation), dilation), strict=True)
    return next((name for name, value in sums if abs(total / value - 1) < _CLOSE), None)


def total_of(f: Filter) -> float:
    return float(symbol(f)(1))


def rescaled(bank: Bank, operator: str, primal: str, dual: str) -> Bank:
    """Each side times ("*") or over ("/") the low-pass sum of its convention. Theta always sums to 1."""
    changed = {}
    for role, f in filters_of(bank).items():
        total = lowpass_sum(dual if role.kind.startswith("dual") else primal, bank.dilation)
        if role != THETA and total != "1":
            changed[role] = map_taps(f, lambda tap, factor=operator + total: scaled(tap, factor))  # type: ignore[misc]
    return with_filters(bank, changed) if changed else bank


def normalised(bank: Bank, normalisation: str | None = None) -> tuple[Bank, list[str]]:
    """The bank with a low-pass sum of 1, and what was assumed. Each side may follow its own convention."""
    if normalisation is not None:
        return rescaled(bank, "/", normalisation, normalisation), []
    primal = recognised(total_of(bank.lowpass), bank.dilation)
    if primal is None and not (bank.theta or bank.dual_lowpass or bank.dual_highpass):
        # A misprint may spoil the sum; a tight bank's energy is the square of that sum as well.
        primal = recognised(math.hypot(*(float(tap) for f in bank.synthesis for tap in symbol(f))), bank.dilation)
    dual = (bank.dual_lowpass and recognised(total_of(bank.dual_lowpass), bank.dilation)) or primal
    sides = {"low-pass": primal} | ({"dual low-pass": dual} if bank.dual_lowpass else {})
    assumed = [
        f"the {side} filter sums to {total}, so its side was divided by {total} (--normalisation)"
        for side, name in sides.items()
        if name and (total := lowpass_sum(name, bank.dilation)) != "1"
    ]
    return rescaled(bank, "/", primal or "1", dual or "1"), assumed


def unit_sum(f: Filter) -> Filter:
    """The filter over its sum. Rounded taps become the short fractions that they can only stand for, if any."""
    exact = symbol(f)
    total = lowpass_total(exact)
    if all(map(is_exact, f.taps)):
        return f if abs(total - 1) < NOISE else filter_of(exact / total)
    error = errors_of({f})[f]
    blur = (error.peak() + error(1) * exact.peak() / abs(total)) / abs(total)
    for denominator in _denominators(blur) if blur else ():
        fractions = Laurent([rounded(tap / total * denominator, 0) / denominator for tap in exact], f.start)
        if fractions(1) == 1 and fractions.length == f.length and (fractions - exact / total).peak() <= blur:
            return filter_of(fractions)
    # 60-digit taps that sum to 1 but for their last digit are as right as they can be.
    if abs(total - 1) < fmpq(1, 10**49):
        return f
    # The printed digits stay in sight, since they tell how far the taps can be trusted.
    divisor = closed_form(total) or decimal(total)
    return Filter(f.start, tuple(f"({tap})/({divisor})" for tap in f.taps))


def _denominators(blur: fmpq) -> list[int]:
    """Powers of a small number, as masks have them, too coarse for taps so sharp to fit by chance."""
    return sorted({base**k for base in range(2, 17) for k in range(1, 64) if base**k * blur < fmpq(1, 200)})
