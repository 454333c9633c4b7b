"""Writing the site: an index, and a page and two downloads for each bank."""

import json
import re
from collections.abc import Callable, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from designer.banks.bank import Bank
from designer.banks.editing import filters_of
from designer.banks.filter import Filter
from designer.banks.summary import dilation_words
from designer.banks.tap_text import as_lists
from designer.catalog.entries import question_text
from designer.catalog.load import load, results_of
from designer.catalog.query import Query, find
from designer.catalog.schema import Row
from designer.catalog.store import Catalog, visible
from designer.errors import InputError
from designer.formats.raw.files import write_atomically
from designer.formats.writing.render import render
from designer.mending.validity import is_valid
from designer.proofs.result import Result
from designer.studies.measures import cell, labels_for, measure, shown
from designer.studies.panels import PARTS, Panel, panels
from designer.studies.report.attenuation import Attenuation, attenuations
from designer.studies.report.frontier import FrontierPoint, classes, frontiers, plotted, proved_runs
from designer.studies.report.svg import Lengths, Mark, Series, chart, picture
from designer.studies.sequences import TooLarge
from designer.transform.exactness import theta_vanishes
from designer.version import __version__

FORMAT = 1
MARKER = "designer-report.json"
"""Says that a folder is a report, whose files may be replaced."""
DOWNLOADS = ("json", "csv")

_STATIC = ("style.css", "report.js")
_SHAPES = 6
_BANK_FILE = re.compile(rf"[0-9a-f]{{12}}\.(html|{'|'.join(DOWNLOADS)})")


def write_report(
    folder: Path, catalog: Catalog, verdict: Callable[[Result], str], progress: Callable[[str], None]
) -> int:
    """Write the site of a catalog, and return the number of banks. `verdict` puts what a result proves into words."""
    rows, results = (find(visible(catalog), Query(table)) for table in ("banks", "results"))
    _claim(folder)
    pages = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    pages.globals |= {"version": __version__, "chart": chart, "picture": picture, "shown": shown, "parts": PARTS}

    def write(path: str, template: str, **values: Any) -> None:
        write_atomically(folder / path, pages.get_template(template).render(values).encode(errors="replace"))

    for done, row in enumerate(rows, 1):
        bank = load(row["id"], catalog)
        found = results_of(bank.id, catalog).items()
        searches = [(key, question_text(result.spec), verdict(result)) for key, result in found]
        write(f"banks/{bank.id}.html", "bank.html", row=row, searches=searches, downloads=DOWNLOADS, **_page(bank))
        for kind in DOWNLOADS:
            write_atomically(folder / f"banks/{bank.id}.{kind}", render(bank, kind))
        if done % 50 == 0:
            progress(f"{done} of {len(rows)} banks")
    for name in _STATIC:
        write_atomically(folder / name, resources.files(__package__).joinpath("static", name).read_bytes())
    lattices = {(row["dimension"], row["dilation"], row["matrix"] or "") for row in plotted(rows)}
    charts = [_frontier(rows, results, *lattice) for lattice in sorted(lattices)]
    stopbands = [_attenuation(title, lines) for title, lines in attenuations(results).items()]
    write("index.html", "index.html", rows=rows, frontiers=charts, stopbands=stopbands)

    current = {row["id"] for row in rows}
    for path in (folder / "banks").iterdir():
        if _BANK_FILE.fullmatch(path.name) and path.stem not in current:
            path.unlink()
    return len(rows)


def _claim(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; the report needs a folder")
    taken = [name for name in ("index.html", "banks", *_STATIC) if (folder / name).exists()]
    if taken and not (folder / MARKER).exists():
        raise InputError(f"{folder / taken[0]} exists and is not part of a report; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / MARKER, json.dumps({"format": FORMAT}).encode())
    (folder / "banks").mkdir(exist_ok=True)


def _page(bank: Bank) -> dict[str, Any]:
    measured = measure(bank)
    return {
        "bank": bank,
        "valid": is_valid(bank),
        "vanishes": theta_vanishes(bank),
        "measures": {label: cell(measured, key) for key, label in labels_for([measured]).items()},
        "panels": _panels(bank),
        "taps": {role: _taps_lines(f) for role, f in filters_of(bank).items()},
    }


def _panels(bank: Bank) -> list[Panel]:
    try:
        return [panel for side in panels(bank, 360) for panel in side]
    except TooLarge:
        return list(map(Panel, filters_of(bank)))


def _taps_lines(f: Filter) -> list[tuple[str, Any, str]]:
    """What each line holds, where it starts, and its taps."""
    parts = {"numerator": f.numerator, "denominator": f.denominator} if f.denominator else {"": f}
    return [(name, part.start, _taps_text(part)) for name, part in parts.items()]


def _taps_text(f: Filter) -> str:
    """Closed forms as they are, and decimals to double precision; the downloads hold every digit."""
    closed = "." not in str(f.taps)
    return str(as_lists(f.taps) if closed else f.to_numpy().tolist())[1:-1].replace("'", "") or "0"


def _frontier(banks: Sequence[Row], results: Sequence[Row], dimension: int, dilation: int, matrix: str) -> Lengths:
    def marks(points: Sequence[FrontierPoint]) -> list[Mark]:
        return [Mark(point.bank["moments"], point.bank["length"], point.proved, point.bank["id"]) for point in points]

    labels = list(classes(matrix))
    series = []
    for label, points in frontiers(banks, results, dilation, matrix).items():
        series.append(Series(label, labels.index(label), marks(points), list(map(marks, proved_runs(points)))))
    title = f"{dimension} variables, {dilation_words(matrix)}" if matrix else f"Dilation {dilation}"
    return Lengths(title, "vanishing moments", series)


def _attenuation(title: str, lines: dict[str, list[Attenuation]]) -> Lengths:
    series = []
    for number, (label, points) in enumerate(lines.items()):
        marks = [Mark(*point) for point in points]
        series.append(Series(label, number % _SHAPES, marks, [[mark for mark in marks if mark.proved]]))
    return Lengths(title, "attenuation (dB)", series)
