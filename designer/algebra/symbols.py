"""What the three types of symbol have in common, so that code which needs no more is written once.

A symbol is a filter as a function of frequency: a `Laurent` in one variable, a `Multivariate` in several, and a
`Quotient` for a rational filter. The first two are polynomials.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, Self, TypeAlias, TypeVar

from flint import fmpq

from designer.algebra.lattice import Lattice, Point
from designer.algebra.numbers import Number

Dilation: TypeAlias = int | Lattice
"""A dilation as symbols take it: a factor in one variable, and a lattice in several. `abs` of it counts the phases."""


class Symbol(Protocol):
    """All that the identity needs. It takes only numbers, its own type, and the dilation of its own variables."""

    @property
    def length(self) -> int: ...

    def __bool__(self) -> bool: ...

    def __call__(self, z: Number) -> fmpq: ...

    def __add__(self, other: Any) -> Self: ...

    def __sub__(self, other: Any) -> Self: ...

    def __mul__(self, other: Any) -> Self: ...

    def __neg__(self) -> Self: ...

    def adjoint(self) -> Self: ...

    def upsample(self, dilation: Any, /) -> Self: ...

    def cosets(self, dilation: Any, /) -> list[Self]: ...

    def peak(self) -> fmpq: ...

    def cleaned(self) -> Self: ...


class Polynomial(Symbol, Protocol):
    """A symbol with finitely many taps. They fill a box, in the order of a C array."""

    @property
    def corner(self) -> Point: ...

    @property
    def shape(self) -> Point: ...

    @property
    def common_denominator(self) -> int: ...

    def __iter__(self) -> Iterator[fmpq]: ...

    def box_taps(self) -> list[fmpq]: ...

    def with_box_taps(self, taps: Sequence[fmpq]) -> Self: ...

    def reflected(self, ends: Point) -> Self: ...

    def symmetry(self, tolerance: Number = 0) -> int: ...


S = TypeVar("S", bound=Symbol)
P = TypeVar("P", bound=Polynomial)
