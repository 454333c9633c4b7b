"""The stages of a whole transform, laid out once for a bank, a shape and the options."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product
from typing import Any, NamedTuple, TypeAlias

from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.errors import InputError, quoted
from designer.forks import cached_property
from designer.transform.alignment import aligned, lattice_of
from designer.transform.arrays import as_complex, as_real, is_complex, is_tensor, resized
from designer.transform.boundaries import MODES, Array
from designer.transform.grids import Grid, basis_of, power
from designer.transform.memory import recycled, require_room
from designer.transform.recursion import Recursive, quotients
from designer.transform.stage import Finite, Place, Stage
from designer.transform.strips import Strips

DEFAULT_LEVELS = 3
MAX_COEFFICIENTS = 2**34
MAX_PHASES = 2**14
"""The samples in the least period of a band, unless the signal is as large. Each is filtered by itself."""

Key: TypeAlias = tuple[int, ...]


class Level(NamedTuple):
    """Each stage splits all bands of the one before it. The last one's bands have this shape."""

    stages: list[Stage]
    shape: tuple[int, ...]

    def stages_for(self, x: Any) -> list[Stage]:
        """Where `Strips` can do the work of the last two, it takes their place."""
        if len(self.stages) > 1 and not is_tensor(x) and (both := Strips.of(self.stages[-2:], self.shape)):
            return [*self.stages[:-2], both]
        return self.stages


class Plan:
    """A key is a level and then a channel of each stage; the last level's key with all channels 0 is the low-pass band.

    A bank in one variable has a stage for each axis, and a bank in several has one for all.
    """

    def __init__(
        self, bank: Bank, shape: tuple[int, ...], levels: int, mode: str, undecimated: bool, axes: tuple[int, ...]
    ) -> None:
        self.bank, self.shape, self.mode, self.undecimated, self.axes = bank, shape, mode, undecimated, axes
        self.levels: list[Level] = []
        matrix, groups = lattice_of(bank).matrix, [axes] if bank.matrix else [(axis,) for axis in axes]
        places = [Place(Grid.whole([shape[axis] for axis in group]), group, (), (), mode) for group in groups]
        # A rational bank's bands hold a whole period of a symmetric extension.
        later_mode = "periodic" if bank.is_rational and mode == "symmetric" else mode
        for level in range(levels):
            spread, lattice = power(matrix, level), basis_of(power(matrix, 0 if undecimated else level + 1))
            stages: list[Stage] = []
            for i, place in enumerate(places):
                stage = self._stage(place := replace(place, spread=spread, lattice=lattice))
                if mode == "periodic":
                    _check_period(stage.bands, level + 1, [self.shape[axis] for axis in place.axes])
                places[i] = replace(place, grid=stage.bands.rebased(), mode=later_mode)
                shape = resized(shape, place.axes, stage.bands.shape)
                stages.append(stage)
            if (size := math.prod(shape) * len(bank.analysis) ** len(stages)) > MAX_COEFFICIENTS:
                raise InputError(f"level {level + 1} would have {size:.1e} coefficients; take fewer levels or axes")
            self.levels.append(Level(stages, shape))
        self._channels = list(product(range(len(bank.analysis)), repeat=len(groups)))
        self.lowpass: Key = (levels, *self._channels[0])

    def _stage(self, place: Place) -> Finite | Recursive:
        if self.bank.is_rational:
            return Recursive(quotients(self.bank, self.undecimated), place)
        return Finite(aligned(self.bank, self.mode == "periodic", self.undecimated), place)

    @cached_property
    def shapes(self) -> dict[Key, tuple[int, ...]]:
        """Of every band, in the order of the vector of all coefficients."""
        levels = enumerate(self.levels, 1)
        details = {(number, *channel): level.shape for number, level in levels for channel in self._channels[1:]}
        return {self.lowpass: self.levels[-1].shape} | details

    @cached_property
    def size(self) -> int:
        return sum(map(math.prod, self.shapes.values()))

    def bands_of(self, vector: Array) -> dict[Key, Array]:
        """Views of a vector of all coefficients, or of a stack of such columns."""
        bands, start = {}, 0
        for key, shape in self.shapes.items():
            bands[key] = vector[start : (start := start + math.prod(shape))].reshape(shape + vector.shape[1:])
        return bands

    def analyse(self, x: Any, out: dict[Key, Array] | None = None) -> dict[Key, Any]:
        """The bands by key. With `out` they are written to its arrays, which must be contiguous."""
        if is_complex(x):
            pairs = self.analyse(as_real(x), out and {key: as_real(band) for key, band in out.items()})
            return {key: as_complex(band) for key, band in pairs.items()}
        if not out and not (is_tensor(x) and x.device.type != "cpu"):
            require_room(self.size * math.prod(x.shape[len(self.shape) :]), x.dtype.itemsize)
        if not out and isinstance(self.levels[0].stages_for(x)[-1], Strips):
            # One block, since the page faults of several would cost more than the filtering.
            out = self.bands_of(recycled((self.size, *x.shape[len(self.shape) :]), x.dtype))
        result: dict[Key, Any] = {}
        for number, level in enumerate(self.levels, 1):
            keys, bands = [(number, *channel) for channel in self._channels], [x]
            targets = (out.get(key) for key in keys) if out else None
            for stage in level.stages_for(x):
                # Each band is let go once it is split.
                parts, bands = bands[::-1], []
                while parts:
                    if targets and isinstance(stage, Strips):
                        bands += stage.split(parts.pop(), list(islice(targets, stage.channels)))
                    else:
                        bands += stage.split(parts.pop())
            x = bands[0]
            result |= zip(keys[1:], bands[1:], strict=True)
        result = {self.lowpass: x} | result
        for key, target in (out or {}).items():
            if result[key] is not target:
                target[...] = result[key]
        return out or result

    def invert(self, bands: dict[Key, Any]) -> Any:
        return self._merge(bands, lambda stage, parts: stage.invert(parts))

    def transpose(self, bands: dict[Key, Any]) -> Any:
        return self._merge(bands, lambda stage, parts: stage.transpose(parts))

    def _merge(self, bands: dict[Key, Any], join: Callable[[Stage, Sequence[Any]], Any]) -> Any:
        if is_complex(x := bands[self.lowpass]):
            return as_complex(self._merge({key: as_real(band) for key, band in bands.items()}, join))

        def merged(parts: Iterator[Any], stages: Sequence[Stage]) -> Any:
            # Depth first, so that few half-merged bands exist at once.
            if not stages:
                return next(parts)
            return join(stages[0], [merged(parts, stages[1:]) for _ in range(stages[0].channels)])

        for number, level in reversed(list(enumerate(self.levels, 1))):
            x = merged(iter([x, *(bands[number, *channel] for channel in self._channels[1:])]), level.stages_for(x))
        return x


def _check_period(bands: Grid, level: int, sides: Sequence[int]) -> None:
    """A matrix such as "1,-2;2,1" gives lattices that repeat along an axis only after |det M|^j samples."""
    if math.prod(bands.period) // math.prod(bands.cell) > max(MAX_PHASES, math.prod(sides) // min(sides)):
        raise InputError(
            f"level {level}'s lattice repeats only in a box of {' x '.join(map(str, bands.period))}, too large to "
            "fill in periodic mode; take fewer levels, or symmetric or zero mode"
        )


_planned = lru_cache(maxsize=16)(Plan)


def planned(
    bank: Bank, shape: Sequence[int], levels: int, mode: str, undecimated: bool, axes: int | Iterable[int] | None
) -> Plan:
    """The plan for a user's options, which are checked here."""
    if not isinstance(bank, Bank):
        raise InputError(f"bank must be a Bank, not {quoted(bank)}")
    if not isinstance(mode, str) or mode not in MODES:
        raise InputError(f"mode must be one of {', '.join(MODES)}, not {quoted(mode)}")
    chosen = _axes(axes, len(shape))
    if bank.matrix and len(chosen) != bank.dimension:
        given = f"axes names {len(chosen)}" if axes is not None else f"the signal has {len(shape)}"
        advice = "; name them in axes" if axes is None and len(shape) > bank.dimension else ""
        raise InputError(f"a bank in {bank.dimension} variables takes {bank.dimension} axes, and {given}{advice}")
    if not is_integer(levels) or levels < 1:
        raise InputError(f"levels must be a whole number from 1 up, not {quoted(levels)}")
    length = min(shape[axis] for axis in chosen)
    if levels > (most := max_levels(length**bank.dimension, bank.dilation)):
        dilation = "with this dilation matrix" if bank.matrix else f"at dilation {bank.dilation}"
        raise InputError(f"too many levels: {levels}; an axis of length {length} takes {most} {dilation}")
    return _planned(bank, tuple(shape), int(levels), mode, bool(undecimated), chosen)


def max_levels(length: int, dilation: int) -> int:
    """The levels that take so many samples down to one; the default number is allowed for any length."""
    return next((levels for levels in range(DEFAULT_LEVELS, 64) if dilation**levels >= length), 64)


def _axes(axes: int | Iterable[int] | None, dimensions: int) -> tuple[int, ...]:
    given = list(range(dimensions) if axes is None else axes if isinstance(axes, Iterable) else [axes])
    if not given or not all(is_integer(axis) and -dimensions <= axis < dimensions for axis in given):
        raise InputError(f"axes must be whole numbers from {-dimensions} to {dimensions - 1}, not {quoted(axes)}")
    chosen = tuple(int(axis) % dimensions for axis in given)
    if len(set(chosen)) < len(chosen):
        raise InputError(f"axes names an axis twice: {quoted(axes)}")
    return chosen
