"""Banks of finite filters in one variable."""

from collections.abc import Callable

from designer.algebra.laurent import Laurent
from designer.algebra.symbols import S
from designer.banks.filter import Filter, symbol
from designer.banks.identity import Terms
from designer.banks.kinds.protocol import Kind, thirty_places
from designer.banks.measures.blurred import BlurredFilter
from designer.banks.measures.smoothness import sobolev
from designer.banks.measures.stability import has_stable_shifts


class Finite(Kind[Laurent, Laurent]):
    @property
    def format(self) -> int:
        return 1

    @property
    def dilation(self) -> int:
        return abs(self.lattice)

    def symbol(self, f: Filter) -> Laurent:
        return symbol(f)

    def canonical(self, terms: Terms[Laurent]) -> list[object]:
        return canonical_in_one_variable(terms, listing)

    def exponent(self, numerator: Laurent, denominator: Laurent, rules: int) -> float | None:
        return sobolev(numerator, self.dilation, rules)

    def stable_shifts(self, lowpass: BlurredFilter[Laurent], rules: int) -> bool | None:
        return has_stable_shifts(lowpass.numerator.symbol, self.dilation, lowpass.noise)


def listing(f: Laurent, shift: int, sign: int = 1) -> tuple[int, list[int]]:
    """The start and the taps of sign z^shift f, to 30 places."""
    whole = Laurent([thirty_places(tap * sign) for tap in f], f.start + shift)
    return whole.start, [int(tap.p) for tap in whole]


def canonical_in_one_variable(terms: Terms[S], listed: Callable[[S, int, int], tuple]) -> list[object]:
    """The low-pass filter and theta move to z^0, and each high-pass channel as near as whole periods take it."""
    lowpass, *highpass = terms.synthesis
    dual_lowpass, *dual_highpass = terms.analysis
    d = abs(terms.dilation)
    origin = listed(lowpass, 0, 1)[0]
    lag = listed(terms.theta, 0, 1)[0]
    channels = []
    for f, g in zip(highpass, dual_highpass, strict=True):
        start, taps, *_ = listed(f, -origin, 1)
        shift = -origin - start // d * d
        if taps or g:
            signed = [(listed(f, shift, sign), listed(g, shift - lag, sign)) for sign in (1, -1)]
            channels.append(max(signed))
    lowpasses = listed(lowpass, -origin, 1), listed(dual_lowpass, (d - 1) * lag - origin, 1)
    return [d, *lowpasses, listed(terms.theta, -lag, 1), sorted(channels)]
