"""The least leakage found at a length, and the shortest length found for a leakage. Neither is proved.

Work is counted in steps and not timed, so that results repeat.
"""

import random
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.banks.bank import bank_of
from designer.banks.dilations import is_integer
from designer.banks.tap_text import is_real
from designer.errors import InputError, quoted
from designer.pairs.design.common_factor import CommonFactors, Outline
from designer.pairs.design.descent import Descent
from designer.pairs.design.trees import TreeSpace
from designer.pairs.editing import upright
from designer.pairs.pair import Pair, figure_text
from designer.pairs.spectra import Octaves

MAX_LENGTH = 40
MAX_MOMENTS = 10

_ROUNDS = ((16, 8), (5, 20), (2, 80))
"""In each round, how many of the best descents go on, and for how many steps."""
_NODES_A_TAP = 4
_LAST_OCTAVE = 11

Say = Callable[[str], None]


class NoPairFound(ArithmeticError):
    """The search found no pair with so little leakage. That is not a proof that there is none."""


def designed(moments: int, generators: int, length: int | None, leakage: float | None, say: Say) -> Pair:
    """The pair for a user's options, of which `length` is an upper limit."""
    lengths = lengths_for(moments, generators, length, leakage)
    outlines = [Outline(int(moments), int(generators), each) for each in lengths]
    if leakage is None:
        return _Contest(outlines[-1], say).winner()
    return _shortest(outlines, leakage, say)


def _shortest(outlines: list[Outline], leakage: float, say: Say) -> Pair:
    """Goes up the lengths by first rounds alone until one is enough, and then down by whole contests."""
    contests = []
    for outline in outlines:
        contests.append(_Contest(outline, say))
        if contests[-1].leakage_so_far <= leakage:
            break
    enough = None
    for contest in reversed(contests):
        pair = contest.winner()
        if _leakage(pair) <= leakage:
            enough = pair
        elif enough:
            break
        elif contest is contests[-1] and len(contests) < len(outlines):
            # The first round's figure is a mean over the generators, and the worse one has missed.
            return _shortest(outlines[len(contests) :], leakage, say)
        else:
            least = figure_text(pair.leakage)
            raise NoPairFound(f"the leakage found at {pair.length} taps, the longest that is designed, is {least}")
    assert enough is not None
    return enough


class _Contest:
    """Descents from several of Selesnick's pairs of one outline. The first round is run at once."""

    def __init__(self, outline: Outline, say: Say) -> None:
        self._outline = outline
        self._say = say
        self._space = TreeSpace(outline)
        self._starts = CommonFactors(outline)
        octaves = Octaves(outline.length, _NODES_A_TAP * outline.length, _LAST_OCTAVE)
        # The other half of the spectral factors give these pairs' mirror images.
        numbers = range(max(self._starts.count // 2, 1))
        entrants, steps = _ROUNDS[0]
        self._numbers: dict[Descent, int] = {}
        for number in random.Random(0).sample(numbers, min(entrants, len(numbers))):
            checkpoint()
            points = np.array([self._space.point_of(tree) for tree in self._starts[number]])
            self._numbers[Descent(self._space, octaves, points)] = number
        self._run(entrants, steps)

    @property
    def leakage_so_far(self) -> float:
        return self._ranking()[0].leakage

    def winner(self) -> Pair:
        """Runs the other rounds. Of the last one's descents it takes the pair whose worse generator leaks least."""
        for entrants, steps in _ROUNDS[1:]:
            self._run(entrants, steps)
        finalists, _ = _ROUNDS[-1]
        pairs = []
        for descent in self._ranking():
            pair = self._checked_pair(descent)
            if pair:
                pairs.append(pair)
            if len(pairs) == finalists:
                break
        if not pairs:
            raise NoPairFound(f"no descent at {self._outline.length} taps ended beside a true pair")
        return min(pairs, key=_leakage)

    def _ranking(self) -> list[Descent]:
        return sorted(self._numbers, key=lambda descent: descent.leakage)

    def _run(self, entrants: int, steps: int) -> None:
        for descent in self._ranking()[:entrants]:
            descent.advance(steps)
        self._say(f"length {self._outline.length}: the least leakage so far is about {self.leakage_so_far:.0e}")

    def _checked_pair(self, descent: Descent) -> Pair | None:
        """The true pair, if the measures that users are shown confirm its moments and its smoothness."""
        first, second = map(self._space.true_bank, descent.points)
        if first is None or second is None:
            return None
        pair = upright(Pair((first, second)))
        first_start, second_start = self._starts[self._numbers[descent]]
        start = Pair((bank_of(first_start), bank_of(second_start)))
        exponent = start.properties["sobolev"]
        properties = pair.properties
        if properties["moments"] < self._outline.moments or properties["sobolev"] < exponent:
            return None
        note = f"The descent began at Selesnick's pair with leakage {figure_text(start.leakage)}"
        return replace(pair, note=f"{note} and Sobolev exponent {exponent}.")


def _leakage(pair: Pair) -> float:
    return pair.leakage or np.inf


def lengths_for(moments: int, generators: int, length: int | None, leakage: float | None) -> range:
    """Checks the options, and gives the lengths that they allow."""
    if not (is_integer(moments) and 1 <= moments <= MAX_MOMENTS):
        raise InputError(f"moments must be a whole number from 1 to {MAX_MOMENTS}, not {quoted(moments)}")
    if not (is_integer(generators) and generators in (1, 2)):
        raise InputError(f"generators, the number in each tree, must be 1 or 2, not {quoted(generators)}")
    if (length is None) == (leakage is None):
        raise InputError("give either a length or a leakage")
    if leakage is not None and not (is_real(leakage) and 0 < leakage < 1):
        raise InputError(f"leakage must be a number between 0 and 1, not {quoted(leakage)}")
    shortest = int(2 * moments + generators + 1)
    if length is None:
        length = MAX_LENGTH
    if not (is_integer(length) and shortest <= length <= MAX_LENGTH):
        allowed = f"from {shortest} to {MAX_LENGTH} for these moments and generators"
        raise InputError(f"length must be a whole number {allowed}, not {quoted(length)}")
    if generators == 1:
        # An orthogonal filter has an even length.
        return range(shortest, length + 1, 2)
    return range(shortest, length + 1)
