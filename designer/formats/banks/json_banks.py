"""Banks in JSON: formats 1 and 2, a list of banks, or a search's result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from designer.banks.bank import Bank, dilation_of
from designer.banks.dilations import MAX_DIMENSION
from designer.banks.editing import KINDS
from designer.banks.filter import Filter
from designer.errors import PAIR_KIND, InputError, naming, quoted
from designer.formats.banks.reading import Options, Reading, are_alike, dilation_text, restored, stated_dilation
from designer.formats.normalisation import normalised
from designer.formats.tables.cells import tap_text, whole_number
from designer.formats.vectors.names import is_denominator


def json_readings(data: Any, options: Options) -> list[Reading]:
    if options.layout or options.roles or options.starts or options.delimiter:
        raise InputError("--layout, --roles, --starts and --delimiter are for tables, and this is a bank in JSON")
    if not isinstance(data, list):
        return [_reading(data, options)]
    if not data:
        raise InputError("the list holds no bank")
    readings = []
    for number, entry in enumerate(data, 1):
        with naming(f"bank {number}"):
            reading = _reading(entry, options)
            readings.append(replace(reading, listed=True, label=str(number)))
    return readings


def _reading(data: Any, options: Options) -> Reading:
    if isinstance(data, dict) and "bank" in data and "lowpass" not in data:
        if data["bank"] is None:
            raise InputError("this result holds no bank")
        others = data.get("alternatives") if isinstance(data.get("alternatives"), list) else []
        alternatives = tuple(_reading(other, options).bank for other in others or ())
        return replace(_reading(data["bank"], options), alternatives=alternatives)
    if not isinstance(data, dict):
        return Reading(Bank.from_json(data))
    if data.get("kind") == PAIR_KIND:
        raise InputError("this is a dual tree, which needs a file of its own")
    refuse_stray_denominator(data)
    data = tidied(data)
    if data.get("dilation") is None:
        data["dilation"] = options.dilation
    written = Bank.from_json(data)
    if options.dimension not in (None, written.dimension):
        raise InputError(f"the bank has {written.dimension} variable(s), not {options.dimension}")
    stated = dilation_of(written)
    if options.dilation and not are_alike(stated, options.dilation, written.dimension):
        raise InputError(f"the bank states dilation {dilation_text(stated)}, not {dilation_text(options.dilation)}")
    bank, assumed = normalised(written, options.normalisation)
    reading = Reading(bank, tuple(assumed), written=written.lowpass)
    return restored(reading, Bank.from_json(data["exact"])) if isinstance(data.get("exact"), dict) else reading


def json_filter(data: Any, role: str = "the filter") -> Filter:
    return Filter.from_json(_tidy("lowpass", data), role)


def refuse_stray_denominator(data: Mapping[str, Any], known: str | None = None) -> None:
    """Other keys are ignored, but a denominator must not be."""
    for key, value in data.items():
        if key != known and value is not None and is_denominator(str(key)) and not str(key).endswith("_lengths"):
            raise InputError(f'{quoted(key)} is not read here; write "denominator" inside each filter that has one')


def tidied(data: Any) -> Any:
    return {key: _tidy(key, value) for key, value in data.items()} if isinstance(data, dict) else data


def _tidy(key: str, value: Any, depth: int = 0) -> Any:
    """Whole numbers as integers and taps in plain syntax; `from_json` names whatever else is wrong."""
    if key in ("start", "taps") and isinstance(value, list):
        return [_tidy(key, part, depth + 1) for part in value] if depth <= MAX_DIMENSION else value
    if key == "taps":
        return _tidy_tap(value)
    if key in ("format", "dilation", "start"):
        return value if (number := (stated_dilation if key == "dilation" else whole_number)(value)) is None else number
    if key in KINDS and isinstance(value, list):
        return [_tidy(key, f) if isinstance(f, dict) else f for f in value]
    if key in (*KINDS, "denominator") and isinstance(value, dict) and depth < 2:
        with naming(key):
            refuse_stray_denominator(value, "denominator")
        parts = {part: _tidy(part, value[part]) for part in ("start", "taps") if part in value}
        return parts | {"denominator": _tidy("denominator", value.get("denominator"), depth + 1)}
    return value


def _tidy_tap(tap: Any) -> Any:
    try:
        return tap_text(tap) if isinstance(tap, str) else tap
    except InputError:
        return tap
