import random

import pytest
from flint import fmpq

from designer.algebra.laurent import ONE, Laurent, Z
from designer.algebra.polynomial_matrices import determinant, dot, extend, solve

NOISE = fmpq(1, 2**400)


def random_matrix(rng, rows, columns):
    return [
        [Laurent([rng.randint(-9, 9) for _ in range(3)], rng.randint(-1, 1)) for _ in range(columns)]
        for _ in range(rows)
    ]


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_solve_recovers_the_unknowns(size):
    *rows, unknowns = random_matrix(random.Random(size), size + 1, size)
    assert solve(rows, [dot(row, unknowns) for row in rows]) == unknowns


def test_determinant_with_a_zero_pivot_and_of_a_singular_matrix():
    assert determinant([[Laurent(), 1 + Z], [Z, ONE]]) in (Z + Z * Z, -Z - Z * Z)
    assert not determinant([[ONE, Z], [1 + Z, Z + Z * Z]])
    with pytest.raises(ArithmeticError):
        solve([[1 + Z]], [ONE])


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (1, 4), (2, 3), (2, 5), (3, 4)])
def test_the_extension_is_unimodular(rows, columns):
    matrix = random_matrix(random.Random(columns), rows, columns)
    extension = extend(matrix, NOISE)

    def is_identity(left, right):
        return not any(
            (dot(r, c) - int(i == j)).cleaned(NOISE) for i, r in enumerate(left) for j, c in enumerate(right)
        )

    assert len(extension.rows) == len(extension.kernel) == columns - rows
    assert is_identity(matrix, extension.right_inverse + extension.kernel)
    assert is_identity(extension.rows, extension.kernel)
    assert determinant(matrix + extension.rows).cleaned(NOISE).length == 1


def test_a_common_zero_has_no_extension():
    with pytest.raises(ArithmeticError):
        extend([[1 - Z * Z, (1 + Z) ** 3]], NOISE)
