"""A comparison's rows as a table: for the terminal, a spreadsheet or LaTeX."""

import csv
import io
from collections.abc import Sequence
from textwrap import fill
from typing import Any, TypeAlias

from designer.banks.labels import printable, spreadsheet_text
from designer.formats.writing.latex import latex_text
from designer.studies.measures import cell, labels_for

Rows: TypeAlias = Sequence[dict[str, Any]]

_WIDTH = 120
_LATEX_COLUMNS = 5


def flat(row: dict[str, Any]) -> dict[str, Any]:
    """A row with one value a column."""
    scalars = {key: value for key, value in row.items() if key not in ("truncation_errors", "denoising")}
    return scalars | {f"snr_{signal}": score and score["snr"] for signal, score in row["denoising"].items()}


def csv_text(rows: Rows) -> str:
    lines = [list(flat(rows[0])), *(flat(row).values() for row in rows)]
    cells = ([spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in line] for line in lines)
    csv.writer(stream := io.StringIO(), lineterminator="\n").writerows(cells)
    return stream.getvalue()


def text(rows: Rows, settings: dict[str, Any], notes: Sequence[str]) -> str:
    labels, *columns = _columns(rows)
    blocks: list[list[str]] = []
    for column in columns:
        width = max(map(len, column)) + 2
        if not blocks or len(blocks[-1][0]) + width > _WIDTH:
            blocks.append([label.ljust(max(map(len, labels))) for label in labels])
        blocks[-1] = [line + cell.rjust(width) for line, cell in zip(blocks[-1], column, strict=True)]
    remarks = [fill(remark, _WIDTH) for remark in _remarks(rows, settings, notes)]
    return "\n\n".join("\n".join(block) for block in (*blocks, remarks) if block)


def latex(rows: Rows, settings: dict[str, Any], notes: Sequence[str]) -> str:
    """Tables that need no package."""
    labels, *columns = _columns(rows)
    caption = latex_text(" ".join(["Banks compared.", *_remarks(rows, settings, notes)]))
    lines = []
    for first in range(0, len(columns), _LATEX_COLUMNS):
        block = columns[first : first + _LATEX_COLUMNS]
        head, *body = (" & ".join(map(latex_text, cells)) + r" \\" for cells in zip(labels, *block, strict=True))
        lines += [r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}"]
        lines += [rf"\begin{{tabular}}{{l{'r' * len(block)}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        lines += [r"\end{tabular}", r"\end{table}"]
    return "\n".join([*lines, ""])


def _columns(rows: Rows) -> list[list[str]]:
    """The labels, then one column of cells a bank."""
    labels = labels_for(rows)
    columns = [["", *labels.values(), "truncation slope", *(f"dB, {signal}" for signal in rows[0]["denoising"])]]
    for row in rows:
        figures = [row["truncation_slope"], *(score and score["snr"] for score in row["denoising"].values())]
        columns.append([row["name"], *(cell(row, key) for key in labels), *map(_decibels, figures)])
    return columns


def _remarks(rows: Rows, settings: dict[str, Any], notes: Sequence[str]) -> list[str]:
    if not settings["signals"]:
        return list(notes)
    scores = [(signal, score["standard_error"]) for row in rows for signal, score in row["denoising"].items() if score]
    errors = [error for _, error in scores if error is not None]
    once = dict.fromkeys(signal for signal, error in scores if error is None)
    doubt = f" Standard errors are at most {max(errors):.2f} dB." if errors else ""
    doubt += f" From one trial only: {', '.join(once)}." if once else ""
    return [_method(settings) + doubt, *notes]


def _method(settings: dict[str, Any]) -> str:
    transform = f"{'un' * settings['undecimated']}decimated, {settings['octaves']} octaves, seed {settings['seed']}"
    method = f"by {settings['rule']} thresholds tuned for each bank ({transform})"
    return f"dB: the signal-to-noise ratio after denoising from {settings['snr']:g} dB {method}."


def ranking_text(rows: Rows, settings: dict[str, Any], notes: Sequence[str]) -> str:
    signals = settings["signals"] if len(settings["signals"]) > 1 else []
    lines = [["id", "dB", "error", *signals, "products", "redundancy", "name/label"]]
    for row in rows:
        figures = [row["snr"], row["standard_error"], *(row["denoising"][signal]["snr"] for signal in signals)]
        name = printable(row["name"] or row["label"]) + " (baseline)" * row["baseline"]
        lines.append([row["id"], *map(_decibels, figures), f"{row['cost']:.0f}", f"{row['redundancy']:.3g}", name])
    first, *widths, _ = (max(map(len, column)) for column in zip(*lines, strict=True))
    table = ["  ".join([key.ljust(first), *map(str.rjust, cells, widths), name]) for key, *cells, name in lines]
    subject = f"the mean over {len(signals)} signals" if signals else settings["signals"][0]
    summary = (
        f"The best of {settings['banks']} for {subject}, scored again on fresh noise. {_method(settings)} The error is "
        "its standard error. Products and redundancy count multiplications and coefficients per sample."
    )
    return "\n".join([*table, "", *(fill(remark, _WIDTH) for remark in (summary, *notes))])


def _decibels(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:.2f}"
