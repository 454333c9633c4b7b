"""A pair's transform, laid out once for a shape: an ordinary plan for each choice of trees."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from designer.errors import InputError
from designer.forks import cached_property
from designer.pairs.own import is_poor
from designer.pairs.pair import Pair, figure_text, worst_leakage
from designer.pairs.transform.mixing import (
    complex_bands,
    detail_scale,
    real_bands,
    sign_choices,
    tree_choices,
    unwoven,
    woven,
)
from designer.pairs.transform.trees import both_trees, prepared_trees
from designer.transform.arrays import floating, is_complex, is_in_main_memory, resized
from designer.transform.atoms import Positions, norm_of, positions_of
from designer.transform.boundaries import Array
from designer.transform.cautions import caution
from designer.transform.memory import require_room
from designer.transform.plan import Factor, Join, Key, Plan
from designer.transform.prepared import PreparedBank
from designer.transform.settings import Axes, Settings, plan_for, settings_of

MAX_AXES = 3


@dataclass(frozen=True)
class PairSettings(Settings):
    """The options of a pair's transform. `bank` is its first tree."""

    pair: Pair

    def tree_factors(self) -> list[list[Factor]]:
        """The factors of the real transform, for each choice of trees."""
        choices = []
        for trees in tree_choices(len(self.axes)):
            factors = []
            for factor, tree in zip(self.factors(), trees, strict=True):
                banks = prepared_trees(self.pair, factor.mode)[tree].banks(len(factor.banks))
                factors.append(Factor(factor.axes, factor.mode, banks))
            choices.append(factors)
        return choices


class PairPlan(Plan):
    """Its stages are those of the first tree, which has the same layout as the others.

    A complex band's key is the real bands' key, followed by a sign for each axis after the first.
    """

    def __init__(self, settings: PairSettings, shape: tuple[int, ...]) -> None:
        tree_factors = settings.tree_factors()
        super().__init__(tree_factors[0], shape)
        self._pair = settings.pair
        self.trees = [Plan(factors, shape) for factors in tree_factors]
        self.dimension = len(self.factors)
        for index, level in enumerate(self.levels):
            keys = level.keys[:1]
            for key in level.keys[1:]:
                keys += self._complex_keys(key)
            self.levels[index] = level._replace(keys=keys)
        # All choices of trees split the same signal at the first level, so there they share the work.
        shared = []
        for first, second in zip(tree_factors[0], tree_factors[-1], strict=True):
            shared.append(Factor(first.axes, first.mode, (both_trees(first.banks[0], second.banks[0]),)))
        # Each stage doubles the samples, and the last axis is the slowest to filter along, so that goes first.
        [self._first_level] = Plan(shared[::-1], shape).levels

    @cached_property
    def _owners(self) -> list[tuple[int, Key]]:
        """For each band of the shared first level, its choice of trees and its key in that choice's plan."""
        choices = tree_choices(self.dimension)
        count = self.chains[0][0].channels
        owners = []
        for key in self._first_level.keys:
            channels = key[:0:-1]
            trees = tuple(channel // count for channel in channels)
            owners.append((choices.index(trees), (1, *(channel % count for channel in channels))))
        return owners

    def real_key(self, key: Key) -> Key:
        return key[: 1 + self.dimension]

    def _complex_keys(self, real_key: Key) -> list[Key]:
        return [(*real_key, *signs) for signs in sign_choices(self.dimension)]

    @cached_property
    def shapes(self) -> dict[Key, tuple[int, ...]]:
        coarsest = self.levels[-1].shape
        shapes = {self.lowpass: resized(coarsest, self.axes, [2 * coarsest[axis] for axis in self.axes])}
        for level in self.levels:
            shapes |= dict.fromkeys(level.keys[1:], level.shape)
        return shapes

    @cached_property
    def size(self) -> int:
        """In real numbers."""
        return sum(tree.size for tree in self.trees)

    @cached_property
    def banks(self) -> list[PreparedBank]:
        return [ready for tree in (self.trees[0], self.trees[-1]) for ready in tree.banks]

    def analyse(self, x: Any, out: dict[Key, Array] | None = None) -> dict[Key, Any]:
        assert out is None
        if is_complex(x):
            raise InputError("a pair takes real signals; give it the real and the imaginary part, one at a time")
        if is_in_main_memory(x):
            require_room(self.size * math.prod(x.shape[len(self.shape) :]), x.dtype.itemsize)
        caution_if_poor(self._pair)
        by_tree = self._real_analysis(x)
        bands = {self.lowpass: woven([each.pop(self.lowpass) for each in by_tree], self.axes)}
        for key in list(by_tree[0]):
            mixed = complex_bands([each.pop(key) for each in by_tree], self.dimension)
            bands |= zip(self._complex_keys(key), mixed, strict=True)
        return bands

    def _real_analysis(self, x: Any) -> list[dict[Key, Any]]:
        """The bands of each choice of trees."""
        by_tree: list[dict[Key, Any]] = [{} for _ in self.trees]
        for (index, key), band in zip(self._owners, self._first_level.split(x, {}), strict=True):
            by_tree[index][key] = band
        for tree, bands in zip(self.trees, by_tree, strict=True):
            for finer, level in pairwise(tree.levels):
                bands |= zip(level.keys, level.split(bands.pop(finer.keys[0]), {}), strict=True)
        return by_tree

    def _merge(self, bands: dict[Key, Any], join: Join) -> Any:
        """The sum over the choices of trees. The mixing has divided by their number, so the inverse is their mean."""
        by_tree: list[dict[Key, Any]] = [{} for _ in self.trees]
        for key, real in self._real_bands(bands):
            for own, band in zip(by_tree, real, strict=True):
                own[key] = band
        for tree, own in zip(self.trees, by_tree, strict=True):
            for level, finer in pairwise(reversed(tree.levels)):
                own[finer.keys[0]] = level.merge([own.pop(key) for key in level.keys], join)
        return self._first_level.merge([by_tree[index][key] for index, key in self._owners], join)

    def _real_bands(self, bands: dict[Key, Any]) -> Iterator[tuple[Key, list[Any]]]:
        """Each key of the real transform, with its band in every choice of trees."""
        yield self.lowpass, unwoven(bands[self.lowpass].real, self.axes)
        for key in list(self.trees[0].shapes)[1:]:
            mixed = [_as_complex(bands[each]) for each in self._complex_keys(key)]
            yield key, real_bands(floating(mixed), self.dimension)


def caution_if_poor(pair: Pair) -> None:
    if is_poor(pair):
        leakage = figure_text(worst_leakage(pair))
        caution(f"the trees are far from a Hilbert pair: the leakage is {leakage}; see designer verify")


def _as_complex(band: Any) -> Any:
    if is_complex(band):
        return band
    return band + 0j


@settings_of.register
def _settings(pair: Pair, levels: object, mode: object, undecimated: object, axes: Axes, ndim: int) -> PairSettings:
    real = settings_of(pair.trees[0], levels, mode, undecimated, axes, ndim)
    if real.undecimated:
        raise InputError("a pair's transform is always decimated; its second tree is what makes up for that")
    if len(real.axes) > MAX_AXES:
        raise InputError(f"a pair takes at most {MAX_AXES} axes, not {len(real.axes)}; name them in axes")
    if isinstance(real.levels, tuple) and 0 in real.levels:
        raise InputError("a pair takes at least one level along each of its axes; leave the others out of axes")
    return PairSettings(real.bank, real.levels, real.mode, False, real.axes, pair)


@plan_for.register
def _plan(settings: PairSettings, shape: tuple[int, ...]) -> PairPlan:
    return PairPlan(settings, shape)


@norm_of.register
def _norm(plan: PairPlan, key: Key) -> float:
    """The root of the mean of |c|^2. The products of different trees cancel in it."""
    norms = [norm_of(tree, plan.real_key(key)) for tree in plan.trees]
    return detail_scale(plan.dimension) * math.hypot(*norms)


@positions_of.register
def _positions(plan: PairPlan, key: Key) -> dict[int, Positions]:
    """Halfway between the trees' atoms."""
    first = positions_of(plan.trees[0], plan.real_key(key))
    second = positions_of(plan.trees[-1], plan.real_key(key))
    return {axis: Positions((first[axis].first + second[axis].first) / 2, first[axis].step) for axis in first}
