"""From columns to a bank: which is the index, which the low-pass filter, and what the dilation is.

Where a table can be read in several ways, the identity decides. If no reading is valid, the one that looks like a bank
is taken, so that it can be diagnosed.
"""

import cmath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from designer.algebra.lattice import Point, minus
from designer.banks.bank import MAX_GENERATORS, Bank, lattice_of, residual
from designer.banks.dilations import MAX_DILATION, is_integer, matrix_of
from designer.banks.filter import Filter, multivariate, polynomial, symbol
from designer.errors import InputError, quoted
from designer.formats.banks.lattices import dilations_for
from designer.formats.banks.reading import FilterReading, Options, Reading
from designer.formats.normalisation import normalised, recognised, total_of, value_of
from designer.formats.tables.cells import is_number
from designer.formats.tables.sheet import GAP
from designer.formats.vectors import names
from designer.formats.vectors.columns import Column, Table, counts, index_of
from designer.formats.vectors.denominators import with_denominators
from designer.mending.taps import power_text, reflected, shifted
from designer.mending.validity import is_valid

_Entry = tuple[Column, Filter]


@dataclass(frozen=True)
class _Candidate:
    reading: Reading
    doubt: str | None
    """Why it must not be taken on trust, unless it is valid."""

    @property
    def oddness(self) -> float:
        """0 where the low-pass filters sum to 1 and the high-pass filters to 0."""
        bank = self.reading.bank
        low = [min(1, abs(total_of(side[0]) - 1)) for side in (bank.synthesis, bank.analysis)]
        high = [_mean_share(f) for f in (*bank.synthesis[1:], *bank.analysis[1:])]
        return sum(low) / 2 + sum(high) / len(high)


def table_reading(tables: Iterable[Table], options: Options) -> Reading:
    candidates, errors = [], []
    for table in tables:
        try:
            found: Iterable[_Candidate] = _candidates(table, options)
            if any(column.box for column in table.columns):
                # With the wrong offsets a bank may be valid for a finer lattice.
                found = sorted(found, key=lambda candidate: -candidate.reading.bank.dilation)
            for candidate in found:
                if is_valid(candidate.reading.bank):
                    return candidate.reading
                candidates.append((table, candidate))
        except InputError as error:
            errors.append((len(candidates), error))
    if not candidates:
        no_banks = [error for _, error in errors if "are no bank" in str(error)]
        raise [*no_banks, *(error for _, error in errors), InputError("the file holds no filters")][0]
    table, best = min(candidates, key=lambda pair: round(pair[1].oddness, 2))
    if errors and errors[0][0] == 0 and best.oddness > 0.05:
        raise errors[0][1]
    rivals = (other for source, other in candidates if source.layout != table.layout)
    if any(other.oddness < best.oddness + 0.1 and other.reading.bank != best.reading.bank for other in rivals):
        raise InputError("no reading is a valid bank, and the filters may be the columns or the rows; give --layout")
    if best.doubt:
        raise InputError(best.doubt)
    # Of the ways to set two sides against each other, the one that comes nearest.
    alike = [other.reading for source, other in candidates if source is table and other.oddness <= best.oddness + 1e-9]
    alike = [reading for reading in alike if lattice_of(reading.bank) == lattice_of(best.reading.bank)]
    return min(alike, key=lambda reading: round(float(min(residual(reading.bank), 10**6)), 6))


def is_bank(tables: Iterable[Table], options: Options) -> bool:
    """Whether some reading is a valid bank."""
    try:
        return is_valid(table_reading(tables, options).bank)
    except InputError:
        return False


def lone_filter(tables: list[Table], options: Options) -> FilterReading | None:
    """The filter of a table that holds just one."""
    for table in tables:
        if table.fault or (options.roles and len(options.roles) != len(table.columns)):
            continue
        named, pairing = _named(table.columns, options)
        columns = [column for column in named if column.kind != "index" and any(map(is_number, column.texts))]
        index = [column for column in named if column.kind == "index"]
        counter = len(columns) == 2 and not index and not columns[0].kind and not columns[0].name[:1].isalpha()
        if counter and not columns[0].box and counts(columns[0].texts):
            index = [columns.pop(0)]
        if len(columns) == 1:
            if doubt := _gap_doubt([*index, *columns]):
                raise InputError(doubt)
            ((_, f),), placing = next(_placements(columns, _axes(index, options), options))
            # With the low-pass filter left out as a mere step, a high-pass filter may be all that remains.
            if _mean_share(f) > 0.01 or not table.partial:
                return FilterReading(f, (*table.assumed, *pairing, *placing))
    return None


def has_clear_lowpass(bank: Bank) -> bool:
    """Whether the filters that were taken for high-pass ones are such."""
    return is_valid(bank) or all(_mean_share(f) < 0.1 for f in (*bank.synthesis[1:], *bank.analysis[1:]))


def _candidates(table: Table, options: Options) -> Iterator[_Candidate]:
    if table.fault:
        raise InputError(table.fault)
    columns, pairing = _named(table.columns, options)
    assumed = [*table.assumed, *pairing]
    if len(columns) > 2 * MAX_GENERATORS + 4:
        raise InputError(f"{len(columns)} {table.layout} are too many filters for a bank; see --layout and --pick")
    if options.roles is None:
        for column in [c for c in columns if not c.kind and not any(map(is_number, c.texts))]:
            assumed.append(f"{_title(column, table)} holds no numbers, and is ignored")
            columns.remove(column)
    choices = [_axes([column for column in columns if column.kind == "index"], options)]
    if not choices[0] and len(columns) > 2 and not (columns[0].kind or columns[0].box) and counts(columns[0].texts):
        choices.insert(0, columns[:1])
    for index in choices:
        taps = [column for column in columns if all(column is not axis for axis in index) and column.kind != "index"]
        loose = not index and options.starts is None and all(column.start is None for column in taps)
        for entries, placing in _placements(taps, index, options):
            for bank, sorting in _banks(entries, table, loose):
                for dilation, guess in _dilations(bank, options):
                    scaled, scaling = normalised(replace(bank, dilation=dilation), options.normalisation)
                    lines = (*assumed, *placing, *sorting, *guess, *scaling)
                    yield _Candidate(Reading(scaled, lines, written=bank.lowpass), _gap_doubt(taps))


def _named(columns: list[Column], options: Options) -> tuple[list[Column], list[str]]:
    """The columns under their roles, with the denominators joined to their filters; and what that assumed."""
    if options.roles is None:
        return with_denominators(columns)
    if len(options.roles) != len(columns):
        raise InputError(f"--roles names {len(options.roles)} filters, but the table has {len(columns)}")
    named: list[Column] = []
    for column, role in zip(columns, options.roles, strict=True):
        if role == "denominator":
            if not named or named[-1].kind == "index" or named[-1].denominator:
                raise InputError("in --roles each denominator must follow its own filter")
            named[-1] = replace(named[-1], denominator=replace(column, name=role))
        elif role != "ignore":
            named.append(replace(column, name=role))
    return named, []


def _axes(index: list[Column], options: Options) -> list[Column]:
    """Of the columns that count, those that place the taps: all if the first repeats, as in several variables."""
    repeats = index and len(set(texts := list(filter(None, index[0].texts)))) < len(texts)
    is_numbered = [column.name[-1:] for column in index[:2]] == ["1", "2"]
    return index if repeats or is_numbered or len(index) == options.dimension else index[:1]


def _title(column: Column, table: Table) -> str:
    position = next(i for i, other in enumerate(table.columns, 1) if other.cells is column.cells)
    return quoted(column.name) if column.name else f"number {position}"


def _gap_doubt(columns: list[Column]) -> str | None:
    for text, place in (cell for column in columns for cell in column.cells):
        if GAP.fullmatch(text) and any(map(str.isalpha, text)):
            return f"{place}: {quoted(text)} is not a number; if it only pads a short filter, write 0 or nothing"
    return None


def _placements(
    columns: list[Column], index: list[Column], options: Options
) -> Iterator[tuple[list[_Entry], list[str]]]:
    """The ways to put each column's filter at its offset."""
    dimension = max((len(column.box) for column in columns if column.box), default=1)
    if options.starts is not None:
        if len(index) > 1:
            raise InputError("the table gives each tap's point, so --starts does not apply")
        starts = _starts(options.starts, len(columns), dimension)
        yield [(c, replace(c, start=start).filter()) for c, start in zip(columns, starts, strict=True)], []
    elif index:
        powers = index_of(index)
        guessed = [] if index[0].kind else ["the whole numbers that come first are the index (--roles)"]
        yield [(column, column.filter(powers)) for column in columns], guessed
    else:
        entries = [(column, column.filter()) for column in columns]
        unplaced = [column for column in columns if column.start is None]
        first = f"with no index, the first place is {power_text((0,) * dimension)} in every filter (--starts)"
        theta = ["theta is centred on z^0 (--starts)"] if any(column.kind == "theta" for column in unplaced) else []
        entries = [(c, _centred(f) if c.kind == "theta" and c.start is None else f) for c, f in entries]
        yield entries, [first, *theta] if unplaced else []
        # Filters for images are mostly laid on their centres, which for an even side may be taken two ways.
        boxes = {column.box for column in unplaced if column.box and column.kind != "theta"}
        for late, word in ((0, "later"), (1, "earlier")) if len(boxes) > 1 else ():
            moves = {box: tuple(-((side - late) // 2) for side in box) for box in boxes}
            even = f", the {word} one on an even side" if any(side % 2 == 0 for box in boxes for side in box) else ""
            centred = [
                (c, shifted(f, moves[c.box]) if c.box and c.start is None and c.kind != "theta" else f)
                for c, f in entries
            ]
            if even or not late:
                yield centred, [f"each filter's middle tap is at the origin{even} (--starts)", *theta]


def _starts(given: tuple[Any, ...], count: int, dimension: int) -> list[Any]:
    """An offset for each filter, from one for all or one each. Points may be written out flat."""
    flat = [x for start in given for x in (start if isinstance(start, list | tuple) else [start])]
    if len(flat) not in (dimension, dimension * count):
        if dimension > 1:
            raise InputError(
                f"--starts gives {len(flat)} numbers; give {dimension} for all filters, or for each of {count}"
            )
        raise InputError(f"--starts gives {len(flat)} offsets, but the table has {count} filters")
    if not all(map(is_integer, flat)):
        raise InputError(f"--starts must be whole numbers, not {quoted(given)}")
    points = [tuple(flat[i : i + dimension]) if dimension > 1 else flat[i] for i in range(0, len(flat), dimension)]
    return points * (count // len(points))


def _centred(f: Filter) -> Filter:
    middle = minus(tuple(-(side // 2) for side in f.shape), multivariate(f.numerator).start)
    # A denominator's own centre counts against the numerator's.
    return shifted(f, (middle[0] + f.denominator.corner[0] + f.denominator.length // 2,) if f.denominator else middle)


def _mean_share(f: Filter) -> float:
    """How much of a filter's weight is in its sum: near 1 for a low-pass filter, 0 for a high-pass one."""
    taps = polynomial(f.numerator)
    return abs(float(taps(1))) / (sum(abs(float(tap)) for tap in taps) or 1)


def _banks(entries: list[_Entry], table: Table, loose: bool) -> Iterator[tuple[Bank, list[str]]]:
    """The ways to give the filters their roles: by name where they have one, else by their sums.

    `loose` says that the file gives no offsets, so that nothing tells how two sides lie against each other.
    """
    assumed = []
    theta = next((f for column, f in entries if column.kind == "theta"), None)
    entries = [entry for entry in entries if entry[0].kind != "theta"]
    if {"lowpass", "highpass"} <= {column.kind for column, _ in entries}:
        for entry in [entry for entry in entries if not entry[0].kind and _mean_share(entry[1]) > 0.01]:
            assumed.append(f"{_title(entry[0], table)} is not a filter, and is ignored (--roles)")
            entries.remove(entry)
    if len(entries) < 2:
        raise InputError("the file holds fewer than two filters, so no bank; give a lone filter to `search --lowpass`")
    # One side of a bi-frame may have high-pass filters that do not sum to 0, but never both.
    lows = sum(_looks_low(f) for _, f in entries)
    is_scaled = all(total_of(f) < 2.1 for _, f in entries)
    if lows > len(entries) / 2 + 1 and is_scaled and not any(column.kind == "highpass" for column, _ in entries):
        cause = f"{lows} of its {len(entries)} filters are low-pass filters, so they are no bank"
        raise InputError(f"{cause}; give one to `search --lowpass`, with --pick NAME or --roles lowpass,ignore,...")
    primal, dual = ([entry for entry in entries if names.is_dual(entry[0].name) == side] for side in (False, True))
    if primal and dual:
        backwards = any(names.runs_backwards(column.name) for column, _ in dual)
        yield _bank(primal, dual, theta, _window(dual) if backwards else None, assumed, table)
        # A table with "dual" in its headings follows our own convention; toolboxes convolve.
        is_ragged = len({len(column.cells) for column, _ in entries}) > 1
        if loose and (backwards or is_ragged or not any("dual" in column.name.lower() for column, _ in dual)):
            yield from (_bank(primal, dual, theta, ends, assumed, table) for ends in _mirrors(primal, dual, loose))
        return
    for first, second in _two_sides(entries):
        a, b = (next(column for column, f in side if _is_low(column, f)) for side in (first, second))
        hinted = names.hints_analysis(a.name) != names.hints_analysis(b.name)
        # MATLAB and PyWavelets list the analysis side first, and where it is h, the synthesis side is g or f.
        swapped = names.hints_analysis(b.name) if hinted else (a.name[:1] + b.name[:1]).lower() in ("gh", "fh")
        analysis, synthesis = (second, first) if swapped else (first, second)
        ways: list[tuple[list[_Entry], list[_Entry], Point | None]]
        ways = [(synthesis, analysis, None) if hinted else (first, second, None)]
        ways += [(synthesis, analysis, ends) for ends in _mirrors(synthesis, analysis, loose)]
        for primal, dual, ends in ways:
            opener = _title(a if dual is first else b, table)
            paired = f"two filters are low-pass; {opener} is that of the analysis side (--roles)"
            yield _bank(primal, dual, theta, ends, [*assumed, paired], table)
    yield _bank(entries, [], theta, None, assumed, table)


def _two_sides(entries: list[_Entry]) -> list[tuple[list[_Entry], list[_Entry]]]:
    """Where two filters are low-pass, the ways to share out the others: by position, and by their names."""
    lows = [i for i, entry in enumerate(entries) if _is_low(*entry)]
    half = len(entries) // 2
    if len(lows) != 2 or not len(entries) == 2 * half >= 4:
        return []
    ways = []
    if lows in ([0, half], [0, 1]):
        ways.append((entries[:half], entries[half:]) if lows[1] == half else (entries[::2], entries[1::2]))
    homes = [names.nearest(column.name, [entries[i][0].name for i in lows]) for column, _ in entries]
    first, second = ([entry for entry, home in zip(entries, homes, strict=True) if home == side] for side in (0, 1))
    return [*ways, (first, second)] if len(first) == len(second) == half and (first, second) not in ways else ways


def _window(dual: list[_Entry]) -> Point:
    """The sum of the first and the last point of the window that holds the analysis filters."""
    origin = (0,) * dual[0][1].dimension
    starts = [
        column.start if isinstance(column.start, tuple) else (column.start or 0, *origin[1:]) for column, _ in dual
    ]
    sides = [column.box or (f.shape if f.dimension > 1 else (len(column.cells),)) for column, f in dual]
    firsts, widths = map(min, zip(*starts, strict=True)), map(max, zip(*sides, strict=True))
    return tuple(2 * first + width - 1 for first, width in zip(firsts, widths, strict=True))


def _mirrors(primal: list[_Entry], dual: list[_Entry], loose: bool) -> list[Point]:
    """Where to mirror an analysis side that convolves: in its window, or at the delay of the low-pass channel."""
    lows = [max((f for _, f in side), key=_mean_share) for side in (primal, dual)]
    channel = multivariate(lows[0].numerator) * multivariate(lows[1].numerator)
    if not loose or not channel:
        return [_window(dual)]
    delay = max(channel.items(), key=lambda pair: abs(pair[1]))[0]
    return list(dict.fromkeys([_window(dual), delay]))


def _is_low(column: Column, f: Filter) -> bool:
    return column.kind == "lowpass" or (not column.kind and _looks_low(f))


def _looks_low(f: Filter) -> bool:
    return total_of(f) > 0.9 and _mean_share(f) > 0.1


def _bank(
    primal: list[_Entry], dual: list[_Entry], theta: Filter | None, ends: Point | None, assumed: list[str], table: Table
) -> tuple[Bank, list[str]]:
    """With `ends`, the analysis tap at z^n goes to z^(ends - n)."""
    assumed = list(assumed)
    if ends is not None:
        dual = [(column, reflected(f, ends)) for column, f in dual]
        assumed.append("the analysis filters run backwards, as in PyWavelets and MATLAB")
    sides: list[list[Filter]] = []
    for side in filter(None, (primal, dual)):
        named = [entry for entry in side if entry[0].kind == "lowpass"]
        unnamed = [entry for entry in side if entry[0].kind != "highpass"]
        # A dual side may leave out what it shares with the other.
        shared = [(Column("", ()), sides[0][0])] if sides and not unnamed and ends is None else []
        if len(named := named or shared) > 1 or not (unnamed or shared):
            raise InputError(f"one side of the bank has {len(named)} low-pass filters; give --roles")
        low = named[0] if named else next((entry for entry in unnamed if _looks_low(entry[1])), None)
        low = low or max(unnamed, key=lambda entry: _mean_share(entry[1]))
        if not named and low is not side[0]:
            assumed.append(f"{_title(low[0], table)} is the low-pass filter (--roles)")
        high = [entry for entry in side if entry is not low]
        numbers = [re.search(r"([0-9]{1,4})\D*$", column.name) for column, _ in high]
        if all(numbers):
            high = [entry for _, entry in sorted(zip(numbers, high, strict=True), key=lambda pair: int(pair[0][1]))]  # type: ignore[index]
        sides.append([f for _, f in (low, *high)])
    synthesis, analysis = sides[0], sides[-1]
    if list(map(value_of, analysis)) == list(map(value_of, synthesis)):
        return Bank(synthesis[0], tuple(synthesis[1:]), theta=theta), assumed
    return Bank(synthesis[0], tuple(synthesis[1:]), 2, theta, analysis[0], tuple(analysis[1:])), assumed


def _dilations(bank: Bank, options: Options) -> list[tuple[Any, list[str]]]:
    """Those for which the low-pass filter has a sum rule. The largest is first: a bank for 4 is one for 2 too."""
    if options.dimension not in (None, bank.dimension):
        raise InputError(f"the filters have {bank.dimension} variable(s), not {options.dimension}")
    if options.dilation:
        return [(matrix_of(options.dilation, bank.dimension) if bank.matrix else options.dilation, [])]
    if bank.matrix:
        return dilations_for(bank)
    taps, total = [float(tap) for tap in symbol(bank.lowpass.numerator)], total_of(bank.lowpass)

    def has_sum_rule(d: int) -> bool:
        values = (sum(tap * cmath.exp(2j * cmath.pi * j * n / d) for n, tap in enumerate(taps)) for j in range(1, d))
        return all(abs(value) < 0.01 * abs(sum(taps)) for value in values)

    possible = range(min(len(bank.synthesis), len(taps), MAX_DILATION), 1, -1)
    ruled = [d for d in possible if has_sum_rule(d)]
    fitting = [d for d in ruled if recognised(total, d)] or ruled or [d for d in possible if recognised(total, d)][-1:]
    return [(d, [f"the dilation is {d} (--dilation)"]) for d in fitting or [2]]
