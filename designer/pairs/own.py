"""A user's own pair: putting it together from two banks, examining it and polishing it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from designer.banks.summary import counted
from designer.errors import InputError, naming, quoted
from designer.formats.banks.reading import Reading
from designer.mending.diagnosis import examine
from designer.mending.polish import NoBankNearby, polished
from designer.pairs.editing import better_offsets, with_offsets
from designer.pairs.pair import Pair, figure_text, worst_leakage
from designer.pairs.text import NOT_PROVED

POOR = 0.1
"""With more leakage than this, two banks are of little use as a dual tree."""


@dataclass(frozen=True)
class PolishedPair:
    """The pair of true banks, the largest change of a tap, and whether either tree is a multiple solution."""

    pair: Pair
    moved: float
    singular: bool


def paired(readings: Sequence[Reading]) -> tuple[Pair, list[str]]:
    """The pair of a file's two banks, and what was assumed."""
    if len(readings) != 2:
        advice = "give a file with both trees' filters, and choose among more with --pick"
        raise InputError(f"a pair is two banks, and this holds {counted(len(readings), 'bank')}; {advice}")
    first, second = readings
    pair = Pair((replace(first.bank, name=None), replace(second.bank, name=None)))
    assumed = [f"tree 1 is read from {quoted(first.label, 80)}, and tree 2 from {quoted(second.label, 80)}"]
    moves = better_offsets(pair)
    if any(moves):
        stated = figure_text(pair.leakage)
        assumed.append(f"{_moves_text(moves)}; at the offsets as they were read the leakage is {stated}")
    return with_offsets(pair, moves), assumed


def examine_pair(pair: Pair, tolerance: float | None = None) -> dict[str, Any]:
    """The report of `designer verify`, as JSON. A pair is valid if both trees are, whatever its leakage."""
    trees = [examine(tree, tolerance) for tree in pair.trees]
    is_valid = all(tree["valid"] for tree in trees)
    report = {"name": pair.name, "id": pair.id, "valid": is_valid, **pair.properties}
    return report | {"hint": _hint(pair), "caveat": NOT_PROVED, "trees": trees}


def polished_pair(pair: Pair, max_move: float | None, moments: int | None, near: bool) -> PolishedPair:
    """Each tree goes to its nearest true bank by itself."""
    results = []
    for number, tree in enumerate(pair.trees, 1):
        try:
            with naming(f"tree {number}"):
                results.append(polished(tree, max_move, moments, near))
        except NoBankNearby as refusal:
            raise NoBankNearby(f"tree {number}: {refusal}") from None
    first, second = results
    true_pair = replace(pair, trees=(first.bank, second.bank))
    return PolishedPair(true_pair, max(first.moved, second.moved), first.singular or second.singular)


def is_poor(pair: Pair) -> bool:
    leakage = worst_leakage(pair)
    return leakage is None or leakage > POOR


def _hint(pair: Pair) -> str | None:
    moves = better_offsets(pair)
    if any(moves):
        return f"the leakage would be {figure_text(with_offsets(pair, moves).leakage)} if {_moves_text(moves)}"
    if is_poor(pair):
        return "the trees are far from a Hilbert pair, in which one low-pass filter is the other, half a sample later"
    return None


def _moves_text(moves: list[int]) -> str:
    parts = [f"high-pass filter {number} is moved by {move:+d}" for number, move in enumerate(moves, 1) if move]
    return f"in tree 2, {' and '.join(parts)} samples"
