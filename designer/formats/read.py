"""Banks and filters from files, arrays and PyWavelets. The content tells the format, not the file's name."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from designer.banks.bank import Bank, Filter, symbol
from designer.banks.masks import lowpass_total
from designer.errors import InputError, naming, quoted
from designer.formats.cells import whole_number
from designer.formats.columns import Table, tables_of
from designer.formats.files import decode, parse_json, read_bytes
from designer.formats.json_banks import json_filter, json_readings
from designer.formats.normalisation import NORMALISATIONS
from designer.formats.reading import Options, Reading, restored
from designer.formats.sheet import parse_sheet
from designer.formats.tables import lone_filter, table_reading
from designer.formats.wavelets import is_wavelet_name, wavelet_reading

Path = str | os.PathLike[str]

_BINARY = (b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06", b"\x89HDF")
_MAT = re.compile(rb"(?s)MATLAB .{117}\x00?[\x00-\x02]{1,2}(IM|MI)")
_JSON = re.compile(r"(?s)(?:\s|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+(\{|\[\s*[{\]])")


@dataclass
class _Content:
    """A source, as JSON or as tables."""

    json: Any = None
    tables: list[Table] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)


def read_banks(source: Any, *, listener: Callable[[Reading], None] | None = None, **options: Any) -> list[Bank]:
    """The banks of a file, a PyWavelets name or object, or an array, with low-pass sums of 1.

    The options are the fields of `Options`. The listener gets each bank with what was assumed in reading it.
    """
    readings = _readings(source, Options(**options))
    for reading in readings if listener else ():
        listener(reading)  # type: ignore[misc]
    return [reading.bank for reading in readings]


def read_filter(path: Path, dilation: int = 2) -> Filter:
    """A low-pass filter alone, or that of a bank, with its taps as they are written: a search scales them itself."""
    if not os.path.exists(path) and is_wavelet_name(path):
        return wavelet_reading(path).bank.lowpass
    with naming(path):
        content = _load(read_bytes(path), Options())
        data = content.json.get("lowpass", content.json) if isinstance(content.json, dict) else None
        stated = content.json.get("dilation") if isinstance(content.json, dict) else content.facts.get("dilation")
        if whole_number(stated) not in (None, dilation):
            raise InputError(f"the file states dilation {stated}, not {dilation}; give --dilation {stated}")
        f = json_filter(data) if isinstance(data, dict) and "taps" in data else lone_filter(content.tables)
        if f is None:
            first, *others = _interpret(content, Options(dilation=dilation))
            if others:
                raise InputError(f"the file holds {len(others) + 1} banks, not one")
            f = first.bank.lowpass
        lowpass_total(symbol(f))
        return f


def read_json(path: Path) -> Any:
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
            return _interpret(_load(read_bytes(source), options), options)
    if isinstance(source, Mapping | list | tuple) or hasattr(source, "__array__"):
        return _interpret(_of_object(source, options), options)
    raise InputError(f"cannot read a bank from {quoted(source)}")


def _load(content: bytes, options: Options) -> _Content:
    # A level 4 MAT file has no signature, only small integers where text would be.
    if content.startswith(_BINARY) or _MAT.match(content) or content.startswith(b"\0\0\0\0"):
        from designer.formats.arrays import load_arrays

        return _of_arrays(load_arrays(content), options)
    text, assumed = decode(content, options.encoding)
    if _JSON.match(text):
        return replace(_of_object(parse_json(text, str), options), assumed=assumed)
    if text.startswith("# Created by Octave"):
        from designer.formats.arrays import octave_arrays

        return _of_arrays(octave_arrays(text), options)
    if text.lstrip().startswith("["):
        with suppress(InputError):
            return _of_object(parse_json(text, str), options)
    sheet = parse_sheet(text, options.delimiter)
    return _Content(None, list(tables_of(sheet, options.layout)), sheet.facts, assumed)


def _of_object(value: Any, options: Options) -> _Content:
    """Format 1 or a result where it has their keys; else plain arrays, perhaps with names."""
    if hasattr(value, "columns") and hasattr(value, "to_csv"):
        return _load(value.to_csv().encode(), options)
    if isinstance(value, Mapping):
        ours = {"format", "bank", "taps"} & value.keys() or isinstance(value.get("lowpass"), dict)
        plain = not ours and any(
            isinstance(part, list | tuple) or hasattr(part, "__array__") for part in value.values()
        )
        plain = plain and "lowpass" in value if isinstance(value.get("highpass"), list) else plain
        return _of_arrays(value, options) if plain else _Content(dict(value))
    if isinstance(value, list) and (not value or isinstance(value[0], dict)):
        return _Content(value)
    return _of_arrays({"": value}, options)


def _of_arrays(variables: Mapping[str, Any], options: Options) -> _Content:
    from designer.formats.arrays import array_tables

    return _Content(None, *array_tables(variables, options.layout))


def _interpret(content: _Content, options: Options) -> list[Reading]:
    if content.json is not None:
        return [reading.assuming(*content.assumed) for reading in json_readings(content.json, options)]
    facts = content.facts
    stated = facts.get("normalisation") if facts.get("normalisation") in NORMALISATIONS else None
    options = replace(
        options,
        dilation=options.dilation or whole_number(facts.get("dilation")),
        normalisation=options.normalisation or stated,
    )
    reading = table_reading(content.tables, options)
    reading = Reading(replace(reading.bank, name=facts.get("name")), (*content.assumed, *reading.assumed))
    if "exact" in facts:
        try:
            return [restored(reading, Bank.from_json(parse_json(facts["exact"].replace("|", ","), str)))]
        except InputError as error:
            return [reading.assuming(f"the exact taps stored with the numbers are ignored: {error}")]
    return [reading]
