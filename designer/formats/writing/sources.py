"""What the writers of source text share."""

from textwrap import fill
from typing import Any

from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.formats.normalisation import lowpass_sum


def summary(bank: Bank, normalisation: str) -> str:
    total = lowpass_sum(normalisation, bank.dilation)
    place = "taps[i] is the coefficient of z^(start + i)"
    if bank.matrix:
        axes = "ijk"[: bank.dimension]
        place = f"taps[{']['.join(axes)}] lies at the point start + ({', '.join(axes)})"
    place += "; a filter is its taps over its denominator's" if bank.is_rational else ""
    return f"Framelet bank {bank.id}: {place}; the low-pass taps sum to {total}."


def doubles(f: Filter) -> Any:
    """A filter that is zero has one tap."""
    import numpy as np

    return f.to_numpy() if f.taps else np.zeros((1,) * f.dimension)


def float_lines(taps: Any, indent: int) -> str:
    """The entries of a list, nested as the array is."""
    margin = " " * indent
    if taps.ndim > 2:
        return "\n".join(f"{margin}[\n{float_lines(part, indent + 4)}\n{margin}]," for part in taps)
    rows = [f"{row}," for row in taps.tolist()] if taps.ndim > 1 else [", ".join(map(repr, taps.tolist())) + ","]
    hanging = margin + " " * (taps.ndim - 1)
    return "\n".join(
        fill(row, 100, initial_indent=margin, subsequent_indent=hanging, break_on_hyphens=False) for row in rows
    )
