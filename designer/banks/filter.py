"""The filter, in one variable or several, and its symbol."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeGuard

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.closed_forms import closed_form
from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point, box_points
from designer.algebra.laurent import Laurent
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import decimal
from designer.algebra.quotients import Quotient, vanishes_on_circle
from designer.banks.dilations import check_dimension, is_integer
from designer.errors import InputError, naming, quoted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_TAPS = 1024
MAX_BOX_TAPS = 4096
"""In several variables."""
MAX_DENOMINATOR = 257
MAX_START = 100_000
MAX_TAP = 10**100

_NESTED = "a denominator cannot have a denominator of its own"


@dataclass(frozen=True)
class Filter:
    """Taps and an offset: taps[i], a decimal or a closed form, is the coefficient of z^(start + i).

    In several variables `start` is a tuple and `taps` is nested: taps[i][j] lies at the point start + (i, j). Zeros at
    both ends of each axis are dropped.

    In one variable a filter may have a `denominator`, a filter with no zero on the unit circle. It is then rational:
    its symbol is the quotient, and `start`, `taps` and `length` are the numerator's. A denominator of one tap is
    divided into the taps.

    >>> Filter(-1, ("1/4", "1/2", "1/4")).to_numpy().tolist()
    [0.25, 0.5, 0.25]
    >>> Filter((0, 0), [[0, "1/2"], [0, "1/2"]])
    Filter(start=(0, 1), taps=(('1/2',), ('1/2',)))
    >>> Filter(0, (1, 1), denominator=Filter(0, (3, -1))).numerator
    Filter(start=0, taps=('1', '1'))
    """

    start: Any
    taps: tuple[Any, ...]
    denominator: Filter | None = None
    _symbol: Any = field(init=False, repr=False, compare=False)
    _written: tuple[Any, tuple[Any, ...]] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        start = _point(self.start)
        shape, texts = _flattened(self.taps, len(start))
        if self.denominator is not None:
            _check_denominator(self.denominator, len(start))
            if self.denominator.length == 1 or not any(map(expressions.value, texts)):
                start = (start[0] - self.denominator.start,)
                texts = [_divided(text, self.denominator.taps[0]) for text in texts]
                object.__setattr__(self, "denominator", None)
        written = dict(zip(box_points(start, shape), texts, strict=True))
        values = Multivariate({n: expressions.value(text) for n, text in written.items()}, len(start))
        if values.peak() > MAX_TAP:
            raise InputError("a tap is larger than 1e100")
        kept = [written[n] for n in box_points(values.start, values.shape)]
        is_line = len(start) == 1
        object.__setattr__(self, "_written", (start[0] if is_line else start, _nested(texts, shape)))
        object.__setattr__(self, "taps", _nested(kept, values.shape))
        object.__setattr__(self, "start", values.start[0] if is_line else values.start)
        symbol = Laurent([values[n] for n in written], start[0]) if is_line else values
        object.__setattr__(self, "_symbol", symbol)

    def __repr__(self) -> str:
        if self.denominator:
            top = repr(self.numerator)
            return f"{top[:-1]}, denominator={self.denominator!r}{top[-1]}"
        if len(exact := f"Filter(start={self.start}, taps={self.taps})") <= 200:
            return exact
        shown = [f"{tap:.6g}" for tap in self.to_numpy().flat]
        taps = ", ".join(shown if len(shown) <= 16 else [*shown[:8], "...", *shown[-4:]])
        return f"<Filter of {' x '.join(map(str, self.shape))} taps from z^{self.start}, rounded: {taps}>"

    def __reduce__(self) -> tuple[type[Filter], tuple[Any, ...]]:
        return Filter, (*self._written, self.denominator)

    @property
    def numerator(self) -> Filter:
        """The filter without its denominator."""
        return Filter(*self._written) if self.denominator else self

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.start) if isinstance(self.start, tuple) else 1

    @property
    def shape(self) -> tuple[int, ...]:
        """The sides of the box that holds the non-zero taps."""
        return self._symbol.shape if self.dimension > 1 else (len(self.taps),)

    @property
    def length(self) -> int:
        """From the first non-zero tap to the last; in several variables, the longest side of the box."""
        return max(self.shape)

    def to_numpy(self) -> NDArray[np.float64]:
        import numpy as np

        taps = [self._symbol[n if self.dimension > 1 else n[0]] for n in tap_texts(self)]
        return np.array(list(map(float, taps))).reshape(self.shape)

    def to_json(self) -> dict[str, Any]:
        if self.denominator:
            return self.numerator.to_json() | {"denominator": self.denominator.to_json()}
        if self.dimension == 1:
            return {"start": self.start, "taps": list(self.taps) or ["0"]}
        return {"start": list(self.start), "taps": as_lists(self.taps or _nested(["0"], (1,) * self.dimension))}

    @classmethod
    def from_json(cls, data: object, role: str = "a filter") -> Filter:
        if not isinstance(data, dict) or "start" not in data or not isinstance(data.get("taps"), list):
            raise InputError(f'{role} must be an object with "start" and a list "taps"')
        with naming(role):
            below = data.get("denominator")
            if isinstance(below, dict) and below.get("denominator") is not None:
                raise InputError(_NESTED)
            return cls(
                data["start"], tuple(data["taps"]), None if below is None else cls.from_json(below, "denominator")
            )


def require_one_variable(dimension: int, feature: str) -> None:
    """The one refusal of whatever has no counterpart in several variables."""
    if dimension > 1:
        raise InputError(f"{feature} is for one variable only, and this has {dimension} variables")


def require_finite(is_rational: object, feature: str) -> None:
    """The one refusal of whatever has no counterpart for rational filters."""
    if is_rational:
        raise InputError(f"{feature} is for finite filters only, and this is rational: it has a denominator")


def symbol(f: Filter) -> Laurent:
    """A filter's symbol in one variable: exact for fractions and decimals, to the working precision for radicals."""
    require_one_variable(f.dimension, "what was asked")
    require_finite(f.denominator, "what was asked")
    return f._symbol


def quotient(f: Filter) -> Quotient:
    """Numerator and denominator of any filter in one variable, with its `response` and its `expansion` in time."""
    return Quotient(f._symbol, symbol(f.denominator)) if f.denominator else Quotient(symbol(f))


def multivariate(f: Filter) -> Multivariate:
    """The same in any number of variables."""
    return f._symbol if f.dimension > 1 else Multivariate.tensor([symbol(f)])


def any_symbol(f: Filter) -> Any:
    """A `Laurent` in one variable and a `Multivariate` in several, for code that needs only what they share."""
    return f._symbol if f.dimension > 1 else symbol(f)


def tap_texts(f: Filter) -> dict[Point, str]:
    """Each tap of the filter's box by its point, in the order of a C array."""
    require_finite(f.denominator, "a list of the taps")
    start = f.start if f.dimension > 1 else (f.start,)
    return dict(zip(box_points(start, f.shape), _flattened(f.taps, f.dimension)[1], strict=True))


def filter_of_texts(taps: dict[Point, str], dimension: int) -> Filter:
    """The inverse of `tap_texts`. Points that are left out hold zeros."""
    box = Multivariate(dict.fromkeys(taps, 1), dimension)
    return Filter(box.start, _nested([taps.get(n, "0") for n in box_points(box.start, box.shape)], box.shape))


def as_written(f: Filter) -> tuple[Any, tuple[Any, ...]]:
    """The start and the taps with the zeros at both ends, which in a table may be small taps that were rounded."""
    require_finite(f.denominator, "what was asked")
    return f._written


def as_lists(value: Any) -> Any:
    """Nested tuples as JSON."""
    return list(map(as_lists, value)) if isinstance(value, tuple) else value


def filter_of(symbol: Laurent | Multivariate | Quotient) -> Filter:
    """The filter of a symbol that is exact or right to NOISE: closed forms if all its taps have one, else decimals."""
    if isinstance(symbol, Quotient):
        return replace(filter_of(symbol.numerator), denominator=filter_of(symbol.denominator))
    f = (Multivariate.tensor([symbol]) if isinstance(symbol, Laurent) else symbol).cleaned()
    forms: dict[fmpq, str] = {}
    for tap in set(f):
        checkpoint()
        if (form := closed_form(tap)) is None:
            forms = {tap: decimal(tap) for tap in f}
            break
        forms[tap] = form
    return filter_of_texts({n: forms[tap] for n, tap in f.items()}, f.dimension)


def is_real(value: object) -> TypeGuard[float]:
    """Whether it is a real number, of Python's or of NumPy's."""
    return isinstance(value, Real) and not isinstance(value, bool)


def _check_denominator(f: object, dimension: int) -> None:
    if not isinstance(f, Filter):
        raise InputError(f"a denominator must be a Filter, not {quoted(f)}")
    require_one_variable(max(dimension, f.dimension), "a denominator")
    if f.denominator:
        raise InputError(_NESTED)
    if not 1 <= f.length <= MAX_DENOMINATOR:
        raise InputError(f"a denominator needs from 1 to {MAX_DENOMINATOR} taps besides zeros, not {f.length}")
    if _has_pole(symbol(f)):
        raise InputError(
            "the denominator has a zero on the unit circle, so the filter has a pole there and is unstable"
        )


# Filters are rebuilt often, and a bank's filters mostly share their denominator.
_has_pole = lru_cache(maxsize=64)(vanishes_on_circle)


def _divided(tap: str, divisor: str) -> str:
    """A rounded decimal stays in sight, since tolerances follow its digits."""
    if (value := expressions.value(divisor)) == 1:
        return tap
    if all(re.fullmatch(r"[-+0-9/]+", text) for text in (tap, divisor)):
        return str(expressions.value(tap) / value)
    return f"({tap})/({divisor})"


def _is_row(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _point(start: Any) -> Point:
    point = tuple(start) if _is_row(start) else (start,)
    if not point or not all(is_integer(x) and abs(x) <= MAX_START for x in point):
        wanted = "whole numbers" if _is_row(start) else "a whole number"
        raise InputError(f"start must be {wanted} within {MAX_START} of 0, not {quoted(start)}")
    check_dimension(len(point))
    return tuple(map(int, point))


def _flattened(taps: Any, dimension: int) -> tuple[Point, list[str]]:
    """The shape of nested taps, and their texts in the order of a C array."""
    shape, cells, limit = [len(taps)], list(taps), MAX_TAPS if dimension == 1 else MAX_BOX_TAPS
    for _ in range(dimension - 1):
        if not all(map(_is_row, cells)):
            raise InputError(f"start has {dimension} numbers, so the taps must be nested {dimension} deep")
        if len(sides := set(map(len, cells))) > 1:
            raise InputError(f"the rows of the taps differ in length: {min(sides)} and {max(sides)}")
        shape.append(max(sides, default=0))
        cells = [cell for row in cells for cell in row]
    if len(cells) > limit:
        raise InputError(f"a filter has {len(cells)} taps; the limit is {limit}")
    if any(map(_is_row, cells)):
        raise InputError(f"the taps are nested deeper than start allows, which has {dimension} number(s)")
    return tuple(shape), list(map(_tap_text, cells))


def _nested(texts: Sequence[str], shape: Point) -> tuple[Any, ...]:
    if len(shape) == 1 or not texts:
        return tuple(texts)
    step = len(texts) // shape[0]
    return tuple(_nested(texts[i : i + step], shape[1:]) for i in range(0, len(texts), step))


def _tap_text(tap: object) -> str:
    if isinstance(tap, str):
        return tap.strip()
    if not is_real(tap) or not (is_integer(tap) or math.isfinite(tap)):
        raise InputError(f"a tap must be a finite real number or a string, not {quoted(tap)}")
    return str(tap)
