"""The kinds of parameter, and the way from what a user gives to what a construction takes."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from designer.algebra import expressions
from designer.algebra.laurent import Laurent
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.filter import Filter, require_finite, require_one_variable, symbol
from designer.banks.masks.line import (
    NAMES,
    is_rational_mask_name,
    lowpass_total,
    named_mask,
    named_rational_mask,
    refuse_rational,
)
from designer.errors import InputError, naming, quoted
from designer.mending.digits import PrintedTaps, exact_table, table_of

MAX_MASK_TAPS = 257
MAX_FILTER_TAPS = 65
MAX_RATIONAL_TAPS = {"numerator": 129, "denominator": 65}


@dataclass(frozen=True)
class Parameter:
    """One option of a method. Its kind says what it accepts:

    integer: a whole number within `bounds`.
    number: a real number, or text such as "7/16" or "sqrt(2)/4".
    mask: a low-pass filter's name such as "bspline:4", a Filter, its JSON form, a Laurent, or a Bank for its low-pass.
        It may have a denominator, or be "butterworth:N", only if `rational` is set.
    bank: a Bank.
    filter: a Filter, its JSON form, a Laurent, a list of taps, or text such as "1, -2, 1 @ -1" (taps @ start).
    filters: a list of those, or their texts joined by semicolons.

    Callers turn files and catalog names into Filter and Bank values first.
    """

    name: str
    kind: Literal["integer", "number", "mask", "bank", "filter", "filters"]
    help: str
    required: bool = False
    default: int | None = None
    bounds: tuple[int, int] = (0, 0)
    rational: bool = False

    def read(self, value: object, dilation: int) -> Any:
        """The value as an int, a rational, a mask's Table, a Laurent, a Bank or a list of Laurent.

        A rational mask is a Quotient if it was named, and else the Filter as it was written.
        """
        if self.kind == "integer":
            low, high = self.bounds
            if not is_integer(value) or not low <= value <= high:
                raise InputError(f"{self.name} must be a whole number from {low} to {high}, not {quoted(value)}")
            return int(value)
        with naming(self.name):
            if self.kind == "mask":
                return _mask(value, dilation, self.rational)
            return {"number": _number, "bank": _bank, "filter": _filter, "filters": _filters}[self.kind](value)


def _number(value: object) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"{quoted(value)} is not a number")
    return expressions.value(str(value))


def _bank(value: object) -> Bank:
    if not isinstance(value, Bank):
        raise InputError(f"{quoted(value)} is not a bank; load it first")
    require_one_variable(value.dimension, "a construction")
    require_finite(value.is_rational, "this method")
    if value.length > MAX_MASK_TAPS:
        raise InputError(f"a filter has {value.length} taps; the limit is {MAX_MASK_TAPS}")
    return value


def _mask(value: object, dilation: int, rational: bool) -> PrintedTaps | Quotient | Filter:
    if isinstance(value, dict):
        value = Filter.from_json(value)
    if isinstance(value, Bank | Filter):
        require_one_variable(value.dimension, "a construction")
    if isinstance(value, Bank):
        if value.dilation != dilation:
            raise InputError(f"the bank has dilation {value.dilation}, not {dilation}")
        value = value.lowpass
    if isinstance(value, str) and is_rational_mask_name(value) and rational:
        return named_rational_mask(value, dilation)
    if isinstance(value, Filter) and value.denominator:
        refuse_rational(not rational, "it")
        for part, limit in MAX_RATIONAL_TAPS.items():
            with naming(part):
                _filter(getattr(value, part), limit)
        return value
    if not isinstance(value, str | Filter | Laurent):
        raise InputError(f"{quoted(value)} is not a filter or {NAMES}")
    mask = named_mask(value, dilation) if isinstance(value, str) else _filter(value, MAX_MASK_TAPS)
    if mask.length > MAX_MASK_TAPS:
        raise InputError(f"it has {mask.length} taps; the limit is {MAX_MASK_TAPS}")
    if isinstance(value, Filter):
        return table_of(value)
    return exact_table(mask / lowpass_total(mask))


def _filter(value: object, limit: int = MAX_FILTER_TAPS, may_vanish: bool = False) -> Laurent:
    if isinstance(value, str):
        taps, at, start = value.partition("@")
        if at and not re.fullmatch(r"\s*[+-]?[0-9]{1,9}\s*", start):
            raise InputError(f'write taps and where they start, as in "1, -2, 1 @ -1", not {quoted(value)}')
        value = Filter(int(start or 0), tuple(taps.split(",")))
    elif isinstance(value, list | tuple):
        value = Filter(0, tuple(value))
    elif not isinstance(value, Filter | Laurent):
        value = Filter.from_json(value)
    if isinstance(value, Filter):
        require_one_variable(value.dimension, "a construction")
        require_finite(value.denominator, "this method")
    f = value if isinstance(value, Laurent) else symbol(value)
    if not f and not may_vanish:
        raise InputError("the filter has no non-zero tap")
    if f.length > limit:
        raise InputError(f"it has {f.length} taps; the limit is {limit}")
    if abs(f.start) > MAX_MASK_TAPS:
        raise InputError(f"it starts at {f.start}; the start must be within {MAX_MASK_TAPS} of 0")
    return f


def _filters(value: object) -> list[Laurent]:
    items = value.split(";") if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not items:
        raise InputError(f"{quoted(value)} is not a list of filters")
    return [_filter(item, may_vanish=True) for item in items]
