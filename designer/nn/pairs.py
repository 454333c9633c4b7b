"""The dual-tree complex transform as a module: a real layer for each choice of trees, mixed at the end."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from designer.banks.bank import Bank
from designer.errors import InputError
from designer.nn.layer import FactorLayer, Transform, WrongShape, checked_settings
from designer.pairs.transform.mixing import complex_bands, real_bands, unwoven, woven
from designer.pairs.transform.plan import PairSettings, caution_if_poor


class PairTransform(Transform):
    """What `Transform` makes for a pair. The details are complex, and in the order of `decompose`'s keys."""

    def __init__(
        self,
        bank: object,
        levels: int | Sequence[int] = 2,
        dimension: int = 2,
        mode: str | Sequence[str] = "periodic",
        undecimated: bool = False,
        learn: bool = False,
    ) -> None:
        nn.Module.__init__(self)
        settings = checked_settings(bank, levels, dimension, mode, undecimated)
        assert isinstance(settings, PairSettings)
        if learn:
            raise InputError("a pair's taps cannot be learned: the trees would not stay a Hilbert pair")
        caution_if_poor(settings.pair)
        self.settings = settings
        self.pair = settings.pair
        self.dimension = int(dimension)
        self.learn = False
        self.trees = nn.ModuleList(FactorLayer(each, self.dimension, False) for each in settings.tree_factors())

    def forward(self, x: Tensor) -> tuple[Tensor, list[Tensor]]:
        """The real low-pass band, and each level's complex details. Half precision gives single."""
        if isinstance(x, Tensor) and x.is_floating_point():
            x = x.to(torch.promote_types(x.dtype, torch.float32))
        outputs = [tree(x) for tree in self.trees]
        lowpass = woven([band for band, _ in outputs], self._last_axes(x))
        bands_axis = x.ndim - self.dimension
        details = []
        for level in range(len(outputs[0][1])):
            by_sign = complex_bands([bands[level] for _, bands in outputs], self.dimension)
            details.append(torch.stack(by_sign, bands_axis + 1).flatten(bands_axis, bands_axis + 1))
        return lowpass, details

    def inverse(self, lowpass: Tensor, details: Sequence[Tensor], shape: Sequence[int] | None = None) -> Tensor:
        """The signal that has these bands: the mean of what the trees reconstruct."""
        self._check_pair_bands(lowpass, details)
        bands_axis = lowpass.ndim - self.dimension
        signs = len(self.trees) // 2
        levels = []
        for bands in details:
            by_sign = bands.unflatten(bands_axis, (-1, signs)).unbind(bands_axis + 1)
            levels.append(real_bands(by_sign, self.dimension))
        signals = []
        for index, band in enumerate(unwoven(lowpass, self._last_axes(lowpass))):
            try:
                signals.append(self.trees[index].inverse(band, [by_tree[index] for by_tree in levels], shape))
            except WrongShape:
                # A tree's own message would quote its real bands, which the user never sees.
                signal = "one signal" if shape is None else f"a signal of {tuple(shape)}"
                raise InputError(f"the bands do not have the shapes that the layer gives for {signal}") from None
        return sum(signals[1:], signals[0])

    def penalty(self) -> Tensor:
        """The squared errors in both trees' identities."""
        return self.trees[0].penalty() + self.trees[-1].penalty()

    def to_bank(self, max_move: float = 0.1) -> Bank:
        raise InputError("this layer runs a pair, and learns nothing; the pair is its attribute `pair`")

    def __repr__(self) -> str:
        options = f"levels={self.settings.levels}, dimension={self.dimension}, mode={self.settings.mode!r}"
        return f"Transform({self.pair.name or self.pair.id!r}, {options})"

    def _last_axes(self, x: Tensor) -> list[int]:
        return list(range(x.ndim - self.dimension, x.ndim))

    def _check_pair_bands(self, lowpass: Tensor, details: Sequence[Tensor]) -> None:
        """As far as parting them needs. The trees check the rest."""
        if not isinstance(lowpass, Tensor) or lowpass.ndim < self.dimension:
            raise InputError(f"the low-pass band must be a tensor with at least {self.dimension} axes")
        if not isinstance(details, list | tuple):
            raise InputError("details must be a list of tensors, one for each level")
        signs = len(self.trees) // 2
        for index, bands in enumerate(details):
            if not isinstance(bands, Tensor) or not bands.is_complex():
                raise InputError(f"details[{index}] must be a complex tensor")
            if bands.ndim != lowpass.ndim + 1 or bands.shape[-self.dimension - 1] % signs:
                raise InputError(f"details[{index}] has shape {tuple(bands.shape)}, which is none that the layer gives")
