"""Dilation factors and matrices as users write them."""

import re
from typing import Any, TypeGuard

from designer.algebra.lattice import Lattice, Matrix, scalar_matrix
from designer.errors import InputError, quoted

MAX_DILATION = 64
"""The largest factor, |det M| and entry of M."""
MAX_DIMENSION = 3
MATRICES: dict[str, Matrix] = {"quincunx": ((1, 1), (1, -1)), "sqrt3": ((2, -1), (1, -2))}


def is_integer(value: object) -> TypeGuard[int]:
    """Whether it is a whole number, of Python's or of NumPy's."""
    return hasattr(value, "__index__") and not isinstance(value, bool) and not getattr(value, "ndim", 0)


def check_dilation(value: object) -> None:
    if not is_integer(value) or not 2 <= value <= MAX_DILATION:
        raise InputError(f"dilation must be a whole number from 2 to {MAX_DILATION}, not {quoted(value)}")


def check_dimension(value: object) -> None:
    if not is_integer(value) or not 1 <= value <= MAX_DIMENSION:
        raise InputError(f"dimension must be from 1 to {MAX_DIMENSION}, which is the limit, not {quoted(value)}")


def read_dilation(value: Any) -> Any:
    """A matrix, checked, from its name, its text or its rows; a factor from its text. Anything else stays as it is.

    >>> read_dilation("quincunx"), read_dilation("2,0; 0,3"), read_dilation("3")
    (((1, 1), (1, -1)), ((2, 0), (0, 3)), 3)
    """
    rows = value
    if isinstance(value, str):
        rows = MATRICES.get(value.strip().lower()) or _rows_of_text(value)
    elif getattr(value, "ndim", 0):
        rows = value.tolist()
    if not isinstance(rows, list | tuple):
        return value
    if not rows or not all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows):
        raise InputError(f"a dilation matrix must be square, as a list of rows, not {quoted(value)}")
    if not all(_is_whole(entry) for row in rows for entry in row):
        raise InputError(f"a dilation matrix must hold whole numbers, not {quoted(value)}")
    matrix = tuple(tuple(map(int, row)) for row in rows)
    if len(matrix) == 1:
        return matrix[0][0]
    return _checked(matrix)


def _is_whole(entry: object) -> bool:
    return is_integer(entry) or (isinstance(entry, float) and entry.is_integer())


def _rows_of_text(text: str) -> list[list[int]]:
    """Rows are parted by semicolons or by brackets, and entries by commas or spaces."""
    lines = re.sub(r"\]\s*,?\s*\[", ";", text).strip("[] ").split(";")
    rows = []
    for line in lines:
        cells = line.replace(",", " ").split()
        if not cells or not all(re.fullmatch(r"[+-]?[0-9]{1,9}", cell) for cell in cells):
            wanted = f'a whole number, {", ".join(MATRICES)} or a matrix such as "2,0;0,2"'
            raise InputError(f"dilation must be {wanted}, not {quoted(text)}")
        rows.append([int(cell) for cell in cells])
    return rows


def _checked(matrix: Matrix) -> Matrix:
    """The matrix, if it is a dilation within the limits."""
    check_dimension(len(matrix))
    if any(abs(entry) > MAX_DILATION for row in matrix for entry in row):
        raise InputError(f"an entry of the dilation matrix is larger than {MAX_DILATION}, which is the limit")
    lattice = Lattice(matrix)
    name = f"the dilation matrix {matrix_text(matrix)}"
    if not abs(lattice):
        raise InputError(f"{name} is singular")
    if not lattice.is_expanding:
        raise InputError(f"{name} is not expanding: every eigenvalue must be larger than 1 in size")
    if abs(lattice) > MAX_DILATION:
        raise InputError(f"{name} has |det| {abs(lattice)}; the limit is {MAX_DILATION}")
    return matrix


def matrix_of(dilation: object, dimension: int) -> Matrix:
    """The matrix that a dilation stands for in that many variables: a factor is a multiple of the identity."""
    read = read_dilation(dilation)
    if not isinstance(read, tuple):
        check_dilation(read)
        return _checked(scalar_matrix(int(read), dimension))
    if len(read) != dimension:
        raise InputError(f"the dilation matrix {matrix_text(read)} is for {len(read)} variables, not {dimension}")
    return read


def matrix_text(matrix: Matrix) -> str:
    """As the command line and the catalog write it. In one variable that is the factor."""
    rows = [",".join(map(str, row)) for row in matrix]
    return ";".join(rows)
