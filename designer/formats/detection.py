"""What a file or an object holds, as the choices that it offers. Its content tells the format."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from designer.errors import PAIR_KIND, InputError, PairGiven, naming, quoted
from designer.formats.banks.grids import grids_of, mask_among, matrices_of
from designer.formats.banks.reading import NOTHING_TO_PICK, Choice, Options
from designer.formats.banks.roles import is_bank
from designer.formats.code.languages import NAMES, is_named, languages_of
from designer.formats.code.tree import BadSyntax
from designer.formats.raw.text import decode, parse_json
from designer.formats.scope import Scope
from designer.formats.tables.sheet import MAX_CELLS, Cell, Sheet, facts_of, parse_sheet
from designer.formats.tables.workbooks import is_workbook, sheet_texts
from designer.formats.vectors.columns import tables_of
from designer.formats.vectors.denominators import with_pairs
from designer.formats.vectors.names import kind_of, without_one

# A level 4 MAT file has no signature, only small integers where text would be.
_BINARY = (b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06", b"\x89HDF", b"\0\0\0\0", b"Octave-1-")
_MAT = re.compile(rb"(?s)MATLAB .{117}\x00?[\x00-\x02]{1,2}(IM|MI)")
_JSON = re.compile(r"(?s)(?:\s|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+(?:\[\s*+\]|(?:\[\s*+)?\{\s*+(?![-+{('.0-9]|[Ss]qrt))")


def of_file(content: bytes, suffix: str, options: Options, alone: bool = False) -> list[Choice]:
    """`alone` asks for low-pass filters, and not for whole banks. The suffix only tells languages apart."""
    if is_workbook(content):
        return _of_workbook(content, options, alone)
    if content.startswith(_BINARY) or _MAT.match(content):
        from designer.formats.arrays.binary import load_arrays

        return _of_scopes([Scope(load_arrays(content))], options, alone)
    text, assumed = decode(content, options.encoding)
    return [replace(choice, assumed=[*assumed, *choice.assumed]) for choice in _of_text(text, suffix, options, alone)]


def of_object(value: Any, options: Options, alone: bool = False) -> list[Choice]:
    """Format 1 or a result where it has their keys; else plain arrays, perhaps with names."""
    if hasattr(value, "columns") and hasattr(value, "to_csv"):
        return _of_sheet(parse_sheet(value.to_csv(), options.delimiter), options, alone)
    if isinstance(value, Mapping):
        if isinstance(value.get("kind"), str) and value["kind"] == PAIR_KIND:
            raise PairGiven(found=dict(value))
        ours = {"format", "bank", "taps"} & value.keys() or isinstance(value.get("lowpass"), dict)
        plain = not ours and _holds_arrays(value, 0)
        plain = plain and "lowpass" in value if isinstance(value.get("highpass"), list) else plain
        return _of_scopes([Scope(with_pairs(value))], options, alone) if plain else [Choice(json=dict(value))]
    if isinstance(value, list) and (not value or isinstance(value[0], dict)):
        return [Choice(json=value)]
    return _of_scopes([Scope({"": with_pairs(value)})], options, alone)


def _holds_arrays(value: Any, depth: int) -> bool:
    if isinstance(value, Mapping) and depth < 3:
        return any(_holds_arrays(part, depth + 1) for part in value.values())
    return isinstance(value, list | tuple) or hasattr(value, "__array__")


def _of_text(text: str, suffix: str, options: Options, alone: bool) -> list[Choice]:
    if options.language is None:
        if _JSON.match(text):
            try:
                data = parse_json(text, str)
            except InputError:
                if not is_named(text, suffix):
                    raise
            else:
                return of_object(data, options, alone)
        if re.match(r"# (Created by Octave.*\n# )?name: .*\n# type: ", text):
            from designer.formats.arrays.octave import octave_variables

            return _of_scopes([Scope(octave_variables(text))], options, alone)
        data = None
        with suppress(InputError):
            data = parse_json(text, str) if text.lstrip().startswith("[") else None
        if data is not None:
            return of_object(data, options, alone)
    if text.count("\n") > MAX_CELLS:
        raise InputError(f"the file has more than {MAX_CELLS} lines, and is too long to be a bank")
    if options.language == "table" or (options.delimiter and not options.language):
        return _of_sheet(parse_sheet(text, options.delimiter), options, alone)
    certain = options.language is not None or is_named(text, suffix)
    errors = []
    for language in [options.language] if options.language else languages_of(text, suffix):
        try:
            return _of_code(text, language, certain, options, alone)
        except BadSyntax as error:
            errors.append(error)
    if certain:
        raise errors[0]
    try:
        sheet = parse_sheet(text)
    except InputError as error:
        raise errors[0] if errors else error from None
    return _of_sheet(sheet, options, alone)


def _of_code(text: str, language: str, certain: bool, options: Options, alone: bool) -> list[Choice]:
    from designer.formats.code.constructs import TABLES
    from designer.formats.code.scopes import scopes_of

    advice = f"run the code, and save its filters (here lo and hi) with: {TABLES[language].saving}"
    if language == "plain":
        advice = "write each filter as one row of numbers"
    try:
        choices = _of_scopes(scopes_of(text, language, certain), options, alone)
    except BadSyntax as error:
        raise BadSyntax(f"{error} (read as {NAMES[language]}; see --language); or {advice}") from None
    except InputError as error:
        raise InputError(str(error) if "--pick" in str(error) or options.pick else f"{error}; {advice}") from None
    comments = re.findall(r"(?m)^[ \t]*(?:[#%]|//|/?\*).*", text)
    stated = {key: value for comment in comments for key, value in facts_of(comment).items()}
    guess = [] if certain else [f"the text is {NAMES[language]} (--language)"]
    return [replace(c, facts=stated | c.facts, assumed=[*guess, *c.assumed], advice=advice) for c in choices]


def _of_workbook(content: bytes, options: Options, alone: bool) -> list[Choice]:
    texts, choices = sheet_texts(content, MAX_CELLS), []
    if str(options.pick) in texts:
        texts, options = {str(options.pick): texts[str(options.pick)]}, replace(options, pick=None)
    for title, text in texts.items():
        try:
            with naming(f"sheet {quoted(title)}"):
                found = _of_sheet(parse_sheet(text, "\t"), options, alone)
        except InputError as error:
            found = [Choice(fault=str(error))]
        choices += [replace(choice, label=choice.label or title) for choice in found]
    return [choice for choice in choices if "holds no table" not in (choice.fault or "")] or choices


def _of_sheet(sheet: Sheet, options: Options, alone: bool) -> list[Choice]:
    """One choice, unless the names of the columns part them into several banks, or some are picked."""
    if (blocks := matrices_of(sheet)) and (choices := _of_blocks(blocks, sheet, options, alone)):
        return choices
    if blocks and options.dimension is None:
        sheet = replace(sheet, assumed=[*sheet.assumed, "the blocks of numbers are no matrices of taps (--dimension)"])
    tables = list(tables_of(sheet, options.layout))
    whole = Choice(tables=tables, facts=sheet.facts, grids=grids_of(sheet) if alone else [])
    columns = tables[0].columns
    names = {column.name for column in columns}
    if len(names) < len(columns) or "" in names or any(column.start is not None for column in columns):
        return [replace(whole, assumed=[NOTHING_TO_PICK] if options.terms else [])]
    whole = replace(whole, picks=[] if options.pick else without_one([column.name for column in columns]))
    many = len([name for name in names if kind_of(name) != "index"]) > (1 if alone else 3)
    if not options.pick and (not many or "exact" in sheet.facts or options.roles):
        return [whole]
    if not options.pick and mask_among(whole.grids, options.with_facts(sheet.facts)):
        return [whole]  # The words of a title may pass for names.
    choices = _of_scopes([Scope({column.name: column for column in columns} | sheet.facts)], options, alone)
    if len(choices) == 1 and not options.pick and "low-pass filters" not in (choices[0].fault or ""):
        return [whole]
    return [replace(choice, assumed=[*tables[0].assumed, *choice.assumed]) for choice in choices]


def _of_blocks(blocks: dict[str, list[list[Cell]]], sheet: Sheet, options: Options, alone: bool) -> list[Choice]:
    """Blocks of numbers may be long filters in several lines. They are matrices if that is said, or only so a bank."""
    from designer.formats.vectors.variables import NamedArray

    variables = {name: NamedArray(name, rows, shape=(len(rows), len(rows[0]))) for name, rows in blocks.items()}
    is_stated = options.with_facts(sheet.facts).is_lattice
    if options.dimension == 1:
        return []
    try:
        choices = _of_scopes(
            [Scope(variables | sheet.facts)], replace(options, dimension=options.dimension or 2), alone
        )
    except InputError:
        return []
    settings = options.with_facts(sheet.facts)
    if is_stated or (is_bank(choices[0].tables, settings) and not is_bank(tables_of(sheet, options.layout), settings)):
        return [replace(c, assumed=[*sheet.assumed, "each block of numbers is a matrix", *c.assumed]) for c in choices]
    return []


def _of_scopes(scopes: list[Scope], options: Options, alone: bool) -> list[Choice]:
    from designer.formats.banks.choices import choices_of

    return choices_of(scopes, options, alone)
