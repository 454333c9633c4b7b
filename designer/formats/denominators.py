"""Which of a file's vectors are denominators, and whose. None is ever left out."""

from dataclasses import replace
from typing import Any, TypeVar

from designer.algebra import expressions
from designer.errors import InputError, quoted
from designer.formats.cells import is_number, tap_text
from designer.formats.names import is_denominator, kind_of, without_part

Vector = TypeVar("Vector", bound=Any)
"""A column of a table, or a variable."""


def with_denominators(vectors: list[Vector]) -> tuple[list[Vector], list[str]]:
    """The filters, each with the denominator that is named after it or stands for all; and what was assumed."""
    below = [vector for vector in vectors if is_denominator(vector.name)]
    above = [vector for vector in vectors if not is_denominator(vector.name)]
    if not below:
        return _as_scipy(vectors)
    filters = [vector for vector in above if kind_of(vector.name) not in ("index", "start")]
    owners: dict[int, Vector] = {}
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


def _as_scipy(vectors: list[Vector]) -> tuple[list[Vector], list[str]]:
    """b and a are a numerator and a denominator, unless they are the papers' high-pass and low-pass filters."""
    named = {vector.name.lower(): vector for vector in vectors if not getattr(vector, "is_matrix", False)}
    if "a" not in named or "b" not in named or named["b"].denominator:
        return vectors, []
    b, a = ([expressions.value(tap_text(c.text)) for c in named[key].cells if is_number(c.text)] for key in "ba")
    # A low-pass filter's phases have equal sums for some dilation, and that would be a pole on the unit circle.
    sums = ([sum(a[p::d]) for p in range(d)] for d in range(2, 9))
    is_mask = any(200 * (max(each) - min(each)) <= abs(sum(a)) for each in sums)
    if is_mask or 10 * abs(sum(b)) <= sum(map(abs, b)) or not sum(a):
        return vectors, []
    pair = replace(named["b"], denominator=named["a"])
    kept = [pair if vector is named["b"] else vector for vector in vectors if vector is not named["a"]]
    return kept, ["b and a are a numerator and its denominator, as in SciPy and MATLAB"]
