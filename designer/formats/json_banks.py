"""Banks in JSON: format 1, a list of banks, or a search's result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from designer.banks.bank import Bank
from designer.banks.editing import KINDS
from designer.banks.filter import Filter
from designer.errors import InputError, naming
from designer.formats.cells import tap_text, whole_number
from designer.formats.normalisation import normalised
from designer.formats.reading import Options, Reading, restored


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
    refuse_denominator(data)
    data = {key: _tidy(key, value) for key, value in data.items()}
    if options.dilation and data.get("dilation") not in (None, options.dilation):
        raise InputError(f"the bank states dilation {data['dilation']}, not {options.dilation}")
    if options.dilation:
        data["dilation"] = options.dilation
    written = Bank.from_json(data)
    bank, assumed = normalised(written, options.normalisation)
    reading = Reading(bank, tuple(assumed), written=written.lowpass)
    return restored(reading, Bank.from_json(data["exact"])) if isinstance(data.get("exact"), dict) else reading


def json_filter(data: Any, role: str = "the filter") -> Filter:
    return Filter.from_json(_tidy("lowpass", data), role)


def refuse_denominator(data: Mapping[str, Any]) -> None:
    if data.get("denominator") is not None:
        raise InputError('a filter with a "denominator" is a rational mask, and only finite filters are read')


def _tidy(key: str, value: Any) -> Any:
    """Whole numbers as integers and taps in plain syntax; `from_json` names whatever else is wrong."""
    if key in ("format", "dilation", "start"):
        return value if (number := whole_number(value)) is None else number
    if key == "taps" and isinstance(value, list):
        return [_tidy_tap(tap) for tap in value]
    if key in KINDS and isinstance(value, list):
        return [_tidy(key, f) if isinstance(f, dict) else f for f in value]
    if key in KINDS and isinstance(value, dict):
        with naming(key):
            refuse_denominator(value)
        return {part: _tidy(part, value[part]) for part in ("start", "taps") if part in value}
    return value


def _tidy_tap(tap: Any) -> Any:
    try:
        return tap_text(tap) if isinstance(tap, str) else tap
    except InputError:
        return tap
