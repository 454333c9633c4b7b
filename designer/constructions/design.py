"""What a construction returns, and its way to a checked and labelled bank."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from designer.algebra.laurent import ONE, Laurent, centring_shift
from designer.algebra.numbers import decimal
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank, bank_of, residual
from designer.banks.filter import Filter
from designer.banks.kinds.protocol import LEAST_EXPONENT
from designer.banks.tap_text import MAX_TAPS
from designer.errors import InputError
from designer.proofs.existence import ACCURACY

_LONG_DIGITS = 150

Channel = tuple[Any, Any]
"""A channel's synthesis and analysis filters, both `Laurent` or both `Quotient`."""


@dataclass(frozen=True)
class Construction:
    """A bank's symbols, channel by channel with the low-pass first, and the place in its paper."""

    channels: list[Channel]
    place: str
    theta: Laurent = ONE
    dilation: int = 2

    def centred(self) -> Construction:
        """The same frame, with each high-pass channel moved next to the low-pass filter."""
        moves = [centring_shift(f, self.channels[0][0], self.dilation) for f, _ in self.channels]
        return replace(
            self, channels=[(f.shift(k), g.shift(k)) for (f, g), k in zip(self.channels, moves, strict=True)]
        )

    def bank(self) -> Bank:
        """The bank, once it has been checked against the identity."""
        synthesis, analysis = ([f.rounded().cleaned() for f in side] for side in zip(*self.channels, strict=True))
        if (length := max(f.length for f in (*synthesis, *analysis, self.theta))) > MAX_TAPS:
            raise InputError(f"a filter would have {length} taps; the limit is {MAX_TAPS}")
        theta = self.theta.rounded().cleaned()
        bank = bank_of(synthesis, self.dilation, theta, None if analysis == synthesis else analysis)
        if residual(bank) > ACCURACY / 10**5:
            # Large taps cancel in the identity, so they need more than the usual digits.
            bank = replace(
                bank,
                lowpass=_long(synthesis[0]),
                highpass=tuple(map(_long, synthesis[1:])),
                theta=bank.theta and _long(theta),
                dual_lowpass=bank.dual_lowpass and _long(analysis[0]),
                dual_highpass=bank.dual_highpass and tuple(map(_long, analysis[1:])),
            )
            if (error := residual(bank)) > ACCURACY:
                raise InputError(f"the input is too ill-conditioned: the identity would be off by {float(error):.1e}")
        return bank


def caveat(bank: Bank) -> str | None:
    """Why the bank is not known to give a frame of L2 (Daubechies and Han 2004, Theorem 2.2), if it is not."""
    if not bank.theta and not bank.dual_highpass:
        return None  # The UEP needs nothing more (Petukhov, Explicit construction of framelets, Theorem 1).
    measured, faults = bank.properties, []
    for prefix, side in (("", "synthesis"), ("dual_", "analysis"))[: 2 if bank.dual_highpass else 1]:
        if (measured[prefix + "sobolev"] or 0) < LEAST_EXPONENT:
            faults.append(f"the {side} refinable function is not known to be in L2")
        if 0 in measured[prefix + "vanishing_moments"]:
            faults.append(f"a high-pass filter of the {side} side has no vanishing moment")
    return f"A mere filter bank, not known to be a frame: {'; '.join(faults)}." if faults else None


def tight(filters: Iterable[Laurent], place: str, theta: Laurent = ONE, dilation: int = 2) -> Construction:
    """The design of a tight frame, low-pass filter first. Filters that vanish are left out."""
    return Construction([(f, f) for f in filters if f.cleaned()], place, theta, dilation).centred()


def _long(f: Laurent | Quotient) -> Filter:
    """Fractions if they fit in the digits, else long decimals."""
    if isinstance(f, Quotient):
        return replace(_long(f.numerator), denominator=_long(f.denominator))
    exact = f.poly.denom() < 10**_LONG_DIGITS
    return Filter(f.start, tuple(str(tap) if exact else decimal(tap, _LONG_DIGITS) for tap in f))
