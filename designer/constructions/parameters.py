"""The kinds of parameter, and the way from what a user gives to what a construction takes."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from designer.algebra import expressions
from designer.algebra.laurent import Laurent
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.banks.filter import Filter, symbol
from designer.banks.masks import NAMES, lowpass_total, named_mask
from designer.errors import InputError, naming, quoted
from designer.mending.digits import Table, exact_table, table_of

MAX_MASK_TAPS = 257
MAX_FILTER_TAPS = 65


@dataclass(frozen=True)
class Parameter:
    """One option of a method. Its kind says what it accepts:

    integer: a whole number within `bounds`.
    number: a real number, or text such as "7/16" or "sqrt(2)/4".
    mask: a low-pass filter's name such as "bspline:4", a Filter, its JSON form, a Laurent, or a Bank for its low-pass.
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

    def read(self, value: object, dilation: int) -> Any:
        """The value as an int, a rational, a mask's Table, a Laurent, a Bank or a list of Laurent."""
        if self.kind == "integer":
            low, high = self.bounds
            if not is_integer(value) or not low <= value <= high:  # type: ignore[operator]
                raise InputError(f"{self.name} must be a whole number from {low} to {high}, not {quoted(value)}")
            return int(value)  # type: ignore[call-overload]
        with naming(self.name):
            if self.kind == "mask":
                return _mask(value, dilation)
            return {"number": _number, "bank": _bank, "filter": _filter, "filters": _filters}[self.kind](value)


def _number(value: object) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"{quoted(value)} is not a number")
    return expressions.value(str(value))


def _bank(value: object) -> Bank:
    if not isinstance(value, Bank):
        raise InputError(f"{quoted(value)} is not a bank; load it first")
    if value.length > MAX_MASK_TAPS:
        raise InputError(f"a filter has {value.length} taps; the limit is {MAX_MASK_TAPS}")
    return value


def _mask(value: object, dilation: int) -> Table:
    if isinstance(value, Bank):
        if value.dilation != dilation:
            raise InputError(f"the bank has dilation {value.dilation}, not {dilation}")
        value = value.lowpass
    if not isinstance(value, str | Filter | Laurent | dict):
        raise InputError(f"{quoted(value)} is not a filter or {NAMES}")
    mask = named_mask(value, dilation) if isinstance(value, str) else _filter(value, MAX_MASK_TAPS)
    if mask.length > MAX_MASK_TAPS:
        raise InputError(f"it has {mask.length} taps; the limit is {MAX_MASK_TAPS}")
    if isinstance(value, Filter | dict):
        return table_of(value if isinstance(value, Filter) else Filter.from_json(value))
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
