"""The filter, in one variable or several, and its symbol."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.closed_forms import closed_form
from designer.algebra.deadline import checkpoint
from designer.algebra.lattice import Point, box_points
from designer.algebra.laurent import Laurent
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import decimal
from designer.algebra.quotients import Quotient, vanishes_on_circle
from designer.algebra.symbols import Polynomial
from designer.banks.tap_text import NestedTaps, as_lists, divided, flattened, nested, point_of
from designer.errors import InputError, naming, quoted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_DENOMINATOR = 257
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

    start: int | Point
    taps: NestedTaps
    denominator: Filter | None = None
    _polynomial: Polynomial = field(init=False, repr=False, compare=False)
    _written: tuple[int | Point, NestedTaps] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        corner = point_of(self.start)
        dimension = len(corner)
        shape, texts = flattened(self.taps, dimension)
        if self.denominator is not None:
            _check_denominator(self.denominator, dimension)
            if self.denominator.length == 1 or not any(map(expressions.value, texts)):
                corner = (corner[0] - self.denominator.corner[0],)
                texts = [divided(text, self.denominator.taps[0]) for text in texts]
                self._set(denominator=None)

        written = dict(zip(box_points(corner, shape), texts, strict=True))
        values = {n: expressions.value(text) for n, text in written.items()}
        trimmed = Multivariate(values, dimension)
        if trimmed.peak() > MAX_TAP:
            raise InputError("a tap is larger than 1e100")
        kept = [written[n] for n in box_points(trimmed.start, trimmed.shape)]
        self._set(taps=nested(kept, trimmed.shape))
        if dimension == 1:
            line = Laurent(values.values(), corner[0])
            self._set(start=line.start, _polynomial=line, _written=(corner[0], tuple(texts)))
        else:
            self._set(start=trimmed.start, _polynomial=trimmed, _written=(corner, nested(texts, shape)))

    def _set(self, **values: object) -> None:
        """A filter is frozen once it is made."""
        vars(self).update(values)

    def __repr__(self) -> str:
        if self.denominator:
            top = repr(self.numerator)
            return f"{top[:-1]}, denominator={self.denominator!r}{top[-1]}"
        exact = f"Filter(start={self.start}, taps={self.taps})"
        if len(exact) <= 200:
            return exact
        shown = [f"{tap:.6g}" for tap in self.to_numpy().flat]
        if len(shown) > 16:
            shown[8:-4] = ["..."]
        sides = " x ".join(map(str, self.shape))
        return f"<Filter of {sides} taps from z^{self.start}, rounded: {', '.join(shown)}>"

    def __reduce__(self) -> tuple[type[Filter], tuple[object, ...]]:
        return Filter, (*self._written, self.denominator)

    @property
    def numerator(self) -> Filter:
        """The filter without its denominator."""
        if self.denominator:
            return Filter(*self._written)
        return self

    @property
    def corner(self) -> Point:
        """The start, as a point with a coordinate for each variable."""
        return self._polynomial.corner

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.corner)

    @property
    def shape(self) -> Point:
        """The sides of the box that holds the non-zero taps."""
        return self._polynomial.shape

    @property
    def length(self) -> int:
        """From the first non-zero tap to the last; in several variables, the longest side of the box."""
        return max(self.shape)

    def to_numpy(self) -> NDArray[np.float64]:
        import numpy as np

        require_finite(self.denominator, "a list of the taps")
        taps = [float(tap) for tap in self._polynomial.box_taps()]
        return np.array(taps).reshape(self.shape)

    def to_json(self) -> dict[str, Any]:
        taps = self.taps or nested(["0"], (1,) * self.dimension)
        data = {"start": as_lists(self.start), "taps": as_lists(taps)}
        if self.denominator:
            data["denominator"] = self.denominator.to_json()
        return data

    @classmethod
    def from_json(cls, data: object, role: str = "a filter") -> Filter:
        """`role` names the filter in a message."""
        if not isinstance(data, dict) or "start" not in data or not isinstance(data.get("taps"), list):
            raise InputError(f'{role} must be an object with "start" and a list "taps"')
        with naming(role):
            below = data.get("denominator")
            if isinstance(below, dict) and below.get("denominator") is not None:
                raise InputError(_NESTED)
            if below is not None:
                below = cls.from_json(below, "denominator")
            return cls(data["start"], tuple(data["taps"]), below)


def require_one_variable(dimension: int, feature: str) -> None:
    """The one refusal of whatever has no counterpart in several variables."""
    if dimension > 1:
        raise InputError(f"{feature} is for one variable only, and this has {dimension} variables")


def require_finite(is_rational: object, feature: str) -> None:
    """The one refusal of whatever has no counterpart for rational filters."""
    if is_rational:
        raise InputError(f"{feature} is for finite filters only, and this is rational: it has a denominator")


def polynomial(f: Filter) -> Polynomial:
    """A finite filter's symbol, for code that is the same in any number of variables.

    It is exact for fractions and decimals, and right to the working precision for radicals. `symbol`, `multivariate`
    and `quotient` give it as the type that one kind of bank computes with.
    """
    require_finite(f.denominator, "what was asked")
    return f._polynomial


def symbol(f: Filter) -> Laurent:
    """The symbol of a finite filter in one variable."""
    require_one_variable(f.dimension, "what was asked")
    line = polynomial(f)
    assert isinstance(line, Laurent)
    return line


def multivariate(f: Filter) -> Multivariate:
    """The symbol of a finite filter, with its taps at points even in one variable."""
    if isinstance(f._polynomial, Multivariate):
        return f._polynomial
    return Multivariate.tensor([symbol(f)])


def quotient(f: Filter) -> Quotient:
    """The symbol of any filter in one variable, with its `response` and its `expansion` in time."""
    if f.denominator is None:
        return Quotient(symbol(f))
    assert isinstance(f._polynomial, Laurent)
    return Quotient(f._polynomial, symbol(f.denominator))


def tap_texts(f: Filter) -> dict[Point, str]:
    """Each tap of the filter's box by its point, in the order of a C array."""
    require_finite(f.denominator, "a list of the taps")
    _, texts = flattened(f.taps, f.dimension)
    return dict(zip(box_points(f.corner, f.shape), texts, strict=True))


def has_radicals(f: Filter) -> bool:
    """Whether the symbol may be only an approximation."""
    return any(expressions.has_radical(tap) for tap in tap_texts(f).values())


def filter_of_texts(taps: dict[Point, str], dimension: int) -> Filter:
    """The inverse of `tap_texts`. Points that are left out hold zeros."""
    box = Multivariate(dict.fromkeys(taps, 1), dimension)
    texts = [taps.get(n, "0") for n in box_points(box.start, box.shape)]
    return Filter(box.start, nested(texts, box.shape))


def as_written(f: Filter) -> tuple[Point, NestedTaps]:
    """The corner and the taps with the zeros at both ends, which in a table may be small taps that were rounded."""
    require_finite(f.denominator, "what was asked")
    start, taps = f._written
    return point_of(start), taps


def written_json(f: Filter) -> dict[str, Any]:
    """The same as JSON."""
    start, taps = f._written
    return {"start": as_lists(start), "taps": as_lists(taps)}


def filter_of(symbol: Polynomial | Quotient) -> Filter:
    """The filter of a symbol that is exact or right to NOISE: closed forms if all its taps have one, else decimals."""
    if isinstance(symbol, Quotient):
        return replace(filter_of(symbol.numerator), denominator=filter_of(symbol.denominator))
    f = symbol.cleaned()
    texts = _closed_forms(f) or {tap: decimal(tap) for tap in f}
    texts[fmpq(0)] = "0"
    return Filter(f.corner, nested([texts[tap] for tap in f.box_taps()], f.shape))


def _closed_forms(taps: Iterable[fmpq]) -> dict[fmpq, str] | None:
    forms = {}
    for tap in set(taps):
        checkpoint()
        form = closed_form(tap)
        if form is None:
            return None
        forms[tap] = form
    return forms


def _check_denominator(f: object, dimension: int) -> None:
    """It must be a finite filter in one variable with no zero on the unit circle."""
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
