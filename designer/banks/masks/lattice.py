"""Low-pass filters in several variables by name: box splines, the butterfly scheme and tensor products."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import prod

from flint import fmpq

from designer.algebra.lattice import Matrix, image, minus, scalar_matrix, symmetries
from designer.algebra.multivariate import Multivariate
from designer.banks.masks.line import is_plane_mask_name, named_mask
from designer.banks.tap_text import MAX_BOX_TAPS
from designer.errors import InputError, quoted

DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


def boxspline(multiplicities: tuple[int, ...], factor: int = 2) -> Multivariate:
    """The mask of the box spline with those multiplicities of DIRECTIONS, with its box at the origin."""
    a = Multivariate.constant(1, 2)
    for (x, y), count in zip(DIRECTIONS, multiplicities, strict=False):
        for _ in range(count):
            a = a * Multivariate({(k * x, k * y): fmpq(1, factor) for k in range(factor)}, 2)
    return a.shift((0, -a.start[1]))


def butterfly() -> Multivariate:
    """The interpolatory scheme of Dyn, Levin and Gregory, at the tension 1/16."""
    orbits = {(0, 0): fmpq(1, 4), (1, 0): fmpq(1, 8), (2, 1): fmpq(1, 32), (3, 1): fmpq(-1, 64)}
    group = symmetries("hexagonal", 2)
    return Multivariate({image(matrix, n): tap for n, tap in orbits.items() for matrix in group}, 2)


def factors_of(name: str, matrix: Matrix) -> list[int]:
    """The dilation along each axis for which a named mask is built: the matrix's own where it can be, and else 2."""
    diagonal = [row[i] for i, row in enumerate(matrix)]
    entries = sum(x != 0 for row in matrix for x in row)
    is_diagonal = entries == len(matrix) and min(diagonal) > 1
    is_scalar = len(set(diagonal)) == 1
    if is_diagonal and name != "butterfly" and (is_scalar or not is_plane_mask_name(name)):
        return diagonal
    return [2] * len(matrix)


@lru_cache(maxsize=16)
def named_lattice_mask(name: str, matrix: Matrix) -> Multivariate:
    """The low-pass filter that a name stands for. A name of one variable stands for the tensor product.

    >>> named_lattice_mask("boxspline:1,1,1", ((2, 0), (0, 2)))[1, 1]
    1/4
    """
    factors = factors_of(name, matrix)
    if not is_plane_mask_name(name):
        masks = [named_mask(name, factor) for factor in factors]
        _check_size(name, [mask.length for mask in masks])
        return Multivariate.tensor(masks)
    if len(matrix) != 2:
        raise InputError(f"{quoted(name)} is a filter in two variables, not {len(matrix)}")
    if name == "butterfly":
        return butterfly()
    if not re.fullmatch(r"boxspline:[0-9]{1,6}(, ?[0-9]{1,6}){2,3}", name):
        raise InputError(f"{quoted(name)} is not a low-pass filter; write butterfly, or boxspline:A,B,C or A,B,C,D")
    counts = tuple(map(int, name.partition(":")[2].split(",")))
    if sum(count > 0 for count in counts) < 2:
        raise InputError(f"{name}: a box spline needs at least two directions")
    _check_size(name, [(count + sum(counts[2:])) * (factors[0] - 1) + 1 for count in counts[:2]])
    return boxspline(counts, factors[0])


def named_power(name: str, matrix: Matrix) -> Multivariate:
    """|a|^2 of a named filter in any number of variables. It is exact, even where the filter is irrational."""
    if name.startswith("pseudospline:"):
        name = f"symmetric-{name}"
        return Multivariate.tensor([named_mask(name, factor) for factor in factors_of(name, matrix)])
    a = named_lattice_mask(name, matrix)
    return a * a.adjoint()


def _check_size(name: str, shape: list[int]) -> None:
    if prod(shape) > MAX_BOX_TAPS:
        raise InputError(f"{name} has {' x '.join(map(str, shape))} taps; the limit is {MAX_BOX_TAPS} in all")


def name_of(lowpass: Multivariate, matrix: Matrix, tolerance: fmpq) -> str | None:
    """The name of a tensor B-spline, a box spline or the butterfly mask, where the dilation is a scalar."""
    factor = matrix[0][0]
    if factor < 2 or matrix != scalar_matrix(factor, len(matrix)) or lowpass.length > 16:
        return None
    for name in _names_of_its_shape(lowpass, factor):
        mask = named_lattice_mask(name, matrix)
        aligned = mask.shift(minus(lowpass.start, mask.start))
        if (lowpass - aligned).peak() <= tolerance:
            return name
    return None


def _names_of_its_shape(lowpass: Multivariate, factor: int) -> Iterator[str]:
    """The names whose masks may have this filter's box, and its empty corners."""
    steps = [(side - 1) // (factor - 1) for side in lowpass.shape]
    if steps[0] and len(set(lowpass.shape)) == 1:
        yield f"bspline:{steps[0]}"
    if lowpass.dimension != 2:
        return
    # Each of the two diagonal directions leaves two corners of the box empty.
    has_diagonal = not lowpass[lowpass.start[0], lowpass.end[1]]
    has_antidiagonal = not lowpass[lowpass.start]
    for diagonal, antidiagonal in product(range(min(steps) + 1), repeat=2):
        across, up = [step - diagonal - antidiagonal for step in steps]
        counts = [across, up, diagonal, antidiagonal]
        has_its_corners = (diagonal > 0, antidiagonal > 0) == (has_diagonal, has_antidiagonal)
        if has_its_corners and min(counts) >= 0 and counts.count(0) < 3:
            yield "boxspline:" + ",".join(map(str, counts)).removesuffix(",0")
    if lowpass.shape == (7, 7) and factor == 2:
        yield "butterfly"
