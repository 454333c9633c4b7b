"""Changes to taps and filters that keep the digits that they were given with."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from designer.algebra import expressions
from designer.algebra.closed_forms import closed_form
from designer.algebra.lattice import Point, minus, plus
from designer.banks.filter import Filter, as_written, filter_of_texts, tap_texts
from designer.banks.measures.digits import is_exact


def map_taps(f: Filter, change: Callable[[str], str]) -> Filter:
    """The filter with each written tap changed. A denominator stays."""

    def changed(taps: Any) -> Any:
        return tuple(map(changed, taps)) if isinstance(taps, tuple) else change(taps)

    start, taps = as_written(f.numerator)
    return Filter(start, changed(taps), f.denominator)


def with_taps(f: Filter, taps: dict[Point, str]) -> Filter:
    """The filter with other taps, over the same denominator."""
    top = filter_of_texts(taps, f.dimension)
    return replace(top, denominator=f.denominator) if f.denominator else top


def shifted(f: Filter, steps: Point) -> Filter:
    return with_taps(f, {plus(n, steps): tap for n, tap in tap_texts(f.numerator).items()})


def reflected(f: Filter, ends: Point) -> Filter:
    """With the tap at n moved to ends - n."""
    top = filter_of_texts({minus(ends, n): tap for n, tap in tap_texts(f.numerator).items()}, f.dimension)
    return replace(top, denominator=reflected(f.denominator, (0,))) if f.denominator else top


def power_text(point: Point | int) -> str:
    """As z^3, or as z^(1,-1)."""
    powers = point if isinstance(point, tuple) else (point,)
    return f"z^{powers[0]}" if len(powers) == 1 else f"z^({','.join(map(str, powers))})"


def scaled(tap: str, factor: str) -> str:
    """A tap times or over a number. A rounded decimal stays in sight, since the tolerance follows its digits.

    >>> scaled("1/2", "/sqrt(2)"), scaled("-0.1294", "/sqrt(2)"), scaled("-0.1294/sqrt(2)", "*sqrt(2)")
    ('sqrt(2)/4', '-0.1294/sqrt(2)', '-0.1294')
    """
    inverse = {"*": "/", "/": "*"}[factor[0]] + factor[1:]
    if _is_sum(tap):
        product = f"({tap}){factor}"
    else:
        product = tap.removesuffix(inverse) if tap.endswith(inverse) and "**" not in tap else tap + factor
    return (is_exact(product) and closed_form(expressions.value(product))) or product


def negated(tap: str) -> str:
    if _is_sum(tap):
        return f"-({tap})"
    return tap[1:] if tap.startswith("-") else "-" + tap.removeprefix("+") if expressions.value(tap) else tap


def _is_sum(tap: str) -> bool:
    tree = expressions.parse(tap)
    return tree[0] in ("+", "-") and tree[1] != ("number", 0)
