"""Given low-pass filters: the identity as equations for the high-pass filters, with their moments divided out.

Write each high-pass filter as (1 - z)^v p. The identity then says that the channels of the p add up to a periodic
band matrix, which is linear in theta. It is held as `identity.channel` holds it: one polynomial in the lag per phase.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple, TypeVar

from flint import fmpq

from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.linear import combination, nearly_solve_polynomial, solve_polynomial
from designer.algebra.numbers import NOISE
from designer.algebra.quadratics import Form, Quadratics
from designer.banks.identity import channel
from designer.forks import cached_property
from designer.proofs.constraints.family import flat_directions
from designer.proofs.constraints.mask import Mask
from designer.proofs.constraints.windows import Window

T = TypeVar("T")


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
    a = lowpass.cosets(dilation)
    b = highpass.cosets(dilation)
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
        return [self._target(theta) for theta in self.thetas]

    def _target(self, theta: Laurent) -> list[Laurent]:
        """What the identity leaves to the high-pass channels, divided by the moments of both their sides."""
        d = self.dilation
        dual_lowpass, dual_moments = self.side(1)
        shares = channel(self.lowpass, theta.upsample(d) * dual_lowpass, d)
        rows = [(theta - share) // (ONE - Z) ** dual_moments for share in shares]
        columns = [column // (ONE - Z) ** self.moments for column in _transposed(rows)]
        return [row.cleaned(self.noise) / d for row in _transposed(columns)]

    def side(self, index: int) -> tuple[Laurent, int]:
        """The low-pass filter and the moments that go with a layout's slot of this number."""
        if self.dual_lowpass and index % 2:
            return self.dual_lowpass, self.dual_moments
        return self.lowpass, self.moments

    def basis(self, slot: Slot, index: int) -> list[Laurent]:
        """A basis of the p in a slot."""
        lowpass, moments = self.side(index)
        basis = slot.window.basis()
        if slot.core is None or not basis:
            return basis
        columns = []
        for p in basis:
            highpass = p * (ONE - Z) ** moments
            columns.append([_outside(minor, slot.core) for minor in minors(lowpass, highpass, self.dilation)])
        zero = [Laurent()] * len(columns[0])
        if self.noise and noise_of(lowpass):
            solution = nearly_solve_polynomial(columns, zero, self.noise)
        else:
            solution = solve_polynomial(columns, zero)
        if solution is None:
            return []
        return [combination(weights, basis) for weights in solution[1]]

    def system(self, bases: Sequence[Sequence[Laurent]]) -> Quadratics:
        """The equations for p in the spans of these bases. The unknowns are theta's, then each basis's in turn."""
        equations: dict[tuple[int, int], Form] = defaultdict(dict)

        def add(term: tuple[int, int], rows: Sequence[Laurent], weight: fmpq) -> None:
            """Adds a band matrix's entries to their equations. A tight bank's negative lags say nothing new."""
            for phase, row in enumerate(rows):
                for lag, value in row.items():
                    if value != 0 and (lag >= 0 or self.dual_lowpass):
                        equation = equations[phase, lag]
                        equation[term] = equation.get(term, 0) + value * weight

        for j, rows in enumerate(self.targets):
            add((0, j), rows, fmpq(-1))
        unknowns = len(self.thetas) - 1
        numbered = []
        for basis in bases:
            numbered.append(list(enumerate(basis, unknowns + 1)))
            unknowns += len(basis)
        for left, right in self.channels(numbered):
            for (i, f), (j, g) in product(left, right):
                add((min(i, j), max(i, j)), channel(f, g, self.dilation), fmpq(1, self.dilation))
        return Quadratics(unknowns, tuple(equations[entry] for entry in sorted(equations)))

    def channels(self, slots: Sequence[T]) -> list[tuple[T, T]]:
        """Each generator's synthesis and analysis entry."""
        if self.dual_lowpass:
            return list(zip(slots[::2], slots[1::2], strict=True))
        return [(slot, slot) for slot in slots]

    def solution(self, bases: Sequence[Sequence[Laurent]], point: Sequence[fmpq]) -> tuple[Laurent, list[Laurent]]:
        """theta and each basis's high-pass filter, from the values of the unknowns."""
        first = len(self.thetas) - 1
        theta = combination([fmpq(1), *point[:first]], self.thetas)
        highpass = []
        for index, basis in enumerate(bases):
            _, moments = self.side(index)
            p = combination(point[first : first + len(basis)], basis)
            highpass.append(p * (ONE - Z) ** moments)
            first += len(basis)
        return theta, highpass


def _outside(f: Laurent, core: range) -> Laurent:
    """The terms whose powers are not in the core."""
    return Laurent([tap * (n not in core) for n, tap in f.items()], f.start)


def _transposed(rows: list[Laurent]) -> list[Laurent]:
    """The entry at phase p and lag k moves to phase p + k and lag -k."""
    d = len(rows)
    columns = [Laurent()] * d
    for p, row in enumerate(rows):
        for q, part in enumerate(row.shift(p).phases(d)):
            columns[q] += part.upsample(d).shift(q - p).adjoint()
    return columns


@dataclass(frozen=True)
class TightIdentity:
    """The identity of the tight banks on one low-pass filter, with a theta (OEP) or without (UEP)."""

    mask: Mask
    moments: int
    symmetric: bool
    has_theta: bool

    @property
    def is_divisible(self) -> bool:
        """Whether the moments divide out of the band matrix with no remainder."""
        is_flat = self.has_theta or self.mask.flatness >= self.moments
        return is_flat and self.mask.sum_rules >= self.moments

    def band(self, length: int) -> Band | None:
        """That of every bank no longer than this; None if theta's degree or the moments rule them all out.

        The top lag of theta(z^d) a a* is d deg(theta) + len(a) - 1, and only a high-pass filter can cancel it.
        """
        mask = self.mask
        degree = (length - mask.symbol.length) // mask.dilation
        thetas = [ONE]
        if self.has_theta:
            taylor = Laurent.from_y(mask.theta_taylor(self.moments))
            thetas = [taylor, *flat_directions(self.moments, degree)]
        if thetas[0].end > degree or length <= self.moments:
            return None
        noise = fmpq(0) if mask.is_exact else NOISE
        return Band(mask.dilation, mask.symbol, self.moments, tuple(thetas), noise=noise)

    def windows(self, length: int) -> list[Window]:
        """Windows that hold every p of a high-pass filter no longer than this, after a shift by a multiple of d."""
        size = length - self.moments
        shapes = [(size, 0)]
        if self.symmetric:
            shapes = [(size, 1), (size, -1), (size - 1, 1), (size - 1, -1)]
        windows = [Window(start, *shape) for shape, start in product(shapes, range(self.mask.dilation))]
        return [window for window in windows if window.taps()]
