"""What there is to draw of each filter. The figures and the report draw the same panels."""

from dataclasses import dataclass

import numpy as np

from designer.banks.bank import Bank
from designer.banks.editing import THETA, Role
from designer.banks.filter import Filter
from designer.studies.functions import cascade, in_l2, outline, symbols_at
from designer.transform.boundaries import Array

PARTS = ("functions", "taps", "responses")


@dataclass(frozen=True)
class Panel:
    """A filter's curves (x, y) by part; theta has no function. Frequencies are in units of pi.

    `converges` is false where the refinable function is not known to be in L2: the curve is then just an iterate.
    """

    role: Role
    curves: dict[str, tuple[Array, Array]]
    converges: bool = True


def panels(bank: Bank, points: int) -> list[list[Panel]]:
    """The synthesis side with theta, then the analysis side if it differs."""
    sides = [_side(bank, dual, points) for dual in (False, True)[: 1 + (bank.analysis != bank.synthesis)]]
    if bank.theta:
        sides[0].append(Panel(THETA, _curves(bank.theta, points)))
    return sides


def _side(bank: Bank, dual: bool, points: int) -> list[Panel]:
    filters, prefix, converges = bank.analysis if dual else bank.synthesis, "dual_" * dual, in_l2(bank, dual)
    with np.errstate(all="ignore"):
        functions = cascade(bank, dual=dual)
    return [
        Panel(
            Role(prefix + ("highpass" if channel else "lowpass"), channel),
            {"functions": outline(*function, points), **_curves(f, points)},
            converges,
        )
        for channel, (f, function) in enumerate(zip(filters, functions, strict=True))
    ]


def _curves(f: Filter, points: int) -> dict[str, tuple[Array, Array]]:
    taps = f.to_numpy() if f.taps else np.zeros(1)
    frequencies = np.linspace(0, 1, points // 3)
    response = abs(symbols_at([f], np.pi * frequencies)[0])
    return {"taps": (f.start + np.arange(len(taps)), taps), "responses": (frequencies, response)}
