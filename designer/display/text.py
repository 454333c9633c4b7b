"""Banks and results in plain words."""

from collections.abc import Iterable
from textwrap import fill
from typing import Any

from designer.algebra import expressions
from designer.algebra.numbers import decimal
from designer.banks.bank import Bank
from designer.banks.editing import filters_of
from designer.banks.filter import Filter, tap_texts
from designer.banks.labels import printable
from designer.banks.summary import counted
from designer.proofs.result import Result

_WIDTH = 100
_UNSETTLED = "not settled"
_SHARP_IF = {"sobolev": "stable_shifts", "dual_sobolev": "dual_stable_shifts", "approximation_order": "stable_shifts"}
"""Measures that are only lower bounds, unless the refinable function has stable shifts."""
_EXISTENCE = {
    "exact": "Such a bank exists: checked in exact arithmetic.",
    "enclosure": "Such a bank exists: an interval enclosure holds a true solution.",
    "residual": "Its existence is known from the residual only.",
}


def bank_text(bank: Bank) -> str:
    """The taps, then the measured properties."""
    filters = (_filter_text(role, f) for role, f in listed_filters(bank))
    return "\n".join([*filters, "", properties_text(bank.properties)])


def listed_filters(bank: Bank) -> list[tuple[str, Filter]]:
    """The finite filters that show a bank, by name: a rational filter is a numerator and a denominator."""
    listed = []
    for role, f in filters_of(bank).items():
        if f.denominator:
            listed += [(f"{role}, numerator", f.numerator), (f"{role}, denominator", f.denominator)]
        else:
            listed.append((str(role), f))
    return listed


def labels_text(bank: Bank, **more: object) -> str:
    labels = {"id": bank.id, "label": bank.label, "name": bank.name, "source": bank.source, "note": bank.note, **more}
    return "\n".join(f"{key:<10}{printable(str(text))}" for key, text in labels.items() if text)


def shown_rows(f: Filter) -> tuple[list[list[str]], bool]:
    """The taps along the last axis, short ones as they are and others to 12 digits, and whether they were rounded."""
    texts = list(tap_texts(f).values()) or ["0"]
    is_rounded = any(len(tap) > (16 if "." in tap else 40) for tap in texts)
    taps = [decimal(expressions.value(tap), 12) if is_rounded else tap.replace(" ", "") for tap in texts]
    width = max(f.shape[-1], 1)
    return [taps[i : i + width] for i in range(0, len(taps), width)], is_rounded


def _filter_text(role: str, f: Filter) -> str:
    rows, is_rounded = shown_rows(f)
    heading = f"{role}, from z^{f.start}" + (" (rounded; --json has every digit)" if is_rounded else "")
    if f.dimension == 1:
        body = fill("  ".join(rows[0]), _WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
        return f"{heading}:\n{body}"
    widths, lines = [max(map(len, column)) for column in zip(*rows, strict=True)], [f"{heading}:"]
    for number, row in enumerate(rows):
        if f.dimension > 2 and number and number % f.shape[-2] == 0:
            lines.append("")
        lines.append("".join(f"  {tap:>{width}}" for tap, width in zip(row, widths, strict=True)))
    return "\n".join(lines)


def properties_text(properties: dict[str, Any]) -> str:
    rows = [f"{label:<23} {shown}" for label, shown in property_rows(properties)]
    return "\n".join([*rows, *(fill(line, _WIDTH) for line in rounding_lines(properties))])


def rounding_lines(properties: dict[str, Any]) -> list[str]:
    """What was assumed in measuring rounded taps."""
    if "tap_error" not in properties:
        return []
    lines = [
        f"The taps were taken as rounded, by up to {properties['tap_error']:.1e}. The figures are those of the nearest "
        "filters that have the zeros and symmetries which the digits show."
    ]
    if any(_UNSETTLED in shown for _, shown in property_rows(properties)):
        lines.append(f'"{_UNSETTLED.capitalize()}" means that it takes more digits to tell.')
    return lines


def property_rows(properties: dict[str, Any]) -> list[tuple[str, str]]:
    """Each property's name and value, in words."""
    rows = []
    for key in properties:
        label = key.replace("_", " ").replace("sobolev", "Sobolev exponent")
        if key in ("lengths", "dual_lengths") and "denominator_lengths" in properties:
            label = label.replace("lengths", "numerator lengths")
        if key != "tap_error":
            rows.append((label, _property_text(properties, key)))
    return rows


def _property_text(properties: dict[str, Any], key: str) -> str:
    value = properties[key]
    if key == "residual":
        return f"{value:.1e}"
    if key.endswith("stable_shifts"):
        return {True: "yes", False: "no", None: "not known"}[value]
    if key.endswith("group"):
        return value or "none"
    if value is None:
        return _UNSETTLED if "tap_error" in properties else "not known"
    if isinstance(value, list):
        return ", ".join(_UNSETTLED if entry is None else str(entry) for entry in value)
    if key in _SHARP_IF and not properties[_SHARP_IF[key]]:
        return f"at least {value}"
    return str(value)


def result_text(result: Result) -> str:
    if not result.bank:
        return verdict_text(result)
    side = ""
    if result.spec.synthesis:
        moments = min(result.bank.properties["dual_vanishing_moments"])
        side = f"; the dual side has length {result.length} and {counted(moments, 'moment')}"
    parts = [
        f"Found {result.id}: {result.bank.label}{side}.",
        bank_text(result.bank),
    ]
    if len(result.banks) > 1:
        rows = [f"{id}  {exponent:>9}  {lengths}" for id, exponent, lengths in alternative_rows(result.banks)]
        parts.append("\n".join([f"{'id':<12}    Sobolev  lengths", *rows]))
    return "\n\n".join([*parts, verdict_text(result)])


def alternative_rows(banks: Iterable[Bank]) -> list[tuple[str, str, str]]:
    """Each bank's id, Sobolev exponent and lengths."""
    return [(bank.id, _exponent(bank), str(bank.properties["lengths"])) for bank in banks]


def _exponent(bank: Bank) -> str:
    measured = bank.properties
    return f"{'' if measured['stable_shifts'] else '>= '}{measured['sobolev']}"


def verdict_text(result: Result) -> str:
    return "\n".join(
        [proof_text(result), *(fill(printable(note), _WIDTH, break_on_hyphens=False) for note in result.notes)]
    )


def proof_text(result: Result) -> str:
    return "\n".join(fill(line, _WIDTH) for line in proof_lines(result))


def proof_lines(result: Result) -> list[str]:
    """What is proved, what was only not found, and what was not searched."""
    bound, length = result.lower_bound, result.length
    if result.every_length:
        lines = ["Proved impossible at every length."]
    elif result.status == "infeasible":
        lines = [f"Proved impossible: no such bank has length {bound - 1} or less."]
    elif result.proved_shortest:
        lines = [f"Proved shortest: no such bank has length below {bound}."]
    else:
        opening = "Not proved shortest." if length else "Undecided."
        lines = [f"{opening} Lengths below {bound} are proved impossible." if bound > 1 else opening]
        if result.searched:
            lines.append(f"Searched, with no bank found and no proof: {_runs(list(result.searched))}.")
        last = max(result.searched, default=bound - 1)
        skipped = [n for n in range(bound, length or last) if n not in result.searched]
        if rest := [*([_runs(skipped)] if skipped else []), *([] if length else [f"{last + 1} and above"])]:
            lines.append(f"Not searched: {', '.join(rest)}.")
    if result.spec.matrix and not result.spec.synthesis and not result.every_length:
        lines += _generator_lines(result)
    if result.existence in _EXISTENCE:
        lines.append(_EXISTENCE[result.existence])
    return lines


def _generator_lines(result: Result) -> list[str]:
    bound = result.generators_bound or 1
    if result.bank and len(result.bank.highpass) == bound:
        return [f"Proved fewest generators: no such bank of any length has fewer than {bound}."]
    lines = ["Not proved to have the fewest generators."] if result.bank else []
    return [*lines, f"Fewer generators than {bound} are proved impossible."] if bound > 1 else lines


def _runs(numbers: list[int]) -> str:
    starts = [n for n in numbers if n - 1 not in numbers]
    ends = [n for n in numbers if n + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a} to {b}" for a, b in zip(starts, ends, strict=True))
