"""Pairs in plain words."""

from html import escape
from textwrap import indent
from typing import Any

from designer.banks.labels import printable
from designer.display.notebook import bank_html
from designer.display.text import bank_text
from designer.pairs.pair import Pair, figure_text

NOT_PROVED = "The leakage is numerical, and no pair is proved best."


def pair_text(pair: Pair) -> str:
    """The labels, each tree's taps and properties, and then what is measured of the two together."""
    labels = {"id": pair.id, "label": pair.label, "name": pair.name, "source": pair.source, "note": pair.note}
    parts = ["\n".join(f"{key:<10}{printable(text)}" for key, text in labels.items() if text)]
    for number, tree in enumerate(pair.trees, 1):
        parts.append(f"Tree {number}:\n{indent(bank_text(tree), '  ')}")
    parts.append(measures_text(pair.properties))
    return "\n\n".join(parts)


def pair_html(pair: Pair) -> str:
    """For a notebook, with the trees folded away."""
    lines = [printable(text) for text in (pair.name, f"{pair.label} ({pair.id})", pair.source, pair.note) if text]
    summary = "\n".join([*lines, measures_text(pair.properties)])
    parts = [f"<pre>{escape(summary)}</pre>"]
    for number, tree in enumerate(pair.trees, 1):
        parts.append(f"<details><summary>Tree {number}</summary>{bank_html(tree)}</details>")
    return f"<div>{''.join(parts)}</div>"


def pair_report(pair: Pair) -> dict[str, Any]:
    """Format 1 with more keys, so that a command's output is itself a pair's file."""
    return pair.to_json() | {"id": pair.id, "label": pair.label, "properties": pair.properties, "caveat": NOT_PROVED}


def measures_text(properties: dict[str, Any]) -> str:
    lines = ["The pair:"]
    for key in ("leakage", "peak", "dual_leakage", "dual_peak"):
        if key in properties:
            lines.append(f"  {key.replace('_', ' '):<23} {', '.join(map(figure_text, properties[key]))}")
    lines.append(f"  {'swing':<23} {properties['swing']}")
    lines.append(f"  {'delay of tree 2':<23} {properties['delay']}")
    return "\n".join([*lines, NOT_PROVED])
