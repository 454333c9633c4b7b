"""Which of a file's vectors and matrices belong to one bank, and the ways to see those as a table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from designer.errors import quoted
from designer.formats.tables.cells import whole_number
from designer.formats.tables.sheet import Sheet
from designer.formats.vectors import names
from designer.formats.vectors.columns import Table, tables_of
from designer.formats.vectors.variables import NamedArray

Group = list[NamedArray]
_MAX_SIDES = 200
_MAX_STEPS = 4


def looks_low(taps: np.ndarray) -> bool:
    return bool(taps.sum() > 0.9 and taps.sum() > 0.1 * abs(taps).sum())


def _looks_high(taps: np.ndarray) -> bool:
    return bool(abs(taps.sum()) < 0.1 * abs(taps).sum())


def is_side(matrix: NamedArray) -> bool:
    """Whether its columns, or its rows, are a low-pass filter and high-pass filters."""
    ways = (matrix.numbers, matrix.numbers.T)
    return any(any(map(looks_low, lines)) and any(map(_looks_high, lines)) for lines in ways)


def holds_lowpass(array: NamedArray) -> bool:
    kind = array.kind
    if array.is_matrix:
        return (kind != "highpass" and array.numbers.sum() > 0.9) or is_side(array)
    if kind is not None:
        return kind == "lowpass"
    below = array.denominator.numbers.sum() if array.denominator else 1
    return looks_low(array.numbers / (below or 1))


def without_repeats(arrays: Group, used: frozenset[str]) -> Group:
    """Filters that stand both alone and in a list or a matrix, once: where their names say the most."""
    roots: dict[str, Group] = {}
    for array in arrays:
        roots.setdefault(array.root, []).append(array)
    lines = {root: {line for array in parts for line in _lines(array)} for root, parts in roots.items()}
    dropped: set[str] = set()
    for whole in (root for root in roots if root not in used and len(roots) <= _MAX_SIDES):
        placed = any(array.start is not None for array in roots[whole])
        members = [root for root in roots if root in used and lines[root] < lines[whole]]
        if names.is_role(whole):
            members = [root for root in members if names.kind_of(root) in (None, names.kind_of(whole))]
        count = sum(len(array.cells) for root in members for array in roots[root])
        covered = count == sum(len(array.cells) for array in roots[whole])
        lacks = not any(array.denominator for array in roots[whole])
        rational = {root for root in members if lacks and any(array.denominator for array in roots[root])}
        if covered and (rational or all(map(names.kind_of, members))) and not placed:
            dropped.add(whole)
        else:
            dropped |= set(members) - rational
    return [array for array in arrays if array.root not in dropped]


def _lines(array: NamedArray) -> list[tuple[str, ...]]:
    rows = [tuple(cell.text for cell in row) for row in array.rows]
    return [*rows, *zip(*rows, strict=True)] if array.is_matrix else [tuple(cell.text for cell in array.cells)]


def banks_of(arrays: Group, used: frozenset[str], is_valid: Callable[[Group], bool]) -> list[Group]:
    """The arrays of each bank. Each low-pass filter opens a side, and two sides may be one bank."""
    shared = [array for array in arrays if names.kind_of(array.name) in ("index", "theta")]
    steps = [a for a in arrays if a.name in used and not a.is_matrix and not names.is_filter_name(a.name)]
    sides = _sides([array for array in arrays if array not in shared + steps])
    if len(sides) < 2:
        return [arrays]
    groups = _paired(sides, used, lambda group: is_valid(group + shared))
    if len(groups) == 1:
        shared += [array for array in arrays if not any(array in side for side in sides) and array not in shared]
    return [[array for array in arrays if array in group + shared] for group in groups]


def _sides(arrays: Group) -> list[Group]:
    """Each low-pass filter, followed by the others whose names are nearest to its own."""
    lows = [array for array in arrays if holds_lowpass(array)]
    if not 2 <= len(lows) <= _MAX_SIDES:
        return []
    sides = {low: [low] for low in lows}
    heads = [low for low in lows if not low.is_matrix] or lows
    for array in arrays:
        if array not in sides:
            if (position := names.nearest(array.name, [head.name for head in heads])) is None:
                return []
            sides[heads[position]].append(array)
    return [side for side in sides.values() if len(side) > 1 or side[0].is_matrix]


def _paired(sides: list[Group], used: frozenset[str], is_valid: Callable[[Group], bool]) -> list[Group]:
    """Names pair two sides first, and then the identity."""
    groups, single = [], list(sides)
    for first, second in combinations(sides, 2):
        a, b = first[0].name, second[0].name
        if first in single and second in single and names.without_side(a) == names.without_side(b):
            # G and H may be two sides, or two banks.
            apart = not names.names_a_side(a + " " + b) and is_valid(first) and is_valid(second)
            if not apart or is_valid(first + second):
                groups.append(first + second)
                single = [side for side in single if side not in (first, second)]
    trees = [side for side in single if any(names.are_trees(side[0].name, other[0].name) for other in single)]
    # What only went into other variables is a step on the way.
    kept = [side for side in single if side in trees or not all(array.root in used for array in side)]
    single = kept if kept or groups else single
    if len(single) == 2 and not groups and not trees and _width(single[0]) & _width(single[1]):
        both = single[0] + single[1]
        valid = list(map(is_valid, single))
        if not any(valid) or (not all(valid) and is_valid(both)):
            return [both]
    lacking = [side for side in single if side not in trees and not is_valid(side)]
    for first, second in pairwise(lacking):
        if first in single and is_valid(first + second):
            groups.append(first + second)
            single = [side for side in single if side not in (first, second)]
    return sorted([*groups, *single], key=lambda group: [side[0] for side in sides].index(group[0]))


def _width(side: Group) -> set[int]:
    """How many filters it may have."""
    return set(side[0].numbers.shape) if side[0].is_matrix else {len(side)}


def views(group: Group, used: frozenset[str], starts: NamedArray | None, layout: str | None) -> Iterator[Table]:
    """The group as tables: first whole, then without vectors that only went into others."""
    ends = [array.name for array in group if array.root not in used]
    steps = [
        array
        for array in group
        if array.root in used and names.kind_of(array.name) in (None, "start") and "." not in array.name
        if not any(names.are_siblings(array.name, name) for name in ends)
    ]
    # A counter such as n = 0:3 is no index of the taps.
    group = [array for array in group if not (array.name in used and names.kind_of(array.name) == "index")]
    sizes = range(len(steps) + 1) if len(steps) <= _MAX_STEPS else (0, len(steps))
    for dropped in (subset for size in sizes for subset in combinations(steps, size)):
        notes = [f"{quoted(array.name)} only serves to compute others, and is no filter (--pick)" for array in dropped]
        for table in _tables([array for array in group if array not in dropped], layout):
            yield _placed(replace(table, assumed=[*notes, *table.assumed], partial=bool(dropped)), starts)


def _tables(group: Group, layout: str | None) -> Iterator[Table]:
    titles = _titles(group)
    matrices = [array for array in group if array.is_matrix]
    # Beside each other, as `lowpass` and a matrix `highpass`, the matrices all lie the same way round.
    ways = zip(*(tables_of(Sheet(array.rows), layout) for array in matrices), strict=False) if matrices else [()]
    for way in ways if group else ():
        columns = []
        for array, title in zip(group, titles, strict=True):
            if not array.is_matrix:
                columns.append(replace(array.column, name=title))
                continue
            for i, column in enumerate(way[matrices.index(array)].columns, 1):
                name = f"{title} {i}" if names.kind_of(title) or len(group) > 1 else column.name
                columns.append(replace(array.column, name=name, cells=column.cells))
        yield Table(columns, way[0].assumed, way[0].layout) if way else Table(columns)


def _titles(group: Sequence[NamedArray]) -> list[str]:
    """The names without those of the structures that hold them, where they still differ."""
    paths = [array.name.split(".") for array in group]
    # The last word of a path, with the positions in its list.
    lasts = [max((i for i, part in enumerate(path) if not part.isdecimal()), default=0) for path in paths]
    holders = {tuple(path[: last + 1]) for path, last in zip(paths, lasts, strict=True)}
    if len(holders) == 1 and (len(group) > 1 or group[0].is_matrix):
        # The list or matrix of all the filters may be called anything, even `wavelet`.
        return [" ".join(["filter", *path[lasts[0] + 1 :]]) for path in paths]
    titles = [
        " ".join([*filter(names.names_a_side, path[:last]), *path[last:]])
        for path, last in zip(paths, lasts, strict=True)
    ]
    return titles if len(set(titles)) == len(group) else [" ".join(path) for path in paths]


def _placed(table: Table, starts: NamedArray | None) -> Table:
    if starts is None:
        return table
    offsets = [whole_number(cell.text) for cell in starts.cells]
    if len(offsets) != len(table.columns) or None in offsets:
        return replace(table, fault=f"{quoted(starts.name)} does not give each filter a whole offset; see --pick")
    columns = [replace(column, start=start) for column, start in zip(table.columns, offsets, strict=True)]
    placing = f"{quoted(starts.name)} holds each filter's first power (--starts)"
    return replace(table, columns=columns, assumed=[*table.assumed, placing])
