"""Shifts and changes of sign in a pair's second tree. Each keeps that tree's identity."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from designer.banks.bank import Bank
from designer.banks.editing import channels, filters_of, with_filters
from designer.banks.filter import Filter
from designer.mending.taps import negated, shifted
from designer.pairs.leakage import Side, Spectra, delay_between
from designer.pairs.pair import Pair

_NEAR = range(-2, 3)
_CLEAR_GAIN = 2


def upright(pair: Pair) -> Pair:
    """The pair with the same leakage whose second tree is about half a sample late, and whose spectra are positive.

    Both are said of the analysis side. A framelet stays where it is when its two filters move in opposite directions.
    """
    first, second = pair.trees
    excess = int(np.floor(delay_between(first.analysis[0], second.analysis[0])))
    positive, negative = Spectra(first.analysis, second.analysis).energies()
    second = _moved(second, 0, -excess)
    for generator in range(pair.generators):
        second = _moved(second, generator + 1, excess)
        if negative[generator] > positive[generator]:
            second = _edited(second, generator + 1, _opposite)
    return replace(pair, trees=(first, second))


def better_offsets(pair: Pair) -> list[int]:
    """How far each of the second tree's high-pass filters should move: 0, unless that clearly lowers the leakage.

    Tables seldom state offsets, and a bank is valid wherever a high-pass filter lies among the even shifts.
    """
    first, second = pair.trees
    spectra = Spectra(first.synthesis, second.synthesis)
    stated = spectra.leakages()
    gaps = _centres(first.synthesis) - _centres(second.synthesis)
    moves = []
    for generator, gap in enumerate(gaps):
        leakages = {round(gap) + step: spectra.leakages(round(gap) + step)[generator] for step in _NEAR}
        best = min(leakages, key=leakages.__getitem__)
        if leakages[best] * _CLEAR_GAIN < stated[generator]:
            moves.append(2 * best)
        else:
            moves.append(0)
    return moves


def with_offsets(pair: Pair, moves: list[int]) -> Pair:
    first, second = pair.trees
    for number, move in enumerate(moves, 1):
        second = _moved(second, number, move)
    return replace(pair, trees=(first, second))


def _centres(side: Side) -> np.ndarray:
    """About where each framelet lies."""
    centres = [f.corner[0] + np.average(np.arange(f.length), weights=f.to_numpy() ** 2) for f in side]
    return (np.array(centres[1:]) + centres[0]) / 2


def _moved(tree: Bank, channel: int, steps: int) -> Bank:
    if not steps:
        return tree
    return _edited(tree, channel, partial(shifted, steps=(steps,)))


def _edited(tree: Bank, channel: int, edit: Callable[[Filter], Filter]) -> Bank:
    """With the same change in a channel's filter on both sides."""
    if tree.analysis != tree.synthesis:
        tree = replace(tree, dual_lowpass=tree.analysis[0], dual_highpass=tree.analysis[1:])
    filters = filters_of(tree)
    return with_filters(tree, {role: edit(filters[role]) for role in channels(tree)[channel]})


def _opposite(f: Filter) -> Filter:
    return Filter(f.start, tuple(map(negated, f.taps)))
