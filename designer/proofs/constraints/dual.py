"""A given synthesis bank: the identity as linear equations for the analysis side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from designer.algebra.laurent import ONE, Laurent, Z, box
from designer.algebra.linear import combination
from designer.algebra.radicals import Tower
from designer.banks.bank import Bank, theta_of
from designer.banks.filter import Filter, symbol, tap_texts
from designer.banks.identity import channel
from designer.banks.measures.zeros import FINEST, sum_rules, zero_order
from designer.forks import cached_property
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.windows import Window

Conditions = list[Laurent]
"""One side of all the equations: a polynomial for each phase of the identity, and then for each further condition."""


class _Factored(NamedTuple):
    """A filter as a number times a shape, which is exactly rational if `is_exact`."""

    shape: Laurent
    scale: fmpq
    is_exact: bool


@dataclass(frozen=True)
class DualEquations:
    """The unknown filters are numbered as the bank's are. Number 0 is theta instead if the dual low-pass is given.

    `properties` are those of Lai and Petukhov (2004), by their numbers.
    """

    bank: Bank
    lowpass: Mask
    dual_lowpass: Mask | None
    has_theta: bool
    least_moments: int
    sum_rules: int
    symmetric: bool
    properties: tuple[int, ...]

    @property
    def dilation(self) -> int:
        return self.bank.dilation

    @cached_property
    def _highpass(self) -> list[_Factored]:
        return [_factored(f) for f in self.bank.highpass]

    @cached_property
    def shapes(self) -> list[Laurent]:
        """The synthesis filters without their irrational factors, which their duals take over."""
        return [self.lowpass.symbol] + [f.shape for f in self._highpass]

    @cached_property
    def scales(self) -> list[fmpq]:
        return [fmpq(1)] + [f.scale for f in self._highpass]

    @cached_property
    def is_exact(self) -> bool:
        """Whether every coefficient of the equations is known exactly."""
        if not self.lowpass.is_exact or not all(f.is_exact for f in self._highpass):
            return False
        if self.dual_lowpass:
            return self.dual_lowpass.is_exact
        if self.has_theta and self.bank.theta:
            theta = _factored(self.bank.theta)
            return theta.is_exact and theta.scale == 1
        return True

    @property
    def seeks_theta(self) -> bool:
        return self.has_theta and self.dual_lowpass is not None

    @cached_property
    def theta(self) -> Laurent:
        """theta, where it is not sought."""
        if self.has_theta:
            return theta_of(self.bank)
        return ONE

    @cached_property
    def order(self) -> int:
        """The m of Properties 1 and 2: the synthesis side's sum rules; to 40 digits if its taps are not exact."""
        if self.lowpass.is_exact:
            return self.lowpass.sum_rules
        return sum_rules(self.lowpass.symbol, self.dilation)

    @property
    def moments(self) -> int:
        """Those that each dual high-pass filter must have."""
        if 2 in self.properties:
            return max(self.least_moments, self.order)
        return self.least_moments

    @property
    def unknowns(self) -> range:
        """The numbers of the unknown filters."""
        if self.dual_lowpass and not self.seeks_theta:
            return range(1, len(self.shapes))
        return range(len(self.shapes))

    def zeros(self, number: int) -> Laurent:
        """The factor that an unknown filter must have."""
        if number:
            return (ONE - Z) ** self.moments
        if self.seeks_theta:
            return ONE
        return box(self.dilation) ** self.sum_rules

    def columns(self, windows: Sequence[Window]) -> list[Conditions]:
        """One column for each basis filter of each unknown's window."""
        columns = []
        for number, window in zip(self.unknowns, windows, strict=True):
            columns += [self.column(number, f) for f in _basis(self.zeros(number), window)]
        return columns

    def filters(self, windows: Sequence[Window], weights: Sequence[fmpq]) -> list[Laurent]:
        """The unknown filters, from one weight for each of those columns."""
        filters = []
        for number, window in zip(self.unknowns, windows, strict=True):
            basis = _basis(self.zeros(number), window)
            filters.append(combination(weights[: len(basis)], basis))
            weights = weights[len(basis) :]
        return filters

    def column(self, number: int, f: Laurent) -> Conditions:
        """What the unknown filter f adds to the equations.

        The further conditions are each channel's overlap (Properties 3 and 4), then Property 1, then theta's sum.
        """
        d = self.dilation
        overlaps = [Laurent()] * len(self.shapes)
        if 4 in self.properties or (number == 0 and 3 in self.properties):
            overlaps[number] = self._overlap(f)
        if number:
            return [*channel(self.shapes[number], f, d), *overlaps, Laurent(), Laurent()]

        if self.dual_lowpass and self.seeks_theta:
            unknown_theta = f
            weighted = f.upsample(d) * self.dual_lowpass.symbol
        else:
            unknown_theta = Laurent()
            weighted = self.theta.upsample(d) * f
        a = self.shapes[0]
        phases = [share - unknown_theta for share in channel(a, weighted, d)]
        flatness = self._jet(a.adjoint() * weighted - unknown_theta)
        return [*phases, *overlaps, flatness, Laurent([unknown_theta(1)])]

    @cached_property
    def target(self) -> Conditions:
        """What the columns must add up to."""
        known_theta = Laurent() if self.seeks_theta else self.theta
        overlaps = [Laurent()] * len(self.shapes)
        if 3 in self.properties or 4 in self.properties:
            overlaps[0] = ONE
        phases = [known_theta] * self.dilation
        target = [*phases, *overlaps, self._jet(known_theta), Laurent([int(self.seeks_theta)])]
        if self.dual_lowpass and not self.seeks_theta:
            given = self.column(0, self.dual_lowpass.symbol)
            return [whole - part for whole, part in zip(target, given, strict=True)]
        return target

    def _overlap(self, f: Laurent) -> Laurent:
        """What f's channel makes of the refinable function."""
        return (self.shapes[0].adjoint() * f).aliased(self.dilation)

    def _jet(self, f: Laurent) -> Laurent:
        """The moments that must vanish for the frame to have the approximation order of its MRA (Property 1)."""
        if 1 in self.properties:
            return jet(f, self.order)
        return Laurent()

    def lacking_properties(self, theta: Laurent, analysis: Sequence[Laurent]) -> list[int]:
        """Those of the properties asked for that a dual does not have, to 40 digits."""

        def vanishes(f: Laurent) -> bool:
            return f.peak() < FINEST or zero_order(f) >= self.order

        lowpass, *highpass = analysis
        gap = theta - theta.upsample(self.dilation) * self.shapes[0].adjoint() * lowpass
        is_projection = (self._overlap(lowpass) - ONE).peak() < FINEST
        holds = {
            1: vanishes(gap),
            2: all(vanishes(f) for f in highpass),
            3: is_projection,
            4: is_projection and all(self._overlap(f).peak() < FINEST for f in highpass),
        }
        return [number for number in self.properties if not holds[number]]

    def centres(self, length: int) -> list[tuple[int, int]]:
        """For each unknown filter, the least and the greatest sum of its ends that need be considered.

        Channels that no chain of overlapping lags joins to the right side add up to zero, and can be dropped.
        """
        right_side = [f for f in self.target[: self.dilation] if f]
        low = min((f.start for f in right_side), default=0)
        high = max((f.end for f in right_side), default=0)
        partners = self._partners()
        spans = [f.length + length - 2 for f in partners]
        centres = []
        for f, span in zip(partners, spans, strict=True):
            reach = 2 * (sum(spans) - span) + length - 1
            centres.append((2 * (low + f.start) - reach, 2 * (high + f.end) + reach))
        return centres

    def _partners(self) -> Sequence[Laurent]:
        """For each unknown filter, the filter whose support its lags are counted from."""
        partners = list(self.shapes)
        partners[0] *= self.theta.upsample(self.dilation).adjoint()
        return [partners[number] for number in self.unknowns]


@lru_cache(maxsize=64)
def _basis(zeros: Laurent, window: Window) -> list[Laurent]:
    """A basis of the filters in the window that have this factor."""
    inner = Window(window.start, window.length - zeros.length + 1, window.sign * zeros.symmetry())
    return [f * zeros for f in inner.basis()]


def theta_centre(lowpass: Laurent, dual_lowpass: Laurent, dilation: int) -> int:
    """The sum of theta's ends at which theta(z^d) a* a~ is centred as theta is, or the nearest."""
    product = lowpass.adjoint() * dual_lowpass
    return round(-(product.start + product.end) / (dilation - 1))


def jet(f: Laurent, order: int) -> Laurent:
    """f's first moments, as coefficients. They all vanish when f has a zero of that order at z = 1."""
    moments = []
    for k in range(order):
        moments.append(sum(tap * n**k for n, tap in f.items()))
    return Laurent(moments)


@lru_cache(maxsize=64)
def _factored(f: Filter) -> _Factored:
    """Taps such as sqrt(2)/4 and -sqrt(2)/4 have a common irrational factor."""
    tower = Tower()
    try:
        taps = [tower.read(tap) for tap in tap_texts(f).values()]
    except ArithmeticError:
        return _Factored(symbol(f), fmpq(1), False)
    a = symbol(f)
    if all(isinstance(tap, fmpq) for tap in taps):
        return _Factored(a, fmpq(1), True)
    ratios = [tap / taps[0] for tap in taps]
    if all(isinstance(ratio, fmpq) for ratio in ratios):
        return _Factored(Laurent(ratios, a.start), a[a.start], True)
    return _Factored(a, fmpq(1), False)
