"""Given low-pass filters: the identity as equations for the high-pass filters, with their moments divided out.

Write each high-pass filter as (1 - z)^v p. The identity then says that the channels of the p add up to a periodic
band matrix, which is linear in theta. It is held as `identity.channel` holds it: one polynomial in the lag per phase.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, count, product
from typing import NamedTuple, TypeVar

from flint import fmpq

from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.linear import combination, nearly_solve_polynomial, solve_polynomial
from designer.algebra.numbers import NOISE
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.identity import channel
from designer.banks.spec import Spec
from designer.forks import cached_property
from designer.proofs.constraints.family import flat_directions
from designer.proofs.constraints.mask import Mask

T = TypeVar("T")


class Window(NamedTuple):
    """The support of a filter, and its symmetry about the middle: 1, -1, or 0 for none."""

    start: int
    length: int
    sign: int

    @classmethod
    def around(cls, centre: int, length: int, sign: int) -> "Window":
        """The longest window within this length whose ends add up to `centre`."""
        length -= (centre + length - 1) % 2
        return cls((centre - length + 1) // 2, length, sign)

    @property
    def centre(self) -> int:
        """The sum of the two ends."""
        return 2 * self.start + self.length - 1

    @property
    def powers(self) -> range:
        return range(self.start, self.start + self.length)

    def taps(self) -> list[dict[int, int]]:
        """For each unknown, the taps that it sets, outermost first."""
        if not self.sign:
            return [{self.start + i: 1} for i in range(self.length)]
        count = (self.length + (self.sign > 0)) // 2
        return [{self.centre - n: self.sign, n: 1} for n in range(self.start, self.start + count)]

    def basis(self) -> list[Laurent]:
        return [sum((ONE.shift(n) * sign for n, sign in taps.items()), Laurent()) for taps in self.taps()]


class Slot(NamedTuple):
    """Where one p lies: its window, and the powers that the filter's `minors` may use (None for any).

    Beyond theta's degree the band matrix has rank one, so the equations have multiple roots. The minors' squares add
    up to something short; confining them is a linear condition that makes the roots simple.
    """

    window: Window
    core: range | None = None


Layout = tuple[Slot, ...]
"""For a bi-frame, each generator's synthesis slot is followed by its analysis slot."""


def minors(lowpass: Laurent, highpass: Laurent, dilation: int) -> list[Laurent]:
    """The 2 x 2 minors of the two filters' phases, each phase at its own powers of z."""
    a, b = lowpass.cosets(dilation), highpass.cosets(dilation)
    return [a[p] * b[q] - a[q] * b[p] for p, q in combinations(range(dilation), 2)]


@dataclass(frozen=True)
class Band:
    """theta is thetas[0] plus any combination of the other thetas. With no dual low-pass filter the bank is tight.

    `noise` is how small a computed entry must be to count as zero. It is 0 for exact filters, and so in every proof.
    """

    dilation: int
    lowpass: Laurent
    moments: int
    thetas: tuple[Laurent, ...] = (ONE,)
    dual_lowpass: Laurent | None = None
    dual_moments: int = 0
    noise: fmpq = NOISE

    @cached_property
    def targets(self) -> list[list[Laurent]]:
        """The band matrix of each of the thetas."""
        d, found = self.dilation, []
        for theta in self.thetas:
            shares = channel(self.lowpass, theta.upsample(d) * (self.dual_lowpass or self.lowpass), d)
            rows = [(theta - share) // (ONE - Z) ** (self.dual_moments or self.moments) for share in shares]
            rows = _transposed([row // (ONE - Z) ** self.moments for row in _transposed(rows)])
            found.append([row.cleaned(self.noise) / d for row in rows])
        return found

    def side(self, index: int) -> tuple[Laurent, int]:
        """The low-pass filter and the moments that go with a layout's slot of this number."""
        return (
            (self.dual_lowpass, self.dual_moments) if self.dual_lowpass and index % 2 else (self.lowpass, self.moments)
        )

    def basis(self, slot: Slot, index: int) -> list[Laurent]:
        """A basis of the p in a slot."""
        (lowpass, moments), basis = self.side(index), slot.window.basis()
        if slot.core is None or not basis:
            return basis
        columns = [
            [
                Laurent((0 if n in slot.core else tap for n, tap in c.items()), c.start)
                for c in minors(lowpass, f * (ONE - Z) ** moments, self.dilation)
            ]
            for f in basis
        ]
        zero = [Laurent()] * len(columns[0])
        if self.noise and noise_of(lowpass):
            solution = nearly_solve_polynomial(columns, zero, self.noise)
        else:
            solution = solve_polynomial(columns, zero)
        return [combination(vector, basis) for vector in solution[1]] if solution else []

    def system(self, bases: Sequence[Sequence[Laurent]]) -> Quadratics:
        """The equations for p in the spans of these bases. The unknowns are theta's, then each basis's in turn."""
        forms: dict[tuple[int, int], Form] = defaultdict(dict)

        def add(term: tuple[int, int], rows: Sequence[Laurent], weight: fmpq) -> None:
            for phase, row in enumerate(rows):
                for lag, value in row.items():
                    if value != 0 and (lag >= 0 or self.dual_lowpass):
                        forms[phase, lag][term] = forms[phase, lag].get(term, 0) + value * weight

        for j, rows in enumerate(self.targets):
            add((0, j), rows, fmpq(-1))
        numbers = count(len(self.thetas))
        numbered = [[(next(numbers), f) for f in basis] for basis in bases]
        for left, right in self.channels(numbered):
            for (i, f), (j, g) in product(left, right):
                add((min(i, j), max(i, j)), channel(f, g, self.dilation), fmpq(1, self.dilation))
        return Quadratics(next(numbers) - 1, tuple(forms[place] for place in sorted(forms)))

    def channels(self, slots: Sequence[T]) -> list[tuple[T, T]]:
        """Each generator's synthesis and analysis entry."""
        return list(zip(slots[::2], slots[1::2], strict=True)) if self.dual_lowpass else [(one, one) for one in slots]

    def solution(self, bases: Sequence[Sequence[Laurent]], point: Sequence[fmpq]) -> tuple[Laurent, list[Laurent]]:
        """theta and each basis's high-pass filter."""
        values = iter([fmpq(1), *point])
        theta, *parts = (combination([next(values) for _ in basis], basis) for basis in (self.thetas, *bases))
        return theta, [p * (ONE - Z) ** self.side(i)[1] for i, p in enumerate(parts)]


def _transposed(rows: list[Laurent]) -> list[Laurent]:
    d = len(rows)
    parts = [row.shift(phase).phases(d) for phase, row in enumerate(rows)]
    return [sum((parts[p][q].upsample(d).shift(q - p).adjoint() for p in range(d)), Laurent()) for q in range(d)]


def tight_band(spec: Spec, mask: Mask, length: int) -> Band | None:
    """Every tight bank on the mask that is no longer than this; None if theta's degree rules them all out.

    The top lag of theta(z^d) a a* is d deg(theta) + len(a) - 1, and only a high-pass filter can cancel it.
    """
    degree = (length - mask.symbol.length) // spec.dilation
    thetas = [ONE]
    if spec.principle == "oep":
        thetas = [Laurent.from_y(mask.theta_taylor(spec.moments)), *flat_directions(spec.moments, degree)]
    if thetas[0].end > degree or length <= spec.moments:
        return None
    noise = fmpq(0) if mask.is_exact else NOISE
    return Band(spec.dilation, mask.symbol, spec.moments, tuple(thetas), noise=noise)


def every_window(spec: Spec, length: int) -> list[Window]:
    """Windows that hold every p of a high-pass filter no longer than this, after a shift by a multiple of d."""
    size = length - spec.moments
    shapes = [(size - cut, sign) for cut in (0, 1) for sign in (1, -1)] if spec.symmetric else [(size, 0)]
    windows = [Window(phase, *shape) for shape in shapes for phase in range(spec.dilation)]
    return [window for window in windows if window.length > 0 and window.taps()]
