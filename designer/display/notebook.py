"""What notebooks show of a bank or a result: HTML that suits light and dark themes."""

from collections.abc import Iterable
from html import escape

from designer.banks.bank import Bank
from designer.banks.labels import printable
from designer.display.text import (
    alternative_rows,
    listed_filters,
    proof_lines,
    property_rows,
    rounding_lines,
    shown_rows,
)
from designer.proofs.result import Result

_MOST_ROWS = 20
_CELL = 'style="text-align: left; vertical-align: top"'


def html_of(shown: object) -> str:
    if isinstance(shown, Result):
        return result_html(shown)
    assert isinstance(shown, Bank)
    return bank_html(shown)


def bank_html(bank: Bank) -> str:
    return f"<div>{_heading(bank)}{_details(bank)}</div>"


def result_html(result: Result) -> str:
    verdict = _paragraph(" ".join(proof_lines(result))) + "".join(map(_paragraph, result.notes))
    if not result.bank:
        return f"<div>{verdict}</div>"
    parts = [_heading(result.bank), verdict, _details(result.bank)]
    if len(result.banks) > 1:
        rows = [("id", "Sobolev exponent", "lengths"), *alternative_rows(result.banks[:_MOST_ROWS])]
        parts.append(_folded(f"{len(result.banks)} banks of this length", rows, len(result.banks) - _MOST_ROWS))
    return f"<div>{''.join(parts)}</div>"


def _heading(bank: Bank) -> str:
    title = f"{bank.name}: {bank.label}" if bank.name else bank.label
    remarks = "".join(_paragraph(text) for text in (bank.source, bank.note) if text)
    return f"<p><strong>{_text(title)}</strong> <code>{bank.id}</code></p>{remarks}"


def _details(bank: Bank) -> str:
    filters, rows = listed_filters(bank), []
    for role, f in filters[:_MOST_ROWS]:
        taps, is_rounded = shown_rows(f)
        rows.append(
            (f"{role}, from z^{f.start}" + (" (rounded)" if is_rounded else ""), "; ".join(map(", ".join, taps)))
        )
    rounding = "".join(map(_paragraph, rounding_lines(bank.properties)))
    return _table(property_rows(bank.properties)) + rounding + _folded("Taps", rows, len(filters) - _MOST_ROWS)


def _folded(summary: str, rows: Iterable[Iterable[str]], left_out: int) -> str:
    rest = _paragraph(f"And {left_out} more.") if left_out > 0 else ""
    return f"<details><summary>{_text(summary)}</summary>{_table(rows)}{rest}</details>"


def _table(rows: Iterable[Iterable[str]]) -> str:
    lines = ("".join(f"<td {_CELL}>{_text(cell)}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def _text(text: str) -> str:
    """Notebooks read $...$ and \\(...\\) as formulas, but not across an element."""
    return escape(printable(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
