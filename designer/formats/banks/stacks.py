"""A file's arrays as filters in several variables: matrices one by one, or stacked along a first or last axis."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import prod

import numpy as np

from designer.algebra.lattice import Point
from designer.banks.dilations import MAX_DIMENSION, read_dilation
from designer.banks.tap_text import MAX_BOX_TAPS
from designer.errors import InputError, quoted
from designer.formats.banks import groups
from designer.formats.banks.reading import Options, stated_dilation
from designer.formats.banks.roles import is_bank
from designer.formats.scope import Scope
from designer.formats.tables.cells import is_number, whole_number
from designer.formats.vectors import names
from designer.formats.vectors.variables import Contents, NamedArray, matrix_text_of

_OFFSETS = ("start", "starts", "offset", "offsets")
_MATRIX_NAME = re.compile("[MDQA]|dil")


def lone_matrix(contents: Contents, used: frozenset[str]) -> NamedArray | None:
    """The one matrix that a file comes to, as a filter. It may as well be a table."""
    ends = [array for array in contents.arrays if array.root not in used] or contents.arrays
    if len(ends) != 1 or not ends[0].is_matrix or (ends[0].whole and len(_squeezed(ends[0].whole)) > 2):
        return None
    (matrix,) = ends
    if len(matrix.cells) > MAX_BOX_TAPS or not all(is_number(cell.text) for cell in matrix.cells):
        return None
    with suppress(InputError):
        f = _filter(matrix, matrix.name, _positions(matrix, _squeezed(matrix)))
        return _placed(replace(contents, arrays=[f])).arrays[0]
    return None


def as_stack(contents: Contents, scope: Scope, options: Options, alone: bool) -> Contents | None:
    """The contents with one array for each filter; None if the filters have one variable.

    They have several if that is stated. Otherwise a valid bank in one variable stays one, and they have several if no
    matrix can be a table of filters, or if the bank is then valid.
    """
    arrays = list({id(array.whole or array): array.whole or array for array in contents.arrays}.values())
    has_matrices = any(len(_squeezed(array)) > 1 for array in arrays)
    is_indexed = sum(array.kind == "index" for array in arrays) > 1
    is_stated = isinstance(stated_dilation(contents.facts.get("dilation")), tuple)
    is_oriented = options.is_lattice and (is_stated or not alone) and any(len(array.shape) > 1 for array in arrays)
    if options.dimension == 1 or (is_indexed and not has_matrices) or not (has_matrices or is_oriented):
        return None
    tables = groups.without_repeats(contents.arrays, scope.used)
    contents = _with_dilation(replace(contents, arrays=arrays))
    if not options.is_lattice and "dilation" in contents.facts:
        options = options.with_facts(contents.facts)
    ways = sorted(_ways(contents, scope, options), key=lambda way: (not alone and len(way.arrays) < 2, _oddness(way)))
    if not ways:
        if options.is_lattice or any(len(_squeezed(array)) > MAX_DIMENSION + 1 for array in arrays):
            shape = max((array.shape for array in arrays), key=len)
            raise InputError(f"an array of shape {shape} holds no filters in {options.dimension or '1 to 3'} variables")
        return None

    def holds(way: Contents) -> bool:
        with suppress(InputError):
            group = groups.without_repeats(_placed(way).arrays, scope.used)
            return any(map(_is_high, group)) and is_bank(groups.views(group, scope.used, None, None), options)
        return False

    def is_table(group: list[NamedArray]) -> bool:
        """Whether they are a valid bank in one variable."""
        has_side = any(array.is_matrix and groups.is_side(array) for array in group)
        return has_side and is_bank(groups.views(group, scope.used, contents.starts, options.layout), options)

    rivals = [way for way in ways if _oddness(way) == _oddness(ways[0])]
    if options.is_lattice:
        return _placed(next(filter(holds, rivals), ways[0]) if len(rivals) > 1 else ways[0])
    if any(array.whole and not array.is_list and len(_squeezed(array.whole)) > 2 for array in tables):
        # An array of three axes is a stack, unless it is the two sides of a bank in one variable.
        best = next(filter(holds, rivals), None)
        return None if not best and len(tables) == 2 and is_table(tables) else _placed(best or ways[0])
    if not any(map(_is_solid, ways[0].arrays)) or is_table(tables):
        return None
    is_sure = _is_no_table(ways[0].arrays) and not any(is_table([array]) for array in tables[:2])
    best = next(filter(holds, rivals), ways[0] if is_sure else None)
    return best and _placed(best)


def _with_dilation(contents: Contents) -> Contents:
    """A matrix M of whole numbers that stands beside other matrices is the dilation, if it can be one."""
    for array in contents.arrays if "dilation" not in contents.facts else ():
        others = [other for other in contents.arrays if other is not array]
        if array.is_matrix and _MATRIX_NAME.fullmatch(array.name) and any(map(_is_mask, others)):
            with suppress(InputError):
                read_dilation(text := matrix_text_of(array))
                assumed = [*contents.assumed, f"{quoted(array.name)} is the dilation matrix (--pick)"]
                return replace(contents, arrays=others, facts=contents.facts | {"dilation": text}, assumed=assumed)
    return contents


def _ways(contents: Contents, scope: Scope, options: Options) -> Iterator[Contents]:
    """One for each number of variables and each place of the channels' axis that the arrays allow."""
    # Vectors that matrices are made of, as in h' * h, are no filters themselves.
    arrays = [
        a for a in contents.arrays if len(_squeezed(a)) > 1 or a.root not in scope.used or _is_listed(a, contents)
    ]
    depth = max((len(_squeezed(array)) for array in arrays), default=0)
    for dimension in [options.dimension] if options.dimension else range(2, max(depth, 2) + 1):
        if depth > dimension + 1 or dimension > MAX_DIMENSION:
            continue
        is_stacked = any(len(_fitted(array, dimension)) > dimension for array in arrays)
        for layout, place in (("rows", "first"), ("columns", "last"))[: 1 + is_stacked]:
            if is_stacked and options.layout not in (None, layout):
                continue
            filters = [f for array in arrays for f in _filters(array, dimension, place)]
            assumed = [f"the filters have {dimension} variables, in the order of the arrays' axes (--dimension)"]
            assumed += [f"the {place} axis counts the filters (--layout {layout})"] if is_stacked else []
            if short := [array.name for array in arrays if len(array.shape) == 1]:
                assumed.append(f"{quoted(short[0])} has one axis, which is taken for the last")
            yield replace(contents, arrays=filters, assumed=[*contents.assumed, *assumed])


def _is_listed(array: NamedArray, contents: Contents) -> bool:
    """Whether it is named as a matrix is, as k1 beside k0."""
    return any(other.is_matrix and names.are_siblings(array.name, other.name) for other in contents.arrays)


def _squeezed(array: NamedArray) -> Point:
    return tuple(side for side in array.shape or (len(array.cells),) if side > 1)


def _fitted(array: NamedArray, dimension: int) -> Point:
    """The shape of a filter or of a stack. Spare axes of length 1 go, as those of PyTorch's weights."""
    shape = list(array.shape or (len(array.cells),))
    while len(shape) > dimension + 1 and 1 in shape:
        shape.remove(1)
    # A plain vector is a row, and MATLAB leaves out the last axes where their length is 1.
    spare = (1,) * (dimension - len(shape))
    return (*spare, *shape) if len(shape) == 1 else (*shape, *spare)


def _positions(array: NamedArray, shape: Point) -> np.ndarray:
    """Those of its cells, as an array of that shape."""
    return np.arange(len(array.cells)).reshape(shape)


def _filters(array: NamedArray, dimension: int, place: str) -> list[NamedArray]:
    positions = _positions(array, _fitted(array, dimension))
    if positions.ndim == dimension:
        return [_filter(array, array.name, positions)]
    layers = np.moveaxis(positions, 0 if place == "first" else -1, 0)
    return [_filter(array, f"{array.name}.{i}".lstrip("."), layer) for i, layer in enumerate(layers, 1)]


def _filter(array: NamedArray, name: str, positions: np.ndarray) -> NamedArray:
    cells = array.cells
    start = None if array.start is None else (array.start,) * positions.ndim
    return NamedArray(
        name, [[cells[i] for i in positions.flat]], start, box=positions.shape, denominator=array.denominator
    )


def _placed(contents: Contents) -> Contents:
    """With each filter at the offset that is named after it, after its stack or structure, or after none."""
    owned: dict[str | None, list[NamedArray]] = {}
    for f in contents.arrays:
        owner = f.name.rpartition(".")[0]
        keys = [f"{stem}{word}" for stem in (f"{f.name}_", f"{owner}_", f"{owner}.", "") for word in _OFFSETS]
        is_shared = f.kind != "theta" and f.start is None
        key = next((key for key in (keys if is_shared else keys[: len(_OFFSETS)]) if key in contents.points), None)
        owned.setdefault(key, []).append(f)
    if contents.starts and list(owned) == [None] and all(f.start is None for f in owned[None]):
        owned = {contents.starts.name: owned[None]}
    placed = {f.name: f for key, group in owned.items() for f in (_at(group, contents.points[key]) if key else group)}
    return replace(contents, arrays=[placed[f.name] for f in contents.arrays], starts=None)


def _at(filters: list[NamedArray], offsets: NamedArray) -> list[NamedArray]:
    """The filters at one point for all, or at the rows of a matrix."""
    dimension, numbers = len(filters[0].box or ()), [whole_number(cell.text) for cell in offsets.cells]
    points = [tuple(numbers[i : i + dimension]) for i in range(0, len(numbers), dimension)]
    fits = len(numbers) == dimension or (len(points) == len(filters) and len(offsets.rows[0]) == dimension)
    if None in numbers or not fits:
        raise InputError(f"{quoted(offsets.name)} does not give each filter a point of {dimension} whole numbers")
    return [replace(f, start=points[i % len(points)]) for i, f in enumerate(filters)]


def _is_solid(f: NamedArray) -> bool:
    """Whether it is more than a line of taps."""
    return f.box is not None and prod(f.box) > max(f.box)


def _is_high(f: NamedArray) -> bool:
    return bool(abs(f.numbers.sum()) <= 0.02 * abs(f.numbers).sum())


def _is_mask(array: NamedArray) -> bool:
    return groups.looks_low(array.numbers) and not (array.is_matrix and groups.is_side(array))


def _oddness(way: Contents) -> float:
    """0 if one filter is low-pass and the others sum to 0."""
    filters = [f for f in way.arrays if f.kind != "theta"]
    lows = sum(groups.looks_low(f.numbers) for f in filters)
    highs = sum(map(_is_high, filters))
    return (abs(lows - 1) + 2 * (len(filters) - lows - highs)) / max(len(filters), 1)


def _is_no_table(filters: list[NamedArray]) -> bool:
    """Whether a low-pass array has no high-pass rows or columns, and has three axes or a high-pass matrix beside it."""

    def slices(f: NamedArray) -> list[NamedArray]:
        width = f.box[-1] if f.box else 1
        rows = [f.rows[0][i : i + width] for i in range(0, len(f.rows[0]), width)]
        height = f.box[-2] if f.box else 1
        return [NamedArray(f.name, rows[i : i + height]) for i in range(0, len(rows), height)]

    solid = list(filter(_is_solid, filters))
    lows = [f for f in solid if groups.looks_low(f.numbers) and not any(map(groups.is_side, slices(f)))]
    return bool(lows) and (len(lows[0].box or ()) > 2 or any(map(_is_high, solid)))
