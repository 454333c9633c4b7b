"""Which of a file's vectors are denominators, and whose. None is ever left out."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from designer.algebra import expressions
from designer.banks.filter import MAX_TAP
from designer.banks.tap_text import is_real
from designer.errors import InputError, quoted
from designer.formats.tables.cells import is_number, tap_text
from designer.formats.vectors.names import is_denominator, kind_of, without_part

AS_QUOTIENT = "give b and a, which sos2tf or zpk2tf computes"
_LETTERED = re.compile(r"((?:.*[._])?)([ab])((?:[0-9_lh].*)?)")
AnyVector = TypeVar("AnyVector", bound=Any)
"""A column of a table, or a variable."""


def with_denominators(
    vectors: list[AnyVector], used: frozenset[str] = frozenset()
) -> tuple[list[AnyVector], list[str]]:
    """The filters, each with the denominator that is named after it or stands for all; and what was assumed.

    `used` names the variables that went into others.
    """
    below = [vector for vector in vectors if is_denominator(vector.name)]
    above = [vector for vector in vectors if not is_denominator(vector.name)]
    if not below:
        return _as_scipy(vectors, used)
    filters = [vector for vector in above if kind_of(vector.name) not in ("index", "start")]
    owners: dict[int, AnyVector] = {}
    assumed = []
    for denominator in sorted(below, key=lambda vector: not without_part(vector.name)):
        stem, name = without_part(denominator.name), quoted(denominator.name)
        own = [vector for vector in filters if vector.name and without_part(vector.name) == stem]
        if not own and not stem and sum(not without_part(vector.name) for vector in below) == 1:
            own = [vector for vector in filters if id(vector) not in owners and kind_of(vector.name) != "theta"]
            assumed.append(f"{name} is the denominator of every filter that has none of its own")
        if not own or any(id(vector) in owners for vector in own):
            raise InputError(f"cannot tell whose denominator {name} is; name it as in lowpass_denominator")
        if getattr(denominator, "is_matrix", False):
            raise InputError(f"{name} is a matrix, and a denominator must be a vector, in one variable")
        owners |= dict.fromkeys(map(id, own), denominator)
    return [replace(vector, denominator=owners.get(id(vector), vector.denominator)) for vector in above], assumed


def _as_scipy(vectors: list[AnyVector], used: frozenset[str]) -> tuple[list[AnyVector], list[str]]:
    """b and a, or b0 and a0, are a numerator and a denominator, unless they are the papers' two kinds of filter."""
    families: dict[tuple[str, str], dict[str, AnyVector]] = {}
    for vector in vectors:
        match = _LETTERED.fullmatch(vector.name.lower())
        if match and not (vector.denominator or vector.box or getattr(vector, "is_matrix", False)):
            families.setdefault((match[1], match[3]), {})[match[2]] = vector
    pairs = [(family["b"], family["a"]) for family in families.values() if len(family) == 2]
    if not any(
        is_recursive_lowpass(doubles_of(b), doubles_of(a)) and (a.name not in used or b.name in used) for b, a in pairs
    ):
        return vectors, []
    below, taken = {id(b): a for b, a in pairs}, {id(a) for _, a in pairs}
    kept = [replace(v, denominator=below[id(v)]) if id(v) in below else v for v in vectors if id(v) not in taken]
    return kept, [f"{quoted(a.name)} is the denominator of {quoted(b.name)}, as in SciPy and MATLAB" for b, a in pairs]


def doubles_of(vector: Any) -> list[float]:
    taps = (expressions.value(tap_text(cell.text)) for cell in vector.cells if is_number(cell.text))
    return [float(max(min(tap, MAX_TAP), -MAX_TAP)) for tap in taps]


def is_recursive_lowpass(b: list[float], a: list[float]) -> bool:
    """Whether b / a is scaled as a low-pass filter or as SciPy scales it, and a is no mask: that would be a pole."""
    phases = ([sum(a[p::d]) for p in range(d)] for d in range(2, 9))
    is_mask = any(50 * (max(sums) - min(sums)) <= abs(sum(a)) for sums in phases)
    if is_mask or 1e9 * abs(sum(a)) <= sum(map(abs, a)):
        return False
    return 0.7 < sum(b) / sum(a) < 8.1 or (a[0] == 1 and 10 * sum(b) > sum(map(abs, b)))


def with_pairs(value: Any) -> Any:
    """A bank in Python with each tuple (b, a) as a filter, if its low-pass filter is one. Else it stays as it is."""
    pairs = []

    def marked(part: Any, depth: int) -> Any:
        if isinstance(part, tuple) and depth and len(part) == 2 and all(map(is_vector, part)):
            b, a = (list(map(float, taps)) for taps in part)
            if 1e9 * abs(sum(a)) > sum(map(abs, a)):
                pairs.append((b, a))
                return {"taps": part[0], "start": 0, "denominator": {"taps": part[1], "start": 0}}
        if depth < 3 and isinstance(part, Mapping):
            return {key: marked(entry, depth + 1) for key, entry in part.items()}
        return [marked(entry, depth + 1) for entry in part] if depth < 3 and isinstance(part, list | tuple) else part

    changed = marked(value, 0)
    return changed if any(is_recursive_lowpass(b, a) for b, a in pairs) else value


def is_vector(value: Any) -> bool:
    is_row = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    return is_row and all(is_real(tap) and (isinstance(tap, np.floating) or abs(tap) <= MAX_TAP) for tap in value)
