"""Length against moments: the shortest stored bank of each class, and whether no bank of the class can be shorter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from designer.catalog.coverage import BankClass, class_of
from designer.catalog.schema import Row

# Label: principles, the low-pass filter's group, whether symmetric, and the most generators.
_ONE_VARIABLE = {
    "UEP, symmetric": (("uep",), None, True, math.inf),
    "UEP, symmetric, at most two generators": (("uep",), None, True, 2),
    "UEP, any symmetry": (("uep",), None, None, math.inf),
    "OEP": (("oep",), None, None, math.inf),
    "Dual pairs, MEP, symmetric": (("mep",), None, True, math.inf),
    "Dual pairs": (("mep", "mixed-oep"), None, None, math.inf),
}
_SEVERAL = {
    "UEP, symmetric, square group": (("uep",), "square", True, math.inf),
    "UEP, symmetric, hexagonal group": (("uep",), "hexagonal", True, math.inf),
    "UEP, symmetric": (("uep",), None, True, math.inf),
    "UEP, any symmetry": (("uep",), None, None, math.inf),
    "OEP and dual pairs": (("oep", "mep", "mixed-oep"), None, None, math.inf),
}


def classes(matrix: str) -> Mapping[str, tuple[tuple[str, ...], str | None, bool | None, float]]:
    return _SEVERAL if matrix else _ONE_VARIABLE


@dataclass(frozen=True)
class FrontierPoint:
    bank: Row
    proved: bool


def plotted(banks: Sequence[Row]) -> list[Row]:
    """The banks that have both a length and a settled number of moments."""
    return [bank for bank in banks if not bank["rational"] and bank["moments"] is not None]


def frontiers(
    banks: Sequence[Row], results: Sequence[Row], dilation: int, matrix: str = ""
) -> dict[str, list[FrontierPoint]]:
    """For each class of finite filters, the banks that no other beats in both moments and length.

    A repeated line is left out. A bank of a narrower class stands for a wider one only with a proof: else it shows just
    that nobody searched there.
    """
    lines: dict[str, list[FrontierPoint]] = {}
    free = list(filter(_leaves_lowpass_free, results))
    for label, (principles, group, symmetric, generators) in classes(matrix).items():
        kinds = [BankClass(principle, dilation, matrix, group, symmetric, None, generators) for principle in principles]
        members = [bank for bank in plotted(banks) if any(kind.holds(class_of(bank)) for kind in kinds)]
        points: list[FrontierPoint] = []
        for bank in sorted(members, key=lambda bank: (bank["length"], -bank["moments"], -(bank["sobolev"] or 0))):
            if not points or bank["moments"] > points[-1].bank["moments"]:
                points.append(FrontierPoint(bank, all(any(_bounds(r, kind, bank) for r in free) for kind in kinds)))
        marked = {point.bank["id"] for line in lines.values() for point in line}
        points = [point for point in points if point.proved or point.bank["id"] not in marked]
        if points and not any(all(point in line for point in points) for line in lines.values()):
            lines[label] = points
    return lines


def proved_runs(points: Sequence[FrontierPoint]) -> list[list[FrontierPoint]]:
    """The stretches that a line may join: proved points with no number of moments missing between them."""
    runs: list[list[FrontierPoint]] = []
    for point in (point for point in points if point.proved):
        if not runs or point.bank["moments"] != runs[-1][-1].bank["moments"] + 1:
            runs.append([])
        runs[-1].append(point)
    return [run for run in runs if len(run) > 1]


def _leaves_lowpass_free(result: Row) -> bool:
    is_constrained = result["lowpass"] or result["demands"]
    return result["kind"] != "dual" and not is_constrained


def _bounds(result: Row, kind: BankClass, bank: Row) -> bool:
    # A bank's moments are those of both sides, and v of them force v sum rules.
    asks_no_more = max(result["moments"], result["dual_moments"] or 0, result["sum_rules"] or 0) <= bank["moments"]
    searched = class_of(result)
    if result["kind"] == "biframe":
        searched = searched._replace(principle="mep")
    return asks_no_more and result["lower_bound"] >= bank["length"] and searched.holds(kind)
