"""The search for an argument that one type of square is impossible, from the cheapest kind up."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from flint import fmpq

from designer.algebra.numbers import magnitude
from designer.programs.numerics.balancing import Balanced
from designer.programs.numerics.sos import sums_of_squares
from designer.proofs.certificates.arguments import refutation
from designer.proofs.constraints.determinant import Thetas
from designer.proofs.constraints.family import Family

_MAX_RATIONAL = 5
"""With more unknowns, a sum of squares is quicker than elimination over the rationals."""


def argument_against(
    family: Family | Thetas, kind: str, places: Sequence[tuple[str, fmpq]] = ()
) -> dict[str, Any] | None:
    """A checked argument. `places` name theta or the diagonal, and a y where a real solution makes it negative."""
    arguments = _sums_of_squares(family, kind, places) if places else _arguments(family, kind)
    return next(filter(None, (refutation(family, kind, argument) for argument in arguments)), None)


def _arguments(family: Family | Thetas, kind: str) -> Iterator[dict[str, Any]]:
    yield {"by": "modular"}
    if family.square_system(kind).size <= _MAX_RATIONAL:
        yield {"by": "rational"}
    yield from _sums_of_squares(family, kind, ())


def _sums_of_squares(
    family: Family | Thetas, kind: str, places: Sequence[tuple[str, fmpq]]
) -> Iterator[dict[str, Any]]:
    if not (system := family.square_system(kind)).independent_numbers():
        return
    balanced, entries, matrices = Balanced(system, family.size), [], []
    for name, y in places:
        assert isinstance(family, Thetas)
        matrix = balanced.matrix(family.inequality(name, y))
        weight = fmpq(2) ** -magnitude(max(map(abs, matrix.entries())))
        entries.append({"of": name, "point": str(y), "weight": str(weight)})
        matrices.append(np.array((matrix * weight).tolist(), dtype=float))
    for degree in (2, 3, 4):
        with suppress(np.linalg.LinAlgError):
            for argument in sums_of_squares(balanced, degree, matrices):
                yield argument | {"inequalities": entries}
