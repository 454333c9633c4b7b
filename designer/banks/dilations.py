"""Dilation factors and matrices as users write them."""

import re
from typing import Any

from designer.algebra.lattice import Lattice, Matrix, scalar_matrix
from designer.errors import InputError, quoted

MAX_DILATION = 64
"""The largest factor, |det M| and entry of M."""
MAX_DIMENSION = 3
MATRICES: dict[str, Matrix] = {"quincunx": ((1, 1), (1, -1)), "sqrt3": ((2, -1), (1, -2))}


def is_integer(value: object) -> bool:
    return hasattr(value, "__index__") and not isinstance(value, bool) and not getattr(value, "ndim", 0)


def check_dilation(value: Any) -> None:
    if not is_integer(value) or not 2 <= value <= MAX_DILATION:
        raise InputError(f"dilation must be a whole number from 2 to {MAX_DILATION}, not {quoted(value)}")


def read_dilation(value: Any) -> Any:
    """A matrix, checked, from its name, its text or its rows; a factor from its text. Anything else stays as it is.

    >>> read_dilation("quincunx"), read_dilation("2,0; 0,3"), read_dilation("3")
    (((1, 1), (1, -1)), ((2, 0), (0, 3)), 3)
    """
    rows = value.tolist() if getattr(value, "ndim", 0) else value
    if isinstance(value, str):
        if (name := value.strip().lower()) in MATRICES:
            return MATRICES[name]
        lines = re.sub(r"\]\s*,?\s*\[", ";", value).strip("[] ").split(";")
        cells = [line.replace(",", " ").split() for line in lines]
        if not all(row and all(re.fullmatch(r"[+-]?[0-9]{1,9}", cell) for cell in row) for row in cells):
            wanted = f'a whole number, {", ".join(MATRICES)} or a matrix such as "2,0;0,2"'
            raise InputError(f"dilation must be {wanted}, not {quoted(value)}")
        rows = [list(map(int, row)) for row in cells]
    if not isinstance(rows, list | tuple):
        return value
    if not rows or not all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows):
        raise InputError(f"a dilation matrix must be square, as a list of rows, not {quoted(value)}")
    if not all(is_integer(x) or (isinstance(x, float) and x.is_integer()) for row in rows for x in row):
        raise InputError(f"a dilation matrix must hold whole numbers, not {quoted(value)}")
    return int(rows[0][0]) if len(rows) == 1 else _checked(tuple(tuple(map(int, row)) for row in rows))


def _checked(matrix: Matrix) -> Matrix:
    check_dimension(len(matrix))
    if any(abs(x) > MAX_DILATION for row in matrix for x in row):
        raise InputError(f"an entry of the dilation matrix is larger than {MAX_DILATION}, which is the limit")
    lattice, name = Lattice(matrix), f"the dilation matrix {matrix_text(matrix)}"
    if not abs(lattice):
        raise InputError(f"{name} is singular")
    if not lattice.is_expanding:
        raise InputError(f"{name} is not expanding: every eigenvalue must be larger than 1 in size")
    if abs(lattice) > MAX_DILATION:
        raise InputError(f"{name} has |det| {abs(lattice)}; the limit is {MAX_DILATION}")
    return matrix


def check_dimension(value: Any) -> None:
    if not is_integer(value) or not 1 <= value <= MAX_DIMENSION:
        raise InputError(f"dimension must be from 1 to {MAX_DIMENSION}, which is the limit, not {quoted(value)}")


def matrix_of(dilation: Any, dimension: int) -> Matrix:
    """The matrix that a dilation stands for in that many variables: a factor is a multiple of the identity."""
    if not isinstance(dilation := read_dilation(dilation), tuple):
        check_dilation(dilation)
        return _checked(scalar_matrix(int(dilation), dimension))
    if len(dilation) != dimension:
        raise InputError(
            f"the dilation matrix {matrix_text(dilation)} is for {len(dilation)} variables, not {dimension}"
        )
    return dilation


def matrix_text(matrix: Matrix) -> str:
    """As the command line and the catalog write it."""
    return ";".join(",".join(map(str, row)) for row in matrix)


def dilation_text(holder: Any) -> str:
    """That of a bank or a spec: its matrix, or else its factor."""
    return matrix_text(holder.matrix) if holder.matrix else str(holder.dilation)
