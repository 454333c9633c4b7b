"""The three conventions for the low-pass sum: 1 (ours), sqrt(d) (orthonormal) and d (the refinement mask)."""

import math
from typing import Any

from designer.banks.bank import Bank
from designer.banks.editing import THETA, filters_of, with_filters
from designer.banks.filter import Filter, polynomial, quotient
from designer.errors import InputError, quoted
from designer.mending.taps import map_taps, scaled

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


def value_of(f: Filter) -> Any:
    """The symbol of a filter of any kind. Filters that differ only in how their taps are spelt have the same."""
    return quotient(f) if f.denominator else polynomial(f)


def total_of(f: Filter) -> float:
    return float(value_of(f)(1))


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
    if primal is None and not (bank.theta or bank.dual_lowpass or bank.dual_highpass or bank.is_rational):
        # A misprint may spoil the sum; a tight bank's energy is the square of that sum as well.
        primal = recognised(math.hypot(*(float(tap) for f in bank.synthesis for tap in polynomial(f))), bank.dilation)
    dual = (bank.dual_lowpass and recognised(total_of(bank.dual_lowpass), bank.dilation)) or primal
    sides = {"low-pass": primal} | ({"dual low-pass": dual} if bank.dual_lowpass else {})
    assumed = [
        f"the {side} filter sums to {total}, so its side was divided by {total} (--normalisation)"
        for side, name in sides.items()
        if name and (total := lowpass_sum(name, bank.dilation)) != "1"
    ]
    return rescaled(bank, "/", primal or "1", dual or "1"), assumed
