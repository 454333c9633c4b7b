"""The arguments that one type of "this is c S^2" has no real solution, for a free low-pass filter or for theta."""

from functools import lru_cache, partial
from typing import Any

from flint import fmpq, fmpq_mat

from designer.algebra.apart import apart
from designer.algebra.elimination import MAX_MODULAR, vanishing_degree
from designer.algebra.numbers import decimal, magnitude
from designer.algebra.positivity import pivots
from designer.algebra.quadratics import Form, Quadratics
from designer.algebra.sums_of_squares import SumOfSquares
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Malformed, Proposal, fractions_in, rows_in, texts
from designer.proofs.constraints.determinant import NONNEGATIVE, Thetas
from designer.proofs.constraints.family import Family, square_types

MAX_DEGREE = 4
MAX_UNKNOWNS = 12
"""The limits of a sum of squares."""


def every_type(spec: Spec, family: Family | Thetas, arguments: object) -> dict[str, Any] | None:
    """The arguments, completed, if there is one for each of the spec's types and all of them hold."""
    if not isinstance(arguments, dict) or set(arguments) != set(square_types(spec)):
        return None
    proved = {}
    for kind, argument in arguments.items():
        if not (completed := refutation(family, kind, argument)):
            return None
        proved[kind] = completed
    return proved


def refutation(family: Family | Thetas, kind: str, argument: object) -> dict[str, Any] | None:
    """The argument, completed, if it refutes this type."""
    if not isinstance(argument, dict):
        raise Malformed("types")
    system, by = family.square_system(kind), argument.get("by")
    if by == "sign":
        return {"by": by} if _top_is_definite(system, family.size) else None
    if by in ("modular", "rational"):
        degree = _vanishing_degree(family, kind, by == "modular")
        return {"by": by, "degree": degree} if degree else None
    if by == "sos":
        holds = system.size <= MAX_UNKNOWNS and _sum_of_squares(argument).refutes(
            system, _inequalities(family, argument)
        )
        return argument if holds else None
    multipliers = fractions_in(argument, "multipliers")
    if by == "definite" and len(multipliers) == len(system.equations) and (least := _minimum(system, multipliers)):
        return {"by": by, "multipliers": texts(multipliers), "minimum": _shown(least)}
    return None


def _shown(value: fmpq) -> str:
    """To 12 digits. Stored certificates have them as a double prints them."""
    return f"{float(value):.12g}" if abs(magnitude(value)) < 1000 else decimal(value, 12)


@lru_cache(maxsize=64)
def _vanishing_degree(family: Family | Thetas, kind: str, modular: bool) -> int | None:
    """A search tries each type alone before it certifies them together, and elimination is slow."""
    system = family.square_system(kind)
    is_long = 9 <= system.size <= MAX_MODULAR and len(system.equations) > system.size and modular
    return apart(partial(vanishing_degree, system, family.size, modular), is_long)


def _sum_of_squares(argument: Proposal) -> SumOfSquares:
    degree, squares = argument.get("degree"), argument.get("squares")
    if type(degree) is not int or not 1 <= degree <= MAX_DEGREE or not isinstance(squares, list):
        raise Malformed("degree")
    change, mixing = (rows_in(argument.get(key)) for key in ("change", "mixing"))
    margin = rows_in([argument.get("margin")])[0]
    if not change or not mixing or len(margin) != 1:
        raise Malformed("sos")
    multipliers = rows_in(argument.get("multipliers"))
    return SumOfSquares(degree, fmpq_mat(change), fmpq_mat(mixing), multipliers, list(map(rows_in, squares)), margin[0])


def _inequalities(family: Family | Thetas, argument: Proposal) -> list[Form]:
    entries, forms = argument.get("inequalities"), []
    if not isinstance(entries, list):
        raise Malformed("inequalities")
    for entry in entries:
        if not isinstance(family, Thetas) or not isinstance(entry, dict) or entry.get("of") not in NONNEGATIVE:
            raise Malformed("inequalities")
        y, weight = fractions_in({"": [entry.get("point"), entry.get("weight")]}, "")
        if not 0 <= y <= 1 or weight <= 0:
            raise Malformed("inequalities")
        forms.append({term: value * weight for term, value in family.inequality(entry["of"], y).items()})
    return forms


def _top_is_definite(system: Quadratics, lead: int) -> bool:
    """Whether the top equation is a sum of squares that forces the end tap, the last of the q or a constant, to 0."""
    top = system.equations[-1] if system.equations else {}
    return (lead, lead) in top and all(i == j for i, j in top) and len({value > 0 for value in top.values()}) == 1


def _minimum(system: Quadratics, multipliers: list[fmpq]) -> fmpq | None:
    """The least value of the combined equations, if it is positive."""
    matrix = [[fmpq(0)] * (system.size + 1) for _ in range(system.size + 1)]
    for multiplier, form in zip(multipliers, system.equations, strict=True):
        for (i, j), value in form.items():
            matrix[i - 1][j - 1] += multiplier * value / 2
            matrix[j - 1][i - 1] += multiplier * value / 2
    diagonal = pivots(matrix)
    return diagonal[-1] if diagonal and diagonal[-1] > 0 else None
