"""The filters nearest to given ones that satisfy linear and bilinear conditions, by Newton's method."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from flint import arb, arb_mat, fmpq

from designer.algebra.laurent import Laurent
from designer.algebra.linear import approximate_inverse, cholesky, combination, multiplied
from designer.algebra.newton import refine
from designer.algebra.numbers import BITS, NOISE, rational, rounded
from designer.algebra.turns import working_precision
from designer.forks import cached_property

_PRECISION = 2 * BITS
_STEPS = 60


@dataclass(frozen=True)
class Space:
    """The filters in a window that are `origin` plus a combination of independent `directions`.

    A unit of the coordinates moves the taps by `stride`, so a space with a long stride takes up most of each step.
    """

    window: range
    origin: Laurent
    directions: Sequence[Laurent]
    stride: int = 1

    # The cached properties are read only at _PRECISION.
    @cached_property
    def _columns(self) -> arb_mat:
        return arb_mat(len(self.window), len(self.directions), [f[n] for n in self.window for f in self.directions])

    @cached_property
    def _turn(self) -> arb_mat:
        """From coordinates to the directions' weights."""
        gram = multiplied(self._columns.transpose(), self._columns).mid().tolist()
        return approximate_inverse(cholesky(gram)) * self.stride if self.directions else arb_mat(0, 0)

    @cached_property
    def _basis(self) -> arb_mat:
        return multiplied(self._columns, self._turn).mid()

    @property
    def basis(self) -> arb_mat:
        """Orthogonal columns that span the directions, so that distance means the same as in the taps."""
        with working_precision(_PRECISION):
            return self._basis

    def coordinates(self, f: Laurent) -> list[fmpq]:
        """Those of the nearest member."""
        with working_precision(_PRECISION):
            products = (self.basis.transpose() * self._column(f - self.origin)).entries()
        return [rational(product) / self.stride**2 for product in products]

    def taps(self, coordinates: Sequence[fmpq]) -> list[arb]:
        """A member's taps at the current precision."""
        return (self._column(self.origin) + self.basis * arb_mat(len(coordinates), 1, coordinates)).entries()

    def member(self, coordinates: Sequence[fmpq]) -> Laurent:
        """It lies exactly in the space, since what is rounded is its weights."""
        with working_precision(_PRECISION):
            weights = (self._turn * arb_mat(len(coordinates), 1, coordinates)).entries()
        return (self.origin + combination([rounded(rational(x)) for x in weights], self.directions)).cleaned()

    def _column(self, f: Laurent) -> arb_mat:
        return arb_mat([[f[n]] for n in self.window])


@dataclass(frozen=True)
class Product:
    """Weighs the correlation conj(f) g of two of the filters: each of the `weights` adds to one equation."""

    left: int
    right: int
    weights: Sequence[Laurent]


def nearest(
    spaces: Sequence[Space], start: Sequence[Laurent], products: Sequence[Product], target: Sequence[fmpq]
) -> list[Laurent] | None:
    """A member of each space, near the start, at which the products add up to the target; None if none is reached."""
    edges = [0, *accumulate(len(space.directions) for space in spaces)]
    parts = [slice(low, high) for low, high in pairwise(edges)]
    point: list[fmpq] | None = [x for space, f in zip(spaces, start, strict=True) for x in space.coordinates(f)]
    forms = [_Form(product, spaces) for product in products]

    def system(x: list[fmpq]) -> tuple[list[arb], arb_mat]:
        taps = [space.taps(x[part]) for space, part in zip(spaces, parts, strict=True)]
        values = -arb_mat([[value] for value in target])
        slopes = [arb_mat(len(target), len(space.window)) for space in spaces]
        for form in forms:
            by_left, by_right = form.slopes(taps[form.left], taps[form.right])
            values += by_right * arb_mat([[tap] for tap in taps[form.right]])
            slopes[form.left] += by_left
            slopes[form.right] += by_right
        blocks = [(slope * space.basis).transpose().entries() for slope, space in zip(slopes, spaces, strict=True)]
        return values.entries(), arb_mat(len(x), len(target), [e for block in blocks for e in block]).transpose()

    if target and point:
        point = refine(system, point, BITS - 50, _STEPS)
    elif target:
        with working_precision(_PRECISION):
            point = [] if all(abs(rational(value)) < NOISE for value in system([])[0]) else None
    return None if point is None else [space.member(point[part]) for space, part in zip(spaces, parts, strict=True)]


class _Form:
    def __init__(self, product: Product, spaces: Sequence[Space]) -> None:
        self.left, self.right = product.left, product.right
        first, second = spaces[self.left].window, spaces[self.right].window
        self._lags = range(second[0] - first[-1], second[-1] - first[0] + 1)
        with working_precision(_PRECISION):
            self._weights = arb_mat([[row[lag] for lag in self._lags] for row in product.weights])

    def slopes(self, f: list[arb], g: list[arb]) -> tuple[arb_mat, arb_mat]:
        """The derivatives of the weighted correlations by the taps of f, and by those of g."""
        by_left = [[0] * (len(f) - 1 - n) + g + [0] * n for n in range(len(f))]
        by_right = [[0] * m + f[::-1] + [0] * (len(g) - 1 - m) for m in range(len(g))]
        return self._weights * arb_mat(by_left).transpose(), self._weights * arb_mat(by_right).transpose()
