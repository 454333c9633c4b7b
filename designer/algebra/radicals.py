"""Exact arithmetic with nested square roots, in a tower of real quadratic fields."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from designer.algebra.parsing import MAX_BITS, Tree, evaluate, tree_of

MAX_HEIGHT = 10


class Surd:
    """a + b sqrt(radicand), with b != 0 and all three in the fields below `level`. The radicand is no square there."""

    __slots__ = ("a", "b", "level", "radicand")

    def __init__(self, a: Any, b: Any, level: int, radicand: Any) -> None:
        self.a, self.b, self.level, self.radicand = a, b, level, radicand

    def _with(self, a: Any, b: Any) -> Any:
        return a if b == 0 else Surd(a, b, self.level, self.radicand)

    def __add__(self, other: Any) -> Any:
        if _level(other) > self.level:
            return other + self
        a, b = _parts(other, self.level)
        return self._with(self.a + a, self.b + b)

    def __mul__(self, other: Any) -> Any:
        if _level(other) > self.level:
            return other * self
        if _level(other) < self.level:
            return self._with(self.a * other, self.b * other)
        return self._with(self.a * other.a + self.b * other.b * self.radicand, self.a * other.b + self.b * other.a)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __rsub__(self, other: Any) -> Any:
        return self * -1 + other

    def __truediv__(self, other: Any) -> Any:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._with(self.a, self.b * -1) * (other / self.norm())

    def norm(self) -> Any:
        return self.a * self.a - self.b * self.b * self.radicand


class Tower:
    """Reads taps as rationals or Surds, adjoining square roots as it meets them. A Surd is never zero.

    >>> tower = Tower()
    >>> tower.read("sqrt(3 + 2*sqrt(2))") - tower.read("sqrt(8)/2")
    1
    """

    def __init__(self) -> None:
        self.roots: list[Surd] = []

    def read(self, text: str) -> Any:
        """Raises ArithmeticError for a root that is not a square root, or if the tower grows too high."""
        return self.value(tree_of(text))

    def value(self, tree: Tree) -> Any:
        return evaluate(tree, lambda number: number, self._power)

    def _power(self, base: Any, exponent: fmpq) -> Any:
        if exponent.q > 2:
            raise ArithmeticError("only square roots are handled exactly")
        base = self._sqrt(base) if exponent.q == 2 else base
        if _height(base) * abs(exponent.p) > MAX_BITS:
            raise ArithmeticError("too many digits")
        total: Any = fmpq(1)
        for _ in range(abs(int(exponent.p))):
            total = total * base
        return total if exponent >= 0 else fmpq(1) / total

    def _sqrt(self, x: Any) -> Any:
        if (root := self._sqrt_within(x, len(self.roots) - 1)) is not None:
            return root * _sign(root)
        if len(self.roots) == MAX_HEIGHT or _sign(x) < 0:
            raise ArithmeticError("too many square roots")
        self.roots.append(Surd(fmpq(0), fmpq(1), len(self.roots), x))
        return self.roots[-1]

    def _sqrt_within(self, x: Any, level: int) -> Any:
        if level < 0:
            return fmpq(x.p.isqrt(), x.q.isqrt()) if x >= 0 and x.p.is_square() and x.q.is_square() else None
        top = self.roots[level]
        if _level(x) < level:
            if (root := self._sqrt_within(x, level - 1)) is not None:
                return root
            root = self._sqrt_within(x / top.radicand, level - 1)
            return None if root is None else top * root
        if (norm := self._sqrt_within(x.norm(), level - 1)) is None:
            return None
        for half in ((x.a + norm) / 2, (x.a - norm) / 2):
            if (root := self._sqrt_within(half, level - 1)) is not None:
                return top * (x.b / (root * 2)) + root
        return None


def _level(x: Any) -> int:
    return x.level if isinstance(x, Surd) else -1


def _height(x: Any) -> int:
    """About the bits that each further factor x adds to a product."""
    if isinstance(x, Surd):
        return _height(x.a) + _height(x.b) + _height(x.radicand)
    return int(x.height_bits())


def _parts(x: Any, level: int) -> tuple[Any, Any]:
    return (x.a, x.b) if _level(x) == level else (x, fmpq(0))


def _sign(x: Any) -> int:
    if not isinstance(x, Surd):
        return (x > 0) - (x < 0)
    return _sign(x.a) if _sign(x.a) == _sign(x.b) or _sign(x.norm()) > 0 else _sign(x.b)
