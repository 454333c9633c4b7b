"""The arguments that one type of "this polynomial is c S^2" has no real solution.

They serve `squares`, where the unknowns are a low-pass filter's, and `determinant`, where they are theta's.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from flint import fmpq, fmpq_mat

from designer.algebra.apart import apart
from designer.algebra.elimination import MAX_MODULAR, vanishing_degree
from designer.algebra.numbers import decimal, magnitude
from designer.algebra.positivity import minimum
from designer.algebra.quadratics import Form
from designer.algebra.sums_of_squares import SumOfSquares
from designer.proofs.certificates.fields import Malformed, fraction_of, fractions_in, rows_in, texts
from designer.proofs.constraints.determinant import NONNEGATIVE, Thetas
from designer.proofs.constraints.family import Family

Argument = dict[str, Any]
"""JSON that says `by` which method a type is refuted."""

MAX_DEGREE = 4
MAX_UNKNOWNS = 12
"""The limits of a sum of squares."""


def every_type(family: Family | Thetas, types: Sequence[str], proposed: object) -> dict[str, Argument] | None:
    """The arguments, completed, if there is one for each type and all of them hold."""
    if not isinstance(proposed, dict) or set(proposed) != set(types):
        return None
    proved = {}
    for square_type, argument in proposed.items():
        completed = refutation(family, square_type, argument)
        if completed is None:
            return None
        proved[square_type] = completed
    return proved


def refutation(family: Family | Thetas, square_type: str, argument: object) -> Argument | None:
    """The argument, completed with the facts that it finds, if it refutes this type."""
    if not isinstance(argument, dict):
        raise Malformed("types")
    method = _METHODS.get(str(argument.get("by")))
    if method is None:
        return None
    return method(family, square_type, argument)


def _by_sign(family: Family | Thetas, square_type: str, argument: Argument) -> Argument | None:
    """The top equation is a sum of squares of one sign, so it forces the end tap, the last q or a constant, to be 0."""
    equations = family.square_system(square_type).equations
    if not equations:
        return None
    top = equations[-1]
    has_end_tap = (family.size, family.size) in top
    has_only_squares = all(i == j for i, j in top)
    signs = {coefficient > 0 for coefficient in top.values()}
    if has_end_tap and has_only_squares and len(signs) == 1:
        return {"by": "sign"}
    return None


def _by_definite_combination(family: Family | Thetas, square_type: str, argument: Argument) -> Argument | None:
    """One combination of the equations is positive everywhere, so they cannot all be 0."""
    system = family.square_system(square_type)
    multipliers = fractions_in(argument, "multipliers")
    if len(multipliers) != len(system.equations):
        return None
    combined: Form = defaultdict(fmpq)
    for multiplier, equation in zip(multipliers, system.equations, strict=True):
        for term, coefficient in equation.items():
            combined[term] += multiplier * coefficient
    least = minimum(combined, system.size)
    if least is None or least <= 0:
        return None
    return {"by": "definite", "multipliers": texts(multipliers), "minimum": _shown(least)}


def _shown(value: fmpq) -> str:
    """To 12 digits. Stored certificates have them as a double prints them."""
    if abs(magnitude(value)) < 1000:
        return f"{float(value):.12g}"
    return decimal(value, 12)


def _by_elimination(family: Family | Thetas, square_type: str, argument: Argument) -> Argument | None:
    """Modulo a prime it shows that there is no complex solution, and over the rationals that there is no real one."""
    degree = _vanishing_degree(family, square_type, argument["by"] == "modular")
    if not degree:
        return None
    return {"by": argument["by"], "degree": degree}


@lru_cache(maxsize=64)
def _vanishing_degree(family: Family | Thetas, square_type: str, modular: bool) -> int | None:
    """It is cached, since a search tries each type alone before it certifies them together."""
    system = family.square_system(square_type)
    is_long = modular and 9 <= system.size <= MAX_MODULAR and len(system.equations) > system.size
    return apart(partial(vanishing_degree, system, family.size, modular), is_long)


def _by_sum_of_squares(family: Family | Thetas, square_type: str, argument: Argument) -> Argument | None:
    """A combination of the equations, with polynomials as multipliers, is positive wherever a bank could be."""
    system = family.square_system(square_type)
    if system.size > MAX_UNKNOWNS:
        return None
    if not _sum_of_squares(argument).refutes(system, _inequalities(family, argument)):
        return None
    return argument


def _sum_of_squares(argument: Argument) -> SumOfSquares:
    """Reads the argument's fields."""
    degree = argument.get("degree")
    if type(degree) is not int or not 1 <= degree <= MAX_DEGREE:
        raise Malformed("degree")
    change = rows_in(argument.get("change"))
    mixing = rows_in(argument.get("mixing"))
    if not change or not mixing or not isinstance(argument.get("squares"), list):
        raise Malformed("sos")
    multipliers = rows_in(argument.get("multipliers"))
    squares = [rows_in(rows) for rows in argument["squares"]]
    margin = fraction_of(argument.get("margin"))
    return SumOfSquares(degree, fmpq_mat(change), fmpq_mat(mixing), multipliers, squares, margin)


def _inequalities(family: Family | Thetas, argument: Argument) -> list[Form]:
    """The forms that the argument takes as non-negative. Only a family of thetas has any."""
    entries = argument.get("inequalities")
    if not isinstance(entries, list):
        raise Malformed("inequalities")
    forms = []
    for entry in entries:
        if not isinstance(family, Thetas) or not isinstance(entry, dict) or entry.get("of") not in NONNEGATIVE:
            raise Malformed("inequalities")
        y = fraction_of(entry.get("point"))
        weight = fraction_of(entry.get("weight"))
        if not 0 <= y <= 1 or weight <= 0:
            raise Malformed("inequalities")
        form = family.inequality(entry["of"], y)
        forms.append({term: value * weight for term, value in form.items()})
    return forms


_METHODS: dict[str, Callable[[Family | Thetas, str, Argument], Argument | None]] = {
    "sign": _by_sign,
    "definite": _by_definite_combination,
    "modular": _by_elimination,
    "rational": _by_elimination,
    "sos": _by_sum_of_squares,
}
