"""What `verify`, `import`, `polish` and `show` do with a dual tree."""

import argparse
from dataclasses import replace
from textwrap import indent
from typing import Any

from designer.banks.noise import NEARLY
from designer.cli.common import NO, UNDECIDED, YES, print_json, progress
from designer.cli.reading import label, verdict_lines
from designer.display.text import properties_text
from designer.errors import PairGiven
from designer.formats.raw.files import write_atomically
from designer.formats.writing.render import format_of
from designer.mending.polish import NoBankNearby
from designer.pairs.files import PairReading, pair_reading, render_pair
from designer.pairs.own import examine_pair, polished_pair
from designer.pairs.pair import Pair, figure_text
from designer.pairs.text import measures_text, pair_report, pair_text


def told(given: PairGiven) -> Pair:
    """The pair, after what was assumed in reading it has been printed."""
    reading = pair_reading(given)
    for line in reading.lines():
        progress(line)
    return reading.pair


def show(given: PairGiven, arguments: argparse.Namespace) -> int:
    pair = told(given)
    if arguments.json:
        print_json(pair_report(pair))
    else:
        print(pair_text(pair))
    return YES


def verify(given: PairGiven, arguments: argparse.Namespace) -> int:
    _, report, text = examined(given, arguments.tolerance)
    if arguments.json:
        print_json(report)
    else:
        print(text)
    return YES if report["valid"] else NO


def examined(
    given: PairGiven, tolerance: float | None, name: str | None = None, default_name: str | None = None
) -> tuple[Pair, dict[str, Any], str]:
    """The pair under its name, and the verdict on it as JSON and in words."""
    reading = pair_reading(given)
    pair = replace(reading.pair, name=name or reading.pair.name or default_name)
    report = examine_pair(pair, tolerance) | {"assumed": list(reading.assumed)}
    return pair, report, _verdict_text(reading, report)


def _verdict_text(reading: PairReading, report: dict[str, Any]) -> str:
    verdict = "both trees are valid" if report["valid"] else "INVALID"
    lines = [f"{label(report['name'], report['id'])}: {verdict}.", *reading.lines()]
    for number, (tree, findings) in enumerate(zip(reading.pair.trees, report["trees"], strict=True), 1):
        body = "\n".join([*verdict_lines(findings), properties_text(tree.properties)])
        lines += [f"Tree {number}:", indent(body, "  ")]
    lines.append(measures_text(report))
    if report["hint"]:
        lines.append(f"Hint: {report['hint']}.")
    return "\n".join(lines)


def polish(given: PairGiven, arguments: argparse.Namespace) -> int:
    table = told(given)
    format = format_of(arguments.output) if arguments.output else "json"
    say = progress if arguments.json else print
    before = table.properties["residual"]
    try:
        result = polished_pair(table, arguments.max_move, arguments.moments, arguments.near_misses)
    except NoBankNearby as refusal:
        say(f"{label(table.name, table.id)}: not polished: {refusal}.")
        if arguments.json:
            print_json(None)
        # Trees that are far from valid are a plain no; near that, the search may only have failed.
        return NO if before >= float(NEARLY) else UNDECIDED
    pair = result.pair
    after = pair.properties["residual"]
    residuals = f"residual {before:.1e} to {after:.1e}"
    leakages = f"leakage {figure_text(table.leakage)} to {figure_text(pair.leakage)}"
    say(f"{label(pair.name, pair.id)}: {residuals}; {leakages}; no tap moved more than {result.moved:.1e}.")
    if result.singular:
        say("A tree is a multiple solution: the residual pins its taps to fewer digits than are written.")
    if arguments.output:
        write_atomically(arguments.output, render_pair(pair, format))
    if arguments.json:
        print_json(pair_report(pair) | {"moved": result.moved, "singular": result.singular, "residual": after})
    else:
        print(pair_text(pair))
    return YES
