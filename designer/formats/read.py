"""Banks and filters from files, arrays and PyWavelets: the one door that every command reads through."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from designer.banks.bank import Bank
from designer.banks.dilations import matrix_of, matrix_text
from designer.banks.filter import Filter, polynomial
from designer.banks.masks.line import lowpass_total
from designer.errors import InputError, PairGiven, naming, quoted
from designer.formats.banks.grids import mask_among
from designer.formats.banks.json_banks import json_filter, json_readings, refuse_stray_denominator, tidied
from designer.formats.banks.lattices import has_sum_rule, usual_matrices
from designer.formats.banks.offers import Chooser, read_all
from designer.formats.banks.plain_filters import refuse_sections
from designer.formats.banks.reading import (
    NOTHING_TO_PICK,
    Choice,
    FilterReading,
    Options,
    Reading,
    dilation_text,
    listing,
    matrix_to_take,
    restored,
    stated_dilation,
)
from designer.formats.banks.roles import has_clear_lowpass, lone_filter, table_reading
from designer.formats.banks.trees import two_trees
from designer.formats.banks.wavelets import is_wavelet_name, wavelet_reading
from designer.formats.detection import of_file, of_object
from designer.formats.normalisation import value_of
from designer.formats.raw.files import read_bytes
from designer.formats.raw.text import decode, parse_json
from designer.formats.vectors.denominators import doubles_of, is_recursive_lowpass
from designer.mending.validity import is_valid

FileName = str | os.PathLike[str]
Listener = Callable[[Any], None] | None
"""Gets each `Reading` or `FilterReading`, with what was assumed."""


def read_banks(source: Any, *, listener: Listener = None, single: bool = False, **options: Any) -> list[Bank]:
    """The banks of a file, a PyWavelets name or object, or an array, with low-pass sums of 1.

    The options are the fields of `Options`. With `single`, several banks are refused, and listed for the user to pick.
    """
    readings = _readings(source, Options(**options))
    if options.get("pair"):
        raise PairGiven(found=readings)
    if single and len(readings) > 1:
        labels = listing([reading.label for reading in readings])
        source = readings[0].source or "this"
        raise InputError(f"{source} holds {len(readings)} banks; choose one with --pick: {labels}")
    for reading in readings:
        if listener:
            listener(reading)
    return [reading.bank for reading in readings]


def read_filter(path: FileName, dilation: Any = None, **options: Any) -> Filter:
    """A low-pass filter alone, or that of a bank, with its taps as they are written: a search scales them itself."""
    return filter_reading(path, dilation, **options).filter


def filter_reading(path: FileName, dilation: Any = None, *, listener: Listener = None, **options: Any) -> FilterReading:
    """The same, with the matrix that the file states. With no dilation, any matrix will do, or else the factor 2."""
    if not os.path.exists(path) and is_wavelet_name(path):
        return FilterReading(wavelet_reading(path).bank.lowpass)
    settings = Options(dilation=dilation, **options)
    with naming(path):
        choose = partial(of_file, read_bytes(path), PurePath(path).suffix, alone=True)
        found = read_all(choose, _lowpasses, settings)
        if len({value_of(reading.filter) for reading in found}) > 1:
            labels = listing([reading.label for reading in found])
            is_pair = _may_be_quotient([each.filter.numerator.to_numpy().ravel().tolist() for each in found])
            hint = "; if they are a numerator and a denominator, name them b and a" if is_pair else ""
            raise InputError(f"it holds {len(found)} low-pass filters; choose one with --pick: {labels}{hint}")
        reading = replace(found[0], source=os.fspath(path))
        lowpass_total(polynomial(reading.filter.numerator))
    if listener:
        listener(reading)
    return reading


def read_json(path: FileName) -> Any:
    """A JSON file in any common encoding. Numbers with more digits than a float holds stay as text."""

    def number(text: str) -> float | str:
        return float(text) if len(re.sub(r"[eE].*|\D", "", text).strip("0")) <= 17 else text

    with naming(path):
        return parse_json(decode(read_bytes(path))[0], number)


def _readings(source: Any, options: Options) -> list[Reading]:
    if isinstance(source, Bank):
        return [Reading(source)]
    if hasattr(source, "filter_bank") or (is_wavelet_name(source) and not os.path.isfile(source)):
        return [wavelet_reading(source)]
    if isinstance(source, str | os.PathLike):
        with naming(source):
            readings = _banks(partial(of_file, read_bytes(source), PurePath(source).suffix), options)
        return [_from_file(reading, os.fspath(source)) for reading in readings]
    if isinstance(source, Mapping | list | tuple) or hasattr(source, "__array__"):
        return _banks(partial(of_object, source), options)
    raise InputError(f"cannot read a bank from {quoted(source)}")


def _from_file(reading: Reading, path: str) -> Reading:
    """One of several banks that has no name is named after the file and its label."""
    if reading.listed and reading.bank.name is None and not reading.label.isdecimal():
        name = f"{PurePath(path).stem}-{reading.label}".encode(errors="replace").decode()
        reading = replace(reading, bank=replace(reading.bank, name=name))
    return replace(reading, source=path)


def _banks(choose: Chooser, options: Options) -> list[Reading]:
    trees = two_trees(choose(options), options) if options.pair else []
    if trees:
        return trees
    readings = read_all(choose, _interpret, options)
    if readings[0].listed:
        return readings
    if len(readings) == 1 and _is_misread_pair(readings[0].bank, choose, options):
        return [readings[0].assuming("the filters are one bank, though they are valid as two trees (--pair)")]
    distinct: dict[Bank, Reading] = {}
    for reading in readings:
        distinct.setdefault(reading.bank, reading)
    if len(distinct) == 1:
        return readings[:1]
    return [
        replace(reading, listed=True).assuming(f"this is one of {len(distinct)} banks (--pick {reading.label})")
        for reading in distinct.values()
    ]


def _is_misread_pair(bank: Bank, choose: Chooser, options: Options) -> bool:
    """Whether two sides that do not fit each other are each a valid bank."""
    if not bank.dual_lowpass or is_valid(bank):
        return False
    trees = two_trees(choose(options), options)
    return bool(trees) and all(is_valid(tree.bank) for tree in trees)


def _interpret(choice: Choice, options: Options) -> list[Reading]:
    if choice.json is not None:
        return [reading.assuming(*choice.assumed) for reading in _picked(json_readings(choice.json, options), options)]
    facts = choice.facts
    try:
        reading = table_reading(choice.tables, options.with_facts(facts))
    except InputError as error:
        raise InputError(choice.doubt or str(error)) from None
    if choice.doubt and not is_valid(reading.bank):
        raise InputError(choice.doubt)
    reading = replace(reading, bank=replace(reading.bank, name=facts.get("name"))).assuming(*choice.assumed)
    if "exact" in facts:
        try:
            stored = parse_json(facts["exact"].replace("|", ","), str)
            reading = restored(reading, Bank.from_json(tidied(stored)))
        except InputError as error:
            reading = reading.assuming(f"the exact taps stored with the numbers are ignored: {error}")
    return [replace(reading, label=choice.label)]


def _picked(readings: list[Reading], options: Options) -> list[Reading]:
    """The banks of a list in JSON are picked by their numbers or names."""
    if options.pick is None:
        return readings
    if not readings[0].listed:
        return [readings[0].assuming(NOTHING_TO_PICK)]
    picked = [reading for reading in readings if str(options.pick) in (reading.label, reading.bank.name)]
    if not picked:
        raise InputError(
            f"no bank is called {quoted(options.pick)}; give a name, or a number from 1 to {len(readings)}"
        )
    return [replace(reading, listed=len(picked) > 1) for reading in picked]


def _lowpasses(choice: Choice, options: Options) -> list[FilterReading]:
    is_object = isinstance(choice.json, dict)
    stated = stated_dilation(choice.json.get("dilation") if is_object else choice.facts.get("dilation"))
    asked = options.with_facts({"dilation": matrix_text(stated)}) if isinstance(stated, tuple) else options
    if not (options.layout or options.roles or asked.dimension) and (rows := _rows(choice)):
        refuse_sections(rows, asked.dilation or 2)
    data = choice.json.get("lowpass", choice.json) if is_object else None
    if isinstance(data, dict) and ("taps" in data or "denominator" in data):
        refuse_stray_denominator(choice.json, "denominator" if data is choice.json else None)
        found = [FilterReading(json_filter(data), tuple(choice.assumed), label=choice.label)]
    elif choice.grids and not (options.layout or options.roles or options.dimension == 1):
        found = _matrix_or_table(choice, asked)
    else:
        found = _of_tables(choice, asked)
    for position, each in enumerate(found):
        matrix = matrix_to_take(
            "the file states", stated or each.matrix, each.filter, options.dilation, options.dimension
        )
        found[position] = replace(each, matrix=matrix)
    return found


def _rows(choice: Choice) -> list[list[float]]:
    """The numbers of a file that holds just one matrix or vector."""
    columns = [table.columns[0] for table in (*choice.grids, *choice.tables) if len(table.columns) == 1]
    if not columns or columns[0].denominator or not (taps := doubles_of(columns[0])):
        return []
    width = columns[0].box[-1] if columns[0].box else len(taps)
    return [taps[first : first + width] for first in range(0, len(taps), width)]


def _may_be_quotient(vectors: list[list[float]]) -> bool:
    return len(vectors) == 2 and all(vectors) and is_recursive_lowpass(*vectors)


def _may_hold_quotient(choice: Choice) -> bool:
    return any(_may_be_quotient(list(map(doubles_of, t.columns))) for t in choice.tables if len(t.columns) == 2)


def _matrix_or_table(choice: Choice, options: Options) -> list[FilterReading]:
    """A matrix of numbers is a table of filters in one variable, or else one filter in two.

    The table goes first, unless two variables are asked for and the matrix has the sum rule that every mask needs.
    """
    mask = mask_among(choice.grids, options)
    if not (mask and options.is_lattice):
        try:
            return _of_tables(choice, options)
        except InputError as error:
            if not mask and _may_hold_quotient(choice):
                raise
            if not mask and not options.is_lattice:
                f, matrices = choice.grids[0].columns[0].filter(), [matrix_of(2, 2), *usual_matrices(2)]
                fitting = next((matrix for matrix in matrices if has_sum_rule(f, matrix)), matrices[0])
                option = "--dimension 2" if fitting == matrices[0] else f"--dilation {dilation_text(fitting)}"
                raise InputError(f"{error}; or, if the matrix is one filter in two variables, give {option}") from None
    table = mask or choice.grids[0]
    note = "the matrix is one filter in two variables, with the first variable down the rows (--dimension)"
    return _of_tables(replace(choice, tables=[replace(table, assumed=[note, *table.assumed])]), options)


def _of_tables(choice: Choice, options: Options) -> list[FilterReading]:
    asked = options
    columns = choice.tables[0].columns if choice.tables else []
    if not any(column.box for column in columns) and sum(column.kind == "index" for column in columns) < 2:
        # What is asked of the search need not hold of the file, whose filter may be a factor of a tensor product.
        factor = options.dilation if isinstance(options.dilation, int) and choice.json is None else None
        options = replace(options, dilation=factor, dimension=None)
    if lone := lone_filter(choice.tables, options):
        if choice.doubt:
            raise InputError(choice.doubt)
        return [replace(lone, assumed=(*choice.assumed, *lone.assumed), label=choice.label)]
    found = []
    is_named = choice.json is not None or options.roles or any(c.kind == "lowpass" for c in choice.tables[0].columns)
    for reading in _interpret(choice, options):
        if not is_named and not has_clear_lowpass(reading.bank):
            advice = "name the low-pass filter with --pick or --roles"
            advice += "; for b and a give --roles lowpass,denominator" if _may_hold_quotient(choice) else ""
            raise InputError(f"it holds neither one filter nor a bank; {advice}")
        assumed = [line for line in reading.assumed if "(--normalisation)" not in line]
        assumed.append("the file holds a bank, whose low-pass filter on the synthesis side is taken")
        bank = reading.bank
        if choice.json is not None and not bank.matrix:
            matrix_to_take("the file states", bank.dilation, bank.lowpass, asked.dilation, asked.dimension)
        assumed = [line for line in assumed if bank.matrix or "(--dilation)" not in line]
        found.append(FilterReading(reading.written or bank.lowpass, tuple(assumed), "", bank.matrix, reading.label))
    return found
