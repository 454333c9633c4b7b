"""Length against attenuation: what the stored searches with one stop band found."""

from collections.abc import Sequence
from typing import NamedTuple

from designer.banks.demands import Demands, number_text
from designer.banks.summary import counted
from designer.catalog.schema import Row


class Attenuation(NamedTuple):
    decibels: float
    length: int
    proved: bool
    id: str


def attenuations(results: Sequence[Row]) -> dict[str, dict[str, list[Attenuation]]]:
    """By the title of a chart and then the label of a line, the shortest bank that was found for each attenuation."""
    charts: dict[str, dict[str, dict[float, Attenuation]]] = {}
    for result in sorted(filter(_has_one_stopband, results), key=_order):
        edge, decibels = Demands.from_text(result["demands"]).stopband[0]
        label = f"from {number_text(edge)} of Nyquist"
        line = charts.setdefault(_title(result), {}).setdefault(label, {})
        proved = result["length"] == result["lower_bound"]
        line.setdefault(decibels, Attenuation(decibels, result["length"], proved, result["id"]))
    drawn = {}
    for title, lines in charts.items():
        most_points = max(map(len, lines.values()))
        if most_points > 1:
            drawn[title] = {label: sorted(lines[label].values()) for label in sorted(lines)}
    return drawn


def _has_one_stopband(result: Row) -> bool:
    """Whether it found a bank, and demanded nothing else of the filter's response."""
    demands = Demands.from_text(result["demands"])
    is_plain = not (result["lowpass"] or result["sum_rules"] or result["min_length"])
    return (
        result["status"] == "found" and is_plain and len(demands.stopband) == 1 and demands == Demands(demands.stopband)
    )


def _order(result: Row) -> tuple[int, ...]:
    kind = result["dilation"], not result["symmetric"], result["generators"] or 0, result["moments"]
    return *kind, result["length"], -result["lower_bound"]


def _title(result: Row) -> str:
    words = [f"Dilation {result['dilation']}", counted(result["moments"], "moment")]
    words.append("symmetric" if result["symmetric"] else "any symmetry")
    if result["generators"]:
        words.append(f"at most {counted(result['generators'], 'generator')}")
    return ", ".join(words)
