"""A pair's trees as the banks that the ordinary transform runs at each level."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from designer.algebra.lattice import Lattice, Point
from designer.banks.bank import Bank
from designer.forks import cached_property
from designer.pairs.editing import upright
from designer.pairs.pair import Pair
from designer.transform.alignment import Aligned, Stencil, aligned, shifted
from designer.transform.prepared import FiniteBank, PreparedBank

_DYADIC = Lattice(((2,),))
_GAIN = 2**0.5


class TreeBank(FiniteBank):
    """A bank whose filters run exactly as they are given."""

    def __init__(self, bank: Bank, mode: str, filters: Aligned) -> None:
        super().__init__(bank, _DYADIC, mode, undecimated=False)
        self._filters = filters

    @cached_property
    def filters(self) -> Aligned:
        return self._filters


class Tree(NamedTuple):
    first_level: TreeBank
    deeper: TreeBank

    def banks(self, levels: int) -> tuple[TreeBank, ...]:
        return (self.first_level, *[self.deeper] * (levels - 1))


@lru_cache(maxsize=16)
def prepared_trees(pair: Pair, mode: str) -> tuple[Tree, Tree]:
    """At every level the second tree's low-pass samples lie halfway between the first's.

    At the first level that is a whole sample of the signal, so there both run the first tree, a sample apart.
    """
    first, second = upright(pair).trees
    shifts = aligned(first, _DYADIC, _GAIN, centred=True).shifts
    later: list[Point] = [(shift + 1,) for (shift,) in shifts]
    first_level = _on_one_support(mode, (first, shifts), (first, later))
    deeper = _on_one_support(mode, (first, shifts), (second, shifts))
    return Tree(first_level[0], deeper[0]), Tree(first_level[1], deeper[1])


@lru_cache(maxsize=16)
def both_trees(first: PreparedBank, second: PreparedBank) -> TreeBank:
    """One bank with the channels of the first and then those of the second, which lie on the same support."""
    assert isinstance(first, TreeBank) and isinstance(second, TreeBank)
    one, other = first.filters, second.filters
    analysis = Stencil(np.vstack([one.analysis.matrix, other.analysis.matrix]), one.analysis.points)
    synthesis = Stencil(np.vstack([one.synthesis.matrix, other.synthesis.matrix]), one.synthesis.points)
    return TreeBank(first.bank, first.mode, Aligned(analysis, synthesis, one.theta, one.shifts + other.shifts))


def _on_one_support(mode: str, *placed: tuple[Bank, list[Point]]) -> list[TreeBank]:
    """With zeros around the filters, so that in every mode both trees' bands have the same shape and origin."""
    filters = [shifted(bank, _DYADIC, _GAIN, shifts) for bank, shifts in placed]
    analysis = _padded([each.analysis for each in filters])
    synthesis = _padded([each.synthesis for each in filters])
    banks = []
    for index, (bank, shifts) in enumerate(placed):
        banks.append(TreeBank(bank, mode, Aligned(analysis[index], synthesis[index], filters[index].theta, shifts)))
    return banks


def _padded(stencils: list[Stencil]) -> list[Stencil]:
    first = min(stencil.start[0] for stencil in stencils)
    last = max(stencil.end[0] for stencil in stencils)
    points: list[Point] = [(n,) for n in range(first, last + 1)]
    padded = []
    for stencil in stencils:
        margins = (stencil.start[0] - first, last - stencil.end[0])
        padded.append(Stencil(np.pad(stencil.matrix, [(0, 0), margins]), points))
    return padded
