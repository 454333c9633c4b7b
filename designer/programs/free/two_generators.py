"""Two symmetric generators for any number of moments, by the quarter-shift construction. The bank comes first."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from designer.algebra.completion import tidied
from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.algebra.linear import Vector
from designer.banks.bank import Bank, bank_of
from designer.banks.measures.smoothness import sobolev
from designer.banks.summary import counted
from designer.forks import cached_property
from designer.programs.formulation import Design, Formulation
from designer.programs.free.paths import Paths
from designer.programs.free.squares import Squares
from designer.programs.numerics.objectives import TAP_COSTS, cycle_exponent
from designer.proofs.certificates.fields import Proposal
from designer.proofs.constraints.quarter_shift import QuarterShift
from designer.proofs.existence.quarter_shift import witness_of
from designer.proofs.questions.free import FreeTight

MOST_PROVED = 13
"""With more moments, elimination cannot finish at the last few lengths."""
_MOST_PATHS = 256
"""Up to so many, every path is followed."""
_EFFORT = 80_000
"""Beyond that, the number of paths times the square of the moments."""
_PATTERNS = ("01", "10", "0011", "0110", "1100", "1001", "001", "011")
_FINALISTS = 4000
"""The number of exponents that are computed in full, times the square of the moments."""


class _End(NamedTuple):
    paths: Paths
    point: Vector
    lowpass: Laurent


class TwoGenerators(Formulation):
    def __init__(self, question: FreeTight) -> None:
        self.question = question
        self.squares = Squares(question)
        self.length = 4 * question.moments - 2
        self.patience = self.squares.patience
        self.reach = max(self.squares.reach, self.length)
        self._paths = [Paths(QuarterShift(question.moments, False))]
        if question.moments % 2 and question.moments > 1:
            self._paths.append(Paths(QuarterShift(question.moments, True)))
        # The general continuation shows that it has every solution, and at odd V it finds more of them.
        self._prefers_general = question.moments < 12 or question.moments == MOST_PROVED

    def reserve(self, length: int) -> Design | None:
        question = self.question
        is_allowed = (question.min_length or 1) <= self.length <= (question.max_length or self.length)
        is_slow = question.moments >= (9 if question.time_limit else 12)
        return self.constructed if is_allowed and is_slow else None

    def can_search(self, length: int) -> bool:
        """Below 4V - 2 the equations outnumber the unknowns, and random starts have never found a bank."""
        return self.question.moments <= MOST_PROVED or length >= self.length

    def refutations(self, length: int) -> Iterator[Proposal]:
        if length == self.length:
            return iter(())
        return self.squares.refutations(length, is_quick=self.question.moments > MOST_PROVED)

    def designs(self, length: int) -> Iterator[Design]:
        if length != self.length or self._prefers_general:
            yield from self.squares.designs(length)
        if length == self.length and self.constructed:
            yield self.constructed

    @cached_property
    def constructed(self) -> Design | None:
        """The best end of a path by the objective, with the others as its alternatives."""
        total = sum(2**paths.choices for paths in self._paths)
        is_whole = total <= _MOST_PATHS
        ends: Iterator[_End | None]
        if is_whole:
            ends = (_end(paths, number) for paths in self._paths for number in range(2**paths.choices))
        else:
            ends = self._searched()
        tried = list(_while_time_is_ample(ends))
        is_whole = is_whole and len(tried) == total
        found = sorted(filter(None, tried), key=self._estimate)
        finalists = _FINALISTS // self.question.moments**2
        if finalists > 1 and self.question.objective not in TAP_COSTS:
            found[:finalists] = sorted(found[:finalists], key=self._roughness)
        note = f"The quarter-shift construction gives {counted(total, 'low-pass filter')} of this length"
        note += "; there may be more." if is_whole else f", of which a local search tried {len(found)}."
        solved = filter(None, map(_solved, found))
        for bank, witness in solved:
            return Design(bank, witness, "local", notes=(note,), alternatives=(other for other, _ in solved))
        return None

    def _searched(self) -> Iterator[_End | None]:
        """From some regular patterns of roots, and then always from a neighbour of the best so far."""
        pick = random.Random(0)
        budget = _EFFORT // self.question.moments**2 // len(self._paths)
        for paths in self._paths:
            every = 2**paths.choices - 1
            patterns = [int(pattern * paths.choices, 2) & every for pattern in _PATTERNS]
            costs: dict[int, float] = {}
            for trial in range(min(budget, every)):
                number = patterns[trial] if trial < len(patterns) else pick.choice(_untried(costs, paths.choices))
                end = _end(paths, number)
                costs[number] = self._estimate(end) if end else math.inf
                yield end

    def _roughness(self, end: _End) -> float:
        return -(sobolev(end.lowpass, 2, self.question.moments) or 0)

    def _estimate(self, end: _End) -> float:
        """The objective as a cost of the low-pass filter. The exponent is only estimated."""
        taps = np.array(end.lowpass.taps, dtype=float)[:, None]
        if self.question.objective in TAP_COSTS:
            return TAP_COSTS[self.question.objective]([taps], 2)(np.zeros(0))
        return -cycle_exponent(taps[:, 0], 2)


def _while_time_is_ample(ends: Iterator[_End | None]) -> Iterator[_End | None]:
    """Once a path has ended well, half of a time limit is kept for ranking, refining and checking."""
    kept = checkpoint() / 2
    has_end = False
    for end in ends:
        yield end
        has_end = has_end or end is not None
        if has_end and checkpoint() < kept:
            return


def _untried(costs: dict[int, float], choices: int) -> list[int]:
    """The paths that differ from the best one in one root, or in two neighbouring ones; or from the next best."""
    turns = [1 << k for k in range(choices)] + [3 << k for k in range(choices - 1)]
    for number in sorted(costs, key=costs.__getitem__):
        neighbours = [number ^ turn for turn in turns if number ^ turn not in costs]
        if neighbours:
            return neighbours
    return [0]


def _end(paths: Paths, number: int) -> _End | None:
    point = paths.end(number)
    if point is None:
        return None
    return _End(paths, point, paths.form.filters(point)[0])


def _solved(end: _End) -> tuple[Bank, dict[str, object]] | None:
    """The bank in high precision, and the witness of its existence."""
    point = end.paths.refined(end.point)
    if point is None:
        return None
    form = end.paths.form
    lowpass, *highpass = [f.rounded() for f in form.filters(point)]
    return bank_of([lowpass, *tidied(highpass, lowpass, 2)]), witness_of(form, point)
