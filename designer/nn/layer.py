"""The framelet transform as a module."""

from collections.abc import Sequence
from typing import Any, cast

import torch
from torch import Tensor, nn

from designer.api.transforms import Banks, loaded
from designer.banks.bank import Bank
from designer.banks.dilations import is_integer
from designer.errors import InputError, quoted
from designer.mending.polish import polished
from designer.nn.filters import BankState
from designer.nn.level import LayerLevel
from designer.pairs.pair import Pair
from designer.pairs.transform.plan import PairSettings
from designer.transform.exactness import check_inverse
from designer.transform.plan import Factor, Plan
from designer.transform.prepared import FiniteBank, PreparedBank
from designer.transform.settings import Settings, axes_taken, check_depth, settings_of
from designer.transform.stage import FiniteStage
from designer.transform.tensors import is_recording


class FactorLayer(nn.Module):
    """The layer of any factors, which cover the last `dimension` axes. `Transform` makes them from a user's options."""

    def __init__(self, factors: Sequence[Factor], dimension: int, learn: bool) -> None:
        super().__init__()
        self.dimension = dimension
        self.filters = nn.ModuleList()
        self._numbers: dict[object, int] = {}
        self._uses = [[self._number_of(bank, learn) for bank in factor.banks] for factor in factors]
        self._factor_axes = [factor.axes for factor in factors]
        # The layout that is read from a plan holds for every shape.
        plan = Plan(factors, (1,) * dimension)
        check_inverse(plan.banks)
        self._levels = [LayerLevel(cast(list[FiniteStage], level.stages), dimension) for level in plan.levels]

    def _number_of(self, ready: PreparedBank, learn: bool) -> int:
        """Where the bank's taps are in `filters`. All axes and levels that run the same bank share them."""
        if not isinstance(ready, FiniteBank):
            raise InputError("the layer takes finite filters, and this bank is rational; designer.decompose takes it")
        if ready.bank.theta:
            raise InputError("the layer takes no bank with a theta; designer.decompose takes it, on tensors too")
        stencils = (ready.filters.analysis, ready.filters.synthesis)
        key = (ready.bank, *(stencil.matrix.tobytes() for stencil in stencils))
        if key not in self._numbers:
            self._numbers[key] = len(self.filters)
            self.filters.append(BankState(ready, learn))
        return self._numbers[key]

    def forward(self, x: Tensor) -> tuple[Tensor, list[Tensor]]:
        """The low-pass band, and each level's details, the finest first. They have the type of x.

        From x of shape (N, C, H, W), the low-pass band has shape (N, C, h, w) and a level (N, C, bands, h, w).
        """
        self._check_tensor(x, "the input", self.dimension)
        batch = x.shape[: -self.dimension]
        self._check_sides(x.shape[-self.dimension :])
        taps = [filters.analysis(_working_type(x)) for filters in self.filters]
        lowpass = _flat(x, self.dimension)
        details = []
        for index, level in enumerate(self._levels):
            lowpass, bands = level.split(lowpass, self._taps_at(index, taps))
            details.append(bands.reshape(*batch, *bands.shape[1:]))
        return lowpass.reshape(*batch, *lowpass.shape[1:]), details

    def inverse(self, lowpass: Tensor, details: Sequence[Tensor], shape: Sequence[int] | None = None) -> Tensor:
        """The signal that has these bands, in the widest of their types.

        `shape` is the signal's shape, or just its last `dimension` sides. Several shapes give bands of one size when
        the transform is decimated; the default is the largest of them, which at dilation 2 is even in periodic mode.
        """
        self._check_bands(lowpass, details)
        sides = [self._signal_sides(details[0], shape)]
        for level in self._levels:
            sides.append(level.band_sides(sides[-1]))
        self._check_shapes(lowpass, details, sides)
        dtype = lowpass.dtype
        for bands in details:
            dtype = torch.promote_types(dtype, bands.dtype)
        x = _flat(lowpass.to(dtype), self.dimension)
        taps = [filters.synthesis(_working_type(x)) for filters in self.filters]
        for index in reversed(range(len(self._levels))):
            bands = _flat(details[index].to(dtype), self.dimension + 1)
            x = self._levels[index].merge(x, bands, self._taps_at(index, taps), sides[index])
        return x.reshape(*lowpass.shape[: -self.dimension], *sides[0])

    def penalty(self) -> Tensor:
        """The sum of the squared errors in the identity that makes `inverse` exact. Add a multiple to the loss."""
        return torch.stack([filters.penalty() for filters in self.filters]).sum()

    def _taps_at(self, index: int, taps: list[Tensor]) -> list[Tensor]:
        """The taps of each stage of a level."""
        return [taps[numbers[index]] for numbers in self._uses if index < len(numbers)]

    def _signal_sides(self, finest: Tensor, shape: Sequence[int] | None) -> list[int]:
        if shape is None:
            return self._levels[0].longest_sides(finest.shape[-self.dimension :])
        if isinstance(shape, int):
            shape = [shape]
        if not isinstance(shape, list | tuple) or len(shape) < self.dimension:
            raise InputError(f"shape must end with the signal's last {self.dimension} side(s), not {quoted(shape)}")
        sides = list(shape[-self.dimension :])
        if not is_recording() and not all(is_integer(side) and side > 0 for side in sides):
            raise InputError(f"shape must hold whole numbers from 1 up, not {quoted(shape)}")
        return sides

    def _check_tensor(self, x: object, role: str, least_axes: int) -> None:
        if not isinstance(x, Tensor):
            raise InputError(f"{role} must be a tensor, not {type(x).__name__}")
        if not x.is_floating_point():
            raise InputError(f"{role} must hold real floating-point numbers, not {x.dtype}")
        if x.ndim < least_axes:
            raise InputError(f"{role} needs at least {least_axes} axes, and has shape {tuple(x.shape)}")
        device = self.filters[0].sides[0].taps.device
        if x.device != device:
            raise InputError(f"{role} is on {x.device}, but the layer is on {device}; move one of them by .to()")

    def _check_sides(self, sides: Sequence[int]) -> None:
        if is_recording():
            return
        if 0 in sides:
            raise InputError(f"the input is empty along an axis that is transformed: its sides are {tuple(sides)}")
        for axes, numbers in zip(self._factor_axes, self._uses, strict=True):
            if numbers:
                check_depth(self.filters[numbers[0]].bank, len(numbers), [sides[axis] for axis in axes])

    def _check_bands(self, lowpass: Tensor, details: Sequence[Tensor]) -> None:
        self._check_tensor(lowpass, "the low-pass band", self.dimension)
        if not isinstance(details, list | tuple) or len(details) != len(self._levels):
            raise InputError(f"details must be a list of {len(self._levels)} tensor(s), one for each level")
        for index, bands in enumerate(details):
            self._check_tensor(bands, f"details[{index}]", self.dimension + 1)

    def _check_shapes(self, lowpass: Tensor, details: Sequence[Tensor], sides: list[list[int]]) -> None:
        if torch.jit.is_tracing():
            return
        batch = lowpass.shape[: -self.dimension]
        for index, level in enumerate(self._levels):
            _check_shape(details[index], f"details[{index}]", (*batch, level.detail_bands, *sides[index + 1]), sides[0])
        _check_shape(lowpass, "the low-pass band", (*batch, *sides[-1]), sides[0])


class Transform(FactorLayer):
    """The framelet transform along the last one, two or three axes of a tensor, as a layer.

    Parameters
    ----------
    bank : Bank, Pair, str or path, or one for each axis
        A bank of finite filters without a theta, or anything that `load` takes. A pair gives complex details.
    levels : int, or one for each axis, default 2
        How many times the low-pass band is split.
    dimension : {1, 2, 3}, default 2
        How many of the last axes are transformed. The axes before them, such as batch and channel, are kept.
    mode : {"periodic", "symmetric", "zero"}, or one for each axis, default "periodic"
        How the signal continues past its ends.
    undecimated : bool, default False
        Whether to keep every sample of every band.
    learn : bool, default False
        Whether the taps are learned. They keep the bank's supports, symmetry, moments and sum rules by construction;
        add `penalty()` to the loss to keep the identity too.

    Examples
    --------
    >>> layer = Transform("db2", levels=2)
    >>> lowpass, details = layer(torch.ones(8, 3, 32, 32))
    >>> tuple(lowpass.shape), tuple(details[0].shape)
    ((8, 3, 8, 8), (8, 3, 3, 16, 16))
    """

    def __new__(cls, bank: Any = None, *arguments: Any, **options: Any) -> "Transform":
        # A copy or a pickle is made with no bank.
        if cls is Transform and bank is not None and isinstance(loaded(bank), Pair):
            from designer.nn.pairs import PairTransform

            return super().__new__(PairTransform)
        return super().__new__(cls)

    def __init__(
        self,
        bank: Banks,
        levels: int | Sequence[int] = 2,
        dimension: int = 2,
        mode: str | Sequence[str] = "periodic",
        undecimated: bool = False,
        learn: bool = False,
    ) -> None:
        settings = checked_settings(bank, levels, dimension, mode, undecimated)
        if isinstance(settings, PairSettings):
            raise InputError("a subclass of Transform takes no pair; keep a Transform as a submodule instead")
        super().__init__(settings.factors(), int(dimension), bool(learn))
        self.settings = settings
        self.learn = bool(learn)

    def to_bank(self, max_move: float = 0.1) -> Bank | tuple[Bank, ...]:
        """The true bank nearest to the taps, or a tuple if the layer was given a bank for each axis.

        It raises `designer.NoBankNearby` if none is found within `max_move` of every tap. The layer is not changed.
        """
        true_banks = {filters.bank: polished(filters.as_it_is(), max_move).bank for filters in self.filters}
        if isinstance(self.settings.bank, Bank):
            return true_banks[self.settings.bank]
        return tuple(true_banks.get(bank, bank) for bank in self.settings.bank)

    def __repr__(self) -> str:
        settings = self.settings
        names = ", ".join(dict.fromkeys(repr(bank.name or bank.id) for bank in settings.banks))
        options = f"levels={settings.levels}, dimension={self.dimension}, mode={settings.mode!r}"
        return f"Transform({names}, {options}, undecimated={settings.undecimated}, learn={self.learn})"


def checked_settings(bank: object, levels: object, dimension: int, mode: object, undecimated: bool) -> Settings:
    if not is_integer(dimension) or not 1 <= dimension <= 3:
        raise InputError(f"dimension must be 1, 2 or 3, not {quoted(dimension)}")
    banks = loaded(bank)
    if not isinstance(banks, Pair) and axes_taken(banks) not in (None, dimension):
        raise InputError(f"dimension is {dimension}, but the bank or banks need dimension={axes_taken(banks)}")
    return settings_of(banks, levels, mode, undecimated, None, int(dimension))


def _working_type(x: Tensor) -> torch.dtype:
    """Sums are never taken in half precision."""
    return torch.promote_types(x.dtype, torch.float32)


def _flat(x: Tensor, kept_axes: int) -> Tensor:
    """With all axes before the last ones as a single batch axis."""
    return x.unsqueeze(0).flatten(0, -kept_axes - 1)


class WrongShape(InputError):
    """A band is not as large as the signal's shape makes it."""


def _check_shape(band: Tensor, role: str, wanted: tuple[int, ...], sides: list[int]) -> None:
    if tuple(band.shape) != wanted:
        raise WrongShape(f"for a signal of {tuple(sides)}, {role} must have shape {wanted}, not {tuple(band.shape)}")
