"""A given synthesis bank: the identity as linear equations for the analysis side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import fmpq

from designer.algebra.laurent import ONE, Laurent, Z, box
from designer.algebra.linear import combination
from designer.algebra.radicals import Tower
from designer.banks.bank import Bank, theta_of
from designer.banks.filter import Filter, symbol
from designer.banks.identity import channel
from designer.banks.measures.zeros import FINEST, sum_rules, zero_order
from designer.banks.spec import Spec
from designer.forks import cached_property
from designer.proofs.constraints.band import Window
from designer.proofs.constraints.mask import Mask, dual_lowpass_of, lowpass_of, mask_of, radius_of

Column = list[Laurent]


@dataclass(frozen=True)
class DualEquations:
    """The unknown filters are numbered as the bank's are. Number 0 is theta instead if the dual low-pass is given.

    Each synthesis high-pass filter is split into a scale and a shape, which is rational wherever that is possible.
    """

    spec: Spec
    bank: Bank
    lowpass: Mask
    dual_lowpass: Mask | None
    shapes: tuple[Laurent, ...]
    scales: tuple[fmpq, ...]
    is_exact: bool

    @property
    def seeks_theta(self) -> bool:
        return self.dual_lowpass is not None and self.spec.principle == "oep"

    @cached_property
    def theta(self) -> Laurent:
        """theta, where it is not sought."""
        return theta_of(self.bank) if self.spec.principle == "oep" else ONE

    @cached_property
    def order(self) -> int:
        """The m of Properties 1 and 2: the synthesis side's sum rules; to 40 digits if its taps are not exact."""
        if self.lowpass.is_exact:
            return self.lowpass.sum_rules
        return sum_rules(self.lowpass.symbol, self.spec.dilation)

    @property
    def moments(self) -> int:
        return max(self.spec.moments, self.order if 2 in self.spec.properties else 0)

    @property
    def unknowns(self) -> range:
        return range(int(self.dual_lowpass is not None and not self.seeks_theta), len(self.shapes))

    def zeros(self, number: int) -> Laurent:
        """The factor that an unknown filter must have."""
        if number:
            return (ONE - Z) ** self.moments
        return ONE if self.seeks_theta else box(self.spec.dilation) ** (self.spec.sum_rules or 0)

    def columns(self, windows: Sequence[Window]) -> list[Column]:
        """One column for each basis filter of each unknown's window."""
        return [self.column(number, f) for number, basis in self._bases(windows) for f in basis]

    def filters(self, windows: Sequence[Window], weights: Sequence[fmpq]) -> list[Laurent]:
        """The unknown filters, from one weight for each of those columns."""
        values = iter(weights)
        return [combination([next(values) for _ in basis], basis) for _, basis in self._bases(windows)]

    def _bases(self, windows: Sequence[Window]) -> list[tuple[int, list[Laurent]]]:
        return [(n, _basis(self.zeros(n), window)) for n, window in zip(self.unknowns, windows, strict=True)]

    def column(self, number: int, f: Laurent) -> Column:
        """What the unknown filter f adds to the identity's phases, and then to each further condition."""
        d, a, further = self.spec.dilation, self.shapes[0], [Laurent()] * (len(self.shapes) + 2)
        if number:
            further[number] = self._overlap(f, 4)
            return channel(self.shapes[number], f, d) + further
        theta, dual = (f, self.dual_lowpass.symbol) if self.dual_lowpass and self.seeks_theta else (self.theta, f)
        weighted, unknown = theta.upsample(d) * dual, f if self.seeks_theta else Laurent()
        further[0] = self._overlap(f, 3, 4)
        further[-2] = self._jet(a.adjoint() * weighted - unknown)
        further[-1] = Laurent([unknown(1)])
        return [share - unknown for share in channel(a, weighted, d)] + further

    @cached_property
    def target(self) -> Column:
        theta = Laurent() if self.seeks_theta else self.theta
        biorthogonal = ONE if {3, 4} & set(self.spec.properties) else Laurent()
        target = [theta] * self.spec.dilation + [biorthogonal] + [Laurent()] * (len(self.shapes) - 1)
        target += [self._jet(theta), Laurent([int(self.seeks_theta)])]
        if self.dual_lowpass and not self.seeks_theta:
            return [x - y for x, y in zip(target, self.column(0, self.dual_lowpass.symbol), strict=True)]
        return target

    def _overlap(self, f: Laurent, *properties: int) -> Laurent:
        """What f's channel makes of the refinable function (Lai and Petukhov 2004, Properties 3 and 4)."""
        if not set(properties) & set(self.spec.properties):
            return Laurent()
        return (self.shapes[0].adjoint() * f).aliased(self.spec.dilation)

    def _jet(self, f: Laurent) -> Laurent:
        """The moments that must vanish for the frame to have the approximation order of its MRA (Property 1)."""
        return jet(f, self.order if 1 in self.spec.properties else 0)

    def lacking_properties(self, theta: Laurent, analysis: Sequence[Laurent]) -> list[int]:
        """Those of the spec's properties that a dual does not have, to 40 digits."""
        a, d = self.shapes[0], self.spec.dilation
        low, *high = ((a.adjoint() * f).aliased(d) for f in analysis)

        def vanishes(f: Laurent) -> bool:
            return f.peak() < FINEST or zero_order(f) >= self.order

        holds = {
            1: vanishes(theta - theta.upsample(d) * a.adjoint() * analysis[0]),
            2: all(map(vanishes, analysis[1:])),
            3: (low - ONE).peak() < FINEST,
            4: all(f.peak() < FINEST for f in (low - ONE, *high)),
        }
        return [number for number in self.spec.properties if not holds[number]]

    def centres(self, length: int) -> list[tuple[int, int]]:
        """For each unknown filter, the least and the greatest sum of its ends that need be considered.

        Channels that no chain of overlapping lags joins to the right side add up to zero, and can be dropped.
        """
        partners = self._partners()
        known = [f for f in self.target[: self.spec.dilation] if f]
        low, high = min((f.start for f in known), default=0), max((f.end for f in known), default=0)
        spans = [f.length + length - 2 for f in partners]
        reaches = [2 * (sum(spans) - span) + length - 1 for span in spans]
        return [
            (2 * (low + f.start) - reach, 2 * (high + f.end) + reach)
            for f, reach in zip(partners, reaches, strict=True)
        ]

    def _partners(self) -> Sequence[Laurent]:
        """For each unknown filter, the filter whose support its lags are counted from."""
        lowpass = self.shapes[0] * self.theta.upsample(self.spec.dilation).adjoint()
        return [(lowpass, *self.shapes[1:])[number] for number in self.unknowns]


@lru_cache(maxsize=64)
def _basis(zeros: Laurent, window: Window) -> list[Laurent]:
    """A basis of the filters in the window that have this factor."""
    inner = Window(window.start, window.length - zeros.length + 1, window.sign * zeros.symmetry())
    return [f * zeros for f in inner.basis()] if inner.length > 0 else []


def theta_centre(lowpass: Laurent, dual_lowpass: Laurent, dilation: int) -> int:
    """The sum of theta's ends at which theta(z^d) a* a~ is centred as theta is, or the nearest."""
    product = lowpass.adjoint() * dual_lowpass
    return round(-(product.start + product.end) / (dilation - 1))


def jet(f: Laurent, order: int) -> Laurent:
    """f's first moments, as coefficients. They all vanish when f has a zero of that order at z = 1."""
    return Laurent([sum((tap * n**k for n, tap in f.items()), fmpq(0)) for k in range(order)])


@lru_cache(maxsize=2)
def dual_equations(spec: Spec) -> DualEquations:
    bank = spec.synthesis
    assert bank is not None
    lowpass, dual = lowpass_of(spec), None
    if spec.dual_lowpass:
        dual = dual_lowpass_of(spec)
    elif spec.principle == "oep" and bank.theta is None:
        dual = mask_of(bank.analysis[0], bank.dilation, radius_of(spec))
    splits = [_split(f) for f in bank.highpass]
    exact = lowpass.is_exact and (dual is None or dual.is_exact) and all(exact for _, _, exact in splits)
    if bank.theta and spec.principle == "oep" and dual is None:
        exact = exact and _split(bank.theta)[1:] == (1, True)
    shapes, scales = (lowpass.symbol, *(split[0] for split in splits)), (fmpq(1), *(split[1] for split in splits))
    return DualEquations(spec, bank, lowpass, dual, shapes, scales, exact)


def _split(f: Filter) -> tuple[Laurent, fmpq, bool]:
    """A filter's shape and scale, and whether the shape is exactly rational."""
    try:
        taps = list(map(Tower().read, f.taps))
    except ArithmeticError:
        return symbol(f), fmpq(1), False
    if all(isinstance(tap, fmpq) for tap in taps):
        return symbol(f), fmpq(1), True
    ratios = [tap / taps[0] for tap in taps]
    if all(isinstance(ratio, fmpq) for ratio in ratios):
        return Laurent(ratios, f.start), symbol(f)[f.start], True
    return symbol(f), fmpq(1), False
