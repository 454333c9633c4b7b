"""One table as the two trees of a pair, where the user says that it is one.

Left to itself, the reader takes four filters for the two sides of one bank. Kingsbury's trees even are a valid such
bank, since each is the other reversed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from designer.errors import InputError
from designer.formats.banks.reading import Choice, Options, Reading
from designer.formats.banks.roles import has_clear_lowpass, is_bank, table_reading
from designer.formats.vectors.columns import Table, counts
from designer.mending.validity import is_valid


def two_trees(choices: list[Choice], options: Options) -> list[Reading]:
    """A file's one choice as two valid banks, or else as two that look like banks. Empty if it is neither."""
    choice, *others = choices
    if others or choice.fault or choice.doubt:
        return []
    options = options.with_facts(choice.facts)
    fallback: list[Reading] = []
    for table in choice.tables:
        for parts in _partings(table, options):
            try:
                readings = [_tree(table, own, options).assuming(*choice.assumed) for own in parts]
            except InputError:
                continue
            if all(is_valid(reading.bank) for reading in readings):
                return readings
            if not fallback and all(has_clear_lowpass(reading.bank) for reading in readings):
                fallback = readings
    if fallback and is_bank(choice.tables, options):
        # A valid bank is not taken for a misprinted pair.
        return []
    return fallback


def _partings(table: Table, options: Options) -> Iterator[tuple[list[int], list[int]]]:
    """The positions of each tree's filters: one tree after the other, and then in turns."""
    filters = _filter_positions(table, options)
    half = len(filters) // 2
    if len(filters) == 2 * half >= 4:
        yield filters[:half], filters[half:]
        yield filters[::2], filters[1::2]


def _filter_positions(table: Table, options: Options) -> list[int]:
    kinds = options.roles or [column.kind for column in table.columns]
    if len(kinds) != len(table.columns):
        return []
    positions = [i for i, kind in enumerate(kinds) if kind not in ("index", "ignore")]
    has_unnamed_index = len(positions) % 2 and not kinds[0] and counts(table.columns[0].texts)
    return positions[1:] if has_unnamed_index else positions


def _tree(table: Table, own: Sequence[int], options: Options) -> Reading:
    """The bank of the filters at these positions, under the table's index. Its label says which they are."""
    filters = _filter_positions(table, options)
    kept = [i for i in range(len(table.columns)) if i in own or i not in filters]
    if options.roles:
        options = replace(options, roles=tuple(options.roles[i] for i in kept))
    if options.starts and len(options.starts) == len(filters):
        options = replace(options, starts=tuple(options.starts[filters.index(i)] for i in own))
    reading = table_reading([replace(table, columns=[table.columns[i] for i in kept])], options)
    titles = [table.columns[i].name or f"number {i + 1}" for i in own]
    return replace(reading, label=", ".join(titles))
