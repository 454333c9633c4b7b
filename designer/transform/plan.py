"""The stages of a whole transform, laid out once for a shape."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any, NamedTuple, TypeAlias

from designer.algebra.lattice import scalar_matrix
from designer.errors import InputError
from designer.forks import cached_property
from designer.transform.arrays import as_complex, as_real, is_complex, is_in_main_memory, is_tensor, resized
from designer.transform.boundaries import Array
from designer.transform.grids import Grid, basis_of, composed
from designer.transform.memory import recycled, require_room
from designer.transform.prepared import PreparedBank
from designer.transform.recursion import RecursiveStage
from designer.transform.stage import FiniteStage, Site, Stage
from designer.transform.strips import Strips

MAX_COEFFICIENTS = 2**34
MAX_PHASES = 2**14
"""The samples in the least period of a band, unless the signal is as large. Each is filtered by itself."""

Key: TypeAlias = tuple[int, ...]
"""A band's level, and then its channel in each factor."""
Join: TypeAlias = Callable[[Stage, Sequence[Any]], Any]


@dataclass(frozen=True)
class Factor:
    """One factor of a tensor-product transform: its axes, their mode, and a bank for each level, the finest first.

    There is one axis, or as many as the banks have variables.
    """

    axes: tuple[int, ...]
    mode: str
    banks: tuple[PreparedBank, ...]


class Level(NamedTuple):
    """Each stage splits all bands of the one before it. The last one's bands have these keys and this shape."""

    stages: list[Stage]
    keys: list[Key]
    shape: tuple[int, ...]

    def stages_for(self, x: Any) -> list[Stage]:
        """Where `Strips` can do the work of the last two, it takes their place."""
        if len(self.stages) < 2 or is_tensor(x):
            return self.stages
        both = Strips.of(self.stages[-2:], self.shape)
        if both is None:
            return self.stages
        return [*self.stages[:-2], both]

    def split(self, x: Any, out: dict[Key, Array]) -> list[Any]:
        """The bands in the order of `keys`. `Strips` writes to those of `out`, and other stages make new arrays."""
        bands = [x]
        targets = (out.get(key) for key in self.keys)
        for stage in self.stages_for(x):
            # Each band is let go once it is split.
            waiting = bands[::-1]
            bands = []
            while waiting:
                if isinstance(stage, Strips):
                    bands += stage.split(waiting.pop(), list(islice(targets, stage.channels)))
                else:
                    bands += stage.split(waiting.pop())
        return bands

    def merge(self, bands: Sequence[Any], join: Join) -> Any:
        """One array from bands in the order of `keys`. It goes depth first, so that few are half merged at once."""

        def merged(parts: Iterator[Any], stages: Sequence[Stage]) -> Any:
            if not stages:
                return next(parts)
            return join(stages[0], [merged(parts, stages[1:]) for _ in range(stages[0].channels)])

        return merged(iter(bands), self.stages_for(bands[0]))


class Plan:
    """Each level splits the low-pass band of the one before it, by every factor that has a bank for that level.

    A factor that has run out of banks has only channel 0. The last level's key with all channels 0 is `lowpass`.
    `chains` holds each factor's stages, the finest first.
    """

    def __init__(self, factors: Sequence[Factor], shape: tuple[int, ...]) -> None:
        self.factors = tuple(factors)
        self.axes = tuple(axis for factor in factors for axis in factor.axes)
        self.shape = shape
        self.chains = [_chain(factor, shape) for factor in factors]
        self.levels: list[Level] = []
        for number in range(1, max(map(len, self.chains)) + 1):
            self.levels.append(self._level(number, shape))
            shape = self.levels[-1].shape
        self.lowpass = self.levels[-1].keys[0]

    def _level(self, number: int, shape: tuple[int, ...]) -> Level:
        """The level that splits a band of this shape."""
        stages: list[Stage] = []
        channels = []
        for chain in self.chains:
            if number > len(chain):
                channels.append(1)
                continue
            stage = chain[number - 1]
            stages.append(stage)
            channels.append(stage.channels)
            shape = resized(shape, stage.site.axes, stage.bands.shape)
        size = math.prod(shape) * math.prod(channels)
        if size > MAX_COEFFICIENTS:
            raise InputError(f"level {number} would have {size:.1e} coefficients; take fewer levels or axes")
        return Level(stages, list(product([number], *map(range, channels))), shape)

    @cached_property
    def shapes(self) -> dict[Key, tuple[int, ...]]:
        """Of every band, in the order of the vector of all coefficients."""
        shapes = {self.lowpass: self.levels[-1].shape}
        for level in self.levels:
            shapes |= dict.fromkeys(level.keys[1:], level.shape)
        return shapes

    @cached_property
    def size(self) -> int:
        return sum(map(math.prod, self.shapes.values()))

    @cached_property
    def banks(self) -> list[PreparedBank]:
        """Each bank that it runs, once."""
        return list(dict.fromkeys(bank for factor in self.factors for bank in factor.banks))

    def bands_of(self, vector: Array) -> dict[Key, Array]:
        """Views of a vector of all coefficients, or of a stack of such columns."""
        bands = {}
        start = 0
        for key, shape in self.shapes.items():
            stop = start + math.prod(shape)
            bands[key] = vector[start:stop].reshape(shape + vector.shape[1:])
            start = stop
        return bands

    def analyse(self, x: Any, out: dict[Key, Array] | None = None) -> dict[Key, Any]:
        """The bands by key. With `out` they are written to its arrays, which must be contiguous.

        Axes of x beyond the plan's ride along as a batch.
        """
        if is_complex(x):
            pairs = self.analyse(as_real(x), out and {key: as_real(band) for key, band in out.items()})
            return {key: as_complex(band) for key, band in pairs.items()}
        if out is None:
            out = self._room_for(x)
        details: dict[Key, Any] = {}
        for level in self.levels:
            x, *bands = level.split(x, out)
            details |= zip(level.keys[1:], bands, strict=True)
        result = {self.lowpass: x} | details
        for key, target in out.items():
            if result[key] is not target:
                target[...] = result[key]
        return out or result

    def _room_for(self, x: Any) -> dict[Key, Array]:
        """Checks that the bands fit in memory, and gives arrays for them if `Strips` will write to those."""
        batch = x.shape[len(self.shape) :]
        if is_in_main_memory(x):
            require_room(self.size * math.prod(batch), x.dtype.itemsize)
        if not isinstance(self.levels[0].stages_for(x)[-1], Strips):
            return {}
        # One block, since the page faults of several would cost more than the filtering.
        return self.bands_of(recycled((self.size, *batch), x.dtype))

    def invert(self, bands: dict[Key, Any]) -> Any:
        return self._merge(bands, lambda stage, parts: stage.invert(parts))

    def transpose(self, bands: dict[Key, Any]) -> Any:
        return self._merge(bands, lambda stage, parts: stage.transpose(parts))

    def _merge(self, bands: dict[Key, Any], join: Join) -> Any:
        x = bands[self.lowpass]
        if is_complex(x):
            pairs = {key: as_real(band) for key, band in bands.items()}
            return as_complex(self._merge(pairs, join))
        for level in reversed(self.levels):
            details = [bands[key] for key in level.keys[1:]]
            x = level.merge([x, *details], join)
        return x


def _chain(factor: Factor, shape: Sequence[int]) -> list[FiniteStage | RecursiveStage]:
    """A factor's stage at each level. Level j has its taps spread by the product of the dilations before it."""
    sides = [shape[axis] for axis in factor.axes]
    grid = Grid.whole(sides)
    mode = factor.mode
    spread = scalar_matrix(1, len(sides))
    stages = []
    for number, bank in enumerate(factor.banks, 1):
        next_spread = composed(spread, bank.lattice.matrix)
        lattice = grid.basis if bank.undecimated else basis_of(next_spread)
        stage = bank.stage(Site(grid, factor.axes, spread, lattice, mode))
        if factor.mode == "periodic":
            _check_period(stage.bands, number, sides)
        stages.append(stage)
        grid = stage.bands.rebased()
        mode = bank.next_mode(mode)
        spread = next_spread
    return stages


def _check_period(bands: Grid, level: int, sides: Sequence[int]) -> None:
    """A matrix such as "1,-2;2,1" gives lattices that repeat along an axis only after |det M|^j samples."""
    if math.prod(bands.period) // math.prod(bands.cell) > max(MAX_PHASES, math.prod(sides) // min(sides)):
        raise InputError(
            f"level {level}'s lattice repeats only in a box of {' x '.join(map(str, bands.period))}, too large to "
            "fill in periodic mode; take fewer levels, or symmetric or zero mode"
        )
