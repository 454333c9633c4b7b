"""No symmetric low-pass filter of exactly this length has so few generators: g / u^v = c S^2 has no real solution.

With d - 1 generators the defect g is zero. With two at dilation 2 it is a square of one of four types (Petukhov 2003,
Theorem 1). Each type is refuted on its own.
"""

from typing import Any

from flint import fmpq

from designer.algebra.elimination import vanishing_degree
from designer.algebra.positivity import pivots
from designer.algebra.quadratics import Quadratics
from designer.banks.spec import Spec
from designer.proofs.certificates.fields import Certificate, Malformed, Proposal, fractions_in, length_in, texts
from designer.proofs.constraints.family import Family, family_of, square_is_necessary, square_types


def certify(spec: Spec, proposal: Proposal) -> Certificate | None:
    """The proposal has, for each type, one argument or a list of arguments to try."""
    length, cases = length_in(proposal), proposal.get("types")
    if not square_is_necessary(spec) or not isinstance(cases, dict) or set(cases) != set(square_types(spec)):
        return None
    family, proved = family_of(spec, length), {}
    for kind, arguments in cases.items():
        tried = (refutation(family, kind, one) for one in (arguments if isinstance(arguments, list) else [arguments]))
        if family.size < 0 or not (argument := next(filter(None, tried), None)):
            return None
        proved[kind] = argument
    return Certificate({"kind": "squares", "length": length, "types": proved}, [length])


def refutation(family: Family, kind: str, argument: object) -> dict[str, Any] | None:
    """The argument, completed, if it refutes this type."""
    if not isinstance(argument, dict):
        raise Malformed("types")
    system, by = family.square_system(kind), argument.get("by")
    if by == "sign":
        return {"by": by} if _top_is_definite(system, family.size) else None
    if by in ("modular", "rational"):
        degree = vanishing_degree(system, family.size, modular=by == "modular")
        return {"by": by, "degree": degree} if degree else None
    multipliers = fractions_in(argument, "multipliers")
    if by == "definite" and len(multipliers) == len(system.equations) and (least := _minimum(system, multipliers)):
        return {"by": by, "multipliers": texts(multipliers), "minimum": f"{float(least):.12g}"}
    return None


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
