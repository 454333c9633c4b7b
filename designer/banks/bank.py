"""The filter and the bank, and their JSON form (format 1)."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeGuard

from flint import fmpq

from designer.algebra import expressions
from designer.algebra.closed_forms import closed_form
from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.numbers import decimal
from designer.banks.identity import largest_error
from designer.banks.measures import measure
from designer.banks.summary import label_of, summary
from designer.errors import InputError, naming, quoted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

FORMAT = 1
MAX_TAPS = 1024
MAX_START = 100_000
MAX_DILATION = 64
MAX_GENERATORS = 512
MAX_TAP = 10**100


@dataclass(frozen=True)
class Filter:
    """Taps and an offset: taps[i], a decimal or a closed form, is the coefficient of z^(start + i).

    Zeros at both ends are dropped.

    >>> Filter(-1, ("1/4", "1/2", "1/4")).to_numpy().tolist()
    [0.25, 0.5, 0.25]
    """

    start: int
    taps: tuple[str, ...]
    _symbol: Laurent = field(init=False, repr=False, compare=False)
    _written: tuple[int, tuple[str, ...]] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not is_integer(self.start) or abs(self.start) > MAX_START:
            raise InputError(f"start must be a whole number within {MAX_START} of 0, not {quoted(self.start)}")
        if len(self.taps) > MAX_TAPS:
            raise InputError(f"a filter has {len(self.taps)} taps; the limit is {MAX_TAPS}")
        texts = tuple(map(_tap_text, self.taps))
        symbol = Laurent(map(expressions.value, texts), int(self.start))
        if symbol.peak() > MAX_TAP:
            raise InputError("a tap is larger than 1e100")
        first = symbol.start - self.start
        object.__setattr__(self, "_written", (int(self.start), texts))
        object.__setattr__(self, "taps", texts[first : first + symbol.length] if symbol else ())
        object.__setattr__(self, "start", symbol.start)
        object.__setattr__(self, "_symbol", symbol)

    def __repr__(self) -> str:
        if len(exact := f"Filter(start={self.start}, taps={self.taps})") <= 200:
            return exact
        shown = [f"{float(tap):.6g}" for tap in self._symbol]
        taps = ", ".join(shown if len(shown) <= 16 else [*shown[:8], "...", *shown[-4:]])
        return f"<Filter of {self.length} taps from z^{self.start}, rounded: {taps}>"

    def __reduce__(self) -> tuple[type[Filter], tuple[int, tuple[str, ...]]]:
        return Filter, self._written

    @classmethod
    def _of(cls, symbol: Laurent) -> Filter:
        symbol = symbol.cleaned()
        forms: dict[fmpq, str] = {}
        for tap in set(symbol):
            checkpoint()
            if (form := closed_form(tap)) is None:
                return cls(symbol.start, tuple(map(decimal, symbol)))
            forms[tap] = form
        return cls(symbol.start, tuple(forms[tap] for tap in symbol))

    @property
    def length(self) -> int:
        """From the first non-zero tap to the last."""
        return len(self.taps)

    def to_numpy(self) -> NDArray[np.float64]:
        import numpy as np

        return np.array([float(tap) for tap in self._symbol], dtype=np.float64)

    def to_json(self) -> dict[str, Any]:
        return {"start": self.start, "taps": list(self.taps) or ["0"]}

    @classmethod
    def from_json(cls, data: object, role: str = "a filter") -> Filter:
        if not isinstance(data, dict) or "start" not in data or not isinstance(data.get("taps"), list):
            raise InputError(f'{role} must be an object with "start" and a list "taps"')
        with naming(role):
            return cls(data["start"], tuple(data["taps"]))


def symbol(f: Filter) -> Laurent:
    """A filter's symbol: exact for fractions and decimals, to the working precision for radicals."""
    return f._symbol


def as_written(f: Filter) -> tuple[int, tuple[str, ...]]:
    """The start and the taps with the zeros at both ends, which in a table may be small taps that were rounded."""
    return f._written


def filter_of(symbol: Laurent) -> Filter:
    """The filter of a symbol that is exact or right to NOISE: closed forms if all its taps have one, else decimals."""
    return Filter._of(symbol)


@dataclass(frozen=True)
class Bank:
    """A framelet filter bank: the synthesis side, theta (1 if None) and the analysis side (the same if None).

    A Bank need not be valid; `properties` measures it.

    Parameters
    ----------
    lowpass : Filter
        The synthesis low-pass filter, whose taps sum to 1.
    highpass : sequence of Filter
        The synthesis high-pass filters, one for each generator.
    dilation : int, default 2
        The factor by which each level of the transform downsamples.
    theta : Filter, optional
        The weight of the oblique extension principle.
    dual_lowpass, dual_highpass : Filter and sequence of Filter, optional
        The analysis filters, where they differ from the synthesis filters.
    name, source, note : str, optional
        Your own words, which change neither the id nor equality.

    Examples
    --------
    >>> Bank(Filter(0, ("1/2", "1/2")), (Filter(0, ("1/2", "-1/2")),)).label
    'symmetric tight frame, 1 moment, B-spline 1, 1 generator, length 2'
    """

    lowpass: Filter
    highpass: tuple[Filter, ...]
    dilation: int = 2
    theta: Filter | None = None
    dual_lowpass: Filter | None = None
    dual_highpass: tuple[Filter, ...] | None = None
    name: str | None = field(default=None, compare=False)
    source: str | None = field(default=None, compare=False)
    note: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "highpass", tuple(self.highpass))
        object.__setattr__(self, "dual_highpass", tuple(self.dual_highpass) if self.dual_highpass else None)
        check_dilation(self.dilation)
        object.__setattr__(self, "dilation", int(self.dilation))
        if not 1 <= len(self.highpass) <= MAX_GENERATORS:
            raise InputError(f"a bank needs from 1 to {MAX_GENERATORS} high-pass filters, not {len(self.highpass)}")
        if self.dual_highpass and len(self.dual_highpass) != len(self.highpass):
            raise InputError(f"highpass has {len(self.highpass)} filters, dual_highpass {len(self.dual_highpass)}")
        for role in ("lowpass", "dual_lowpass", "theta"):
            if (f := getattr(self, role)) is not None and not f.taps:
                raise InputError(f"{role} has no non-zero tap")
        if not all(any(f.taps for f in side[1:]) for side in (self.synthesis, self.analysis)):
            raise InputError("the high-pass filters have no non-zero tap")
        for role in ("name", "source", "note"):
            if not isinstance(text := getattr(self, role), str | None):
                raise InputError(f"{role} must be text, not {quoted(text)}")

    @property
    def synthesis(self) -> tuple[Filter, ...]:
        """The primal filters, low-pass first."""
        return (self.lowpass, *self.highpass)

    @property
    def analysis(self) -> tuple[Filter, ...]:
        """The dual filters, low-pass first."""
        return (self.dual_lowpass or self.lowpass, *(self.dual_highpass or self.highpass))

    @property
    def length(self) -> int:
        """The length of the longest filter of either side; theta does not count."""
        return max(f.length for f in (*self.synthesis, *self.analysis))

    @cached_property
    def id(self) -> str:
        """A hash that signs, the order of the high-pass filters and shifts that keep the frame do not change."""
        return hashlib.sha256(repr(_canonical(self)).encode()).hexdigest()[:12]

    @property
    def properties(self) -> dict[str, Any]:
        """What is measured from the taps: residual, lengths, sum rules, moments, symmetry, smoothness and orders."""
        return deepcopy(self._properties)

    @cached_property
    def _properties(self) -> dict[str, Any]:
        dual = symbols(self.analysis) if self.dual_lowpass or self.dual_highpass else None
        return measure(symbols(self.synthesis), dual, self.dilation, theta_of(self))

    @property
    def label(self) -> str:
        """What kind of bank it is, in a few words that come from its measured properties."""
        return label_of(summary_of(self))

    def __repr__(self) -> str:
        from designer.display.notebook import bank_line

        return bank_line(self)

    def _repr_html_(self) -> str:
        from designer.display.notebook import bank_html

        return bank_html(self)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format": FORMAT}
        data |= {key: text for key in ("name", "source", "note") if (text := getattr(self, key)) is not None}
        data["dilation"] = self.dilation
        for key in ("lowpass", "highpass", "theta", "dual_lowpass", "dual_highpass"):
            if part := getattr(self, key):
                data[key] = part.to_json() if isinstance(part, Filter) else [f.to_json() for f in part]
        return data

    @classmethod
    def from_json(cls, data: object) -> Bank:
        if not isinstance(data, dict):
            raise InputError(f"a bank must be a JSON object, not {quoted(data)}")
        if (version := data.get("format", FORMAT)) != FORMAT:
            raise InputError(f"the bank has format {quoted(version)}; this release reads format {FORMAT}")
        if missing := [key for key in ("dilation", "lowpass", "highpass") if data.get(key) is None]:
            raise InputError(f'the bank has no "{missing[0]}"')
        parts: dict[str, Any] = {key: data.get(key) for key in ("dilation", "name", "source", "note")}
        for key in ("lowpass", "theta", "dual_lowpass"):
            if data.get(key) is not None:
                parts[key] = Filter.from_json(data[key], key)
        for key in ("highpass", "dual_highpass"):
            if not isinstance(filters := data.get(key) or [], list):
                raise InputError(f"{key} must be a list of filters")
            parts[key] = tuple(Filter.from_json(f, f"{key} {i}") for i, f in enumerate(filters, 1))
        return cls(**parts)


def bank_of(
    synthesis: Sequence[Laurent],
    dilation: int = 2,
    theta: Laurent = ONE,
    analysis: Sequence[Laurent] | None = None,
    **labels: str | None,
) -> Bank:
    """The bank of symbols that are exact or right to NOISE, each side with its low-pass filter first."""
    lowpass, *highpass = map(filter_of, synthesis)
    dual = tuple(map(filter_of, analysis or ()))
    weight = filter_of(theta) if (theta - 1).cleaned() else None
    return Bank(lowpass, tuple(highpass), dilation, weight, dual[0] if dual else None, dual[1:], **labels)


def summary_of(bank: Bank) -> dict[str, Any]:
    has_theta = bool(bank.theta and bank.theta.length > 1)
    return summary(bank.properties, bank.dilation, bank.analysis == bank.synthesis, has_theta)


def symbols(filters: Iterable[Filter]) -> list[Laurent]:
    return [symbol(f) for f in filters]


def theta_of(bank: Bank) -> Laurent:
    return symbol(bank.theta) if bank.theta else ONE


def residual(bank: Bank) -> fmpq:
    return largest_error(symbols(bank.synthesis), symbols(bank.analysis), bank.dilation, theta_of(bank))


def check_dilation(value: Any) -> None:
    if not is_integer(value) or not 2 <= value <= MAX_DILATION:
        raise InputError(f"dilation must be a whole number from 2 to {MAX_DILATION}, not {quoted(value)}")


def is_integer(value: object) -> bool:
    return hasattr(value, "__index__") and not isinstance(value, bool)


def is_real(value: object) -> TypeGuard[float]:
    """Whether it is a real number, of Python's or of NumPy's."""
    return isinstance(value, Real) and not isinstance(value, bool)


def _tap_text(tap: object) -> str:
    if isinstance(tap, str):
        return tap.strip()
    if not is_real(tap) or not (is_integer(tap) or math.isfinite(tap)):
        raise InputError(f"a tap must be a finite real number or a string, not {quoted(tap)}")
    return str(tap)


def _canonical(bank: Bank) -> list[Any]:
    """The taps to 30 decimal places, with shifts, signs and order taken out. Ids are stored: never change this."""

    def entry(f: Laurent, shift: int, sign: int = 1) -> tuple[int, list[int]]:
        # The odd offset keeps short fractions away from the rounding boundaries.
        whole = Laurent([(tap * sign * 10**30 + fmpq(4142135623, 10**10 + 19)).floor() for tap in f], f.start + shift)
        return whole.start, [int(tap.p) for tap in whole]

    d, theta = bank.dilation, theta_of(bank)
    (low, *high), (dual_low, *dual_high) = symbols(bank.synthesis), symbols(bank.analysis)
    origin, lag = entry(low, 0)[0], entry(theta, 0)[0]
    pairs = []
    for f, g in zip(high, dual_high, strict=True):
        start, taps = entry(f, -origin)
        shift = -origin - start // d * d
        if taps or g:
            pairs.append(max((entry(f, shift, sign), entry(g, shift - lag, sign)) for sign in (1, -1)))
    return [d, entry(low, -origin), entry(dual_low, (d - 1) * lag - origin), entry(theta, -lag), sorted(pairs)]
