"""A bank's taps as the state of a module: fixed, or with a change that is learned."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from designer.algebra.lattice import minus
from designer.banks.bank import Bank
from designer.banks.filter import Filter, filter_of_texts
from designer.nn.freedom import projectors
from designer.transform.alignment import Stencil
from designer.transform.boundaries import Array
from designer.transform.exactness import identity_holds
from designer.transform.prepared import FiniteBank


class SideState(nn.Module):
    """The analysis or the synthesis filters, one row a channel.

    The buffer `taps` has the module's type, and `rounding` holds what that type lost of them. With projectors, the
    parameter `change` is added, after each row is projected onto the changes that are allowed.
    """

    taps: Tensor
    rounding: Tensor

    def __init__(self, stencil: Stencil, allowed: Array | None) -> None:
        super().__init__()
        self.stencil = stencil
        self.allowed = allowed
        self.register_buffer("taps", torch.empty(stencil.matrix.shape))
        self.register_buffer("rounding", torch.empty(stencil.matrix.shape))
        self.register_buffer("projectors", None)
        self.register_parameter("change", None)
        if allowed is not None:
            self.projectors = torch.empty(allowed.shape)
            self.change = nn.Parameter(torch.zeros(stencil.matrix.shape))
        self._fill()

    def forward(self, dtype: torch.dtype) -> Tensor:
        """The taps in this type."""
        taps = self.taps.to(dtype) + self.rounding.to(dtype)
        if self.change is None:
            return taps
        terms = self.projectors.to(dtype) * self.change.to(dtype).unsqueeze(1)
        return taps + terms.sum(2)

    def reset_parameters(self) -> None:
        """Goes back to the starting bank."""
        self._fill()
        if self.change is not None:
            nn.init.zeros_(self.change)

    def has_first_taps(self) -> bool:
        """Whether `taps` is still the starting bank's, to the precision of its type, and was not loaded or edited."""
        if self.taps.is_meta:
            return True
        return torch.equal(self.taps.cpu(), _on_cpu(self.stencil.matrix).to(self.taps.dtype))

    def doubles(self) -> Array:
        """The taps, with the moments and the symmetry right to double precision wherever they are known to that."""
        taps = self.stencil.matrix
        allowed = self.allowed
        if not self.has_first_taps():
            taps = _as_array(self.taps) + _as_array(self.rounding)
            allowed = None if allowed is None else _as_array(self.projectors)
        if allowed is None:
            return taps
        return taps + np.einsum("cij,cj->ci", allowed, _as_array(self.change))

    def _apply(self, fn: Callable[[Tensor], Tensor], recurse: bool = True) -> "SideState":
        """PyTorch's hook for `.to()` and its kin. Without it, a cast to a narrow type and back would lose digits."""
        had_first_taps = self.has_first_taps()
        before = self.taps
        super()._apply(fn, recurse)
        if had_first_taps and (before.is_meta or before.dtype != self.taps.dtype):
            self._fill()
        return self

    def _fill(self) -> None:
        exact = _on_cpu(self.stencil.matrix)
        rounded = exact.to(self.taps.dtype)
        self.taps = rounded.to(self.taps.device)
        self.rounding = (exact - rounded.double()).to(self.taps)
        if self.allowed is not None:
            self.projectors = _on_cpu(self.allowed).to(self.taps)


class BankState(nn.Module):
    """Both sides of a bank. A tight bank has one, so that it stays tight."""

    def __init__(self, ready: FiniteBank, learn: bool) -> None:
        super().__init__()
        self.bank = ready.bank
        self.gain = ready.gain
        self.shifts = ready.filters.shifts
        stencils = [ready.filters.synthesis]
        if self.bank.analysis != self.bank.synthesis:
            stencils.append(ready.filters.analysis)
        self.sides = nn.ModuleList()
        for is_dual, stencil in enumerate(stencils):
            allowed = projectors(stencil, self.bank, ready.lattice, bool(is_dual)) if learn else None
            self.sides.append(SideState(stencil, allowed))
        self._equations, self._targets, self._weight = _identity_equations(ready)

    def synthesis(self, dtype: torch.dtype) -> Tensor:
        return self.sides[0](dtype)

    def analysis(self, dtype: torch.dtype) -> Tensor:
        return self.sides[-1](dtype)

    def penalty(self) -> Tensor:
        """The sum of the squares of the identity's errors."""
        dtype = torch.promote_types(self.sides[0].taps.dtype, torch.float32)
        products = (self.synthesis(dtype).unsqueeze(2) * self.analysis(dtype).unsqueeze(1)).sum(0).flatten()
        equations = torch.tensor(self._equations, device=products.device)
        targets = torch.tensor(self._targets, dtype=dtype, device=products.device)
        errors = (-targets).scatter_add(0, equations, self._weight * products)
        return errors.square().sum()

    def as_it_is(self) -> Bank:
        """The bank of the present taps, which need not be valid."""
        if all(np.array_equal(side.doubles(), side.stencil.matrix) for side in self.sides):
            return self.bank
        lowpass, *highpass = self._filters(self.sides[0])
        origin = f"learned from {self.bank.name or self.bank.id}"
        bank = Bank(lowpass, tuple(highpass), self.bank.dilation, source=origin, matrix=self.bank.matrix)
        if len(self.sides) == 1:
            return bank
        lowpass, *highpass = self._filters(self.sides[1])
        return replace(bank, dual_lowpass=lowpass, dual_highpass=tuple(highpass))

    def _filters(self, side: SideState) -> list[Filter]:
        """At the bank's own offsets, and without the transform's gain."""
        filters = []
        for row, shift in zip(side.doubles() / self.gain, self.shifts, strict=True):
            texts = {}
            for point, tap in zip(side.stencil.points, row.tolist(), strict=True):
                texts[minus(point, shift)] = f"{tap:.16e}" if tap else "0"
            filters.append(filter_of_texts(texts, len(shift)))
        return filters


def _identity_equations(ready: FiniteBank) -> tuple[list[int], list[float], float]:
    """The equation that each product of a synthesis and an analysis tap is in, the right sides, and a product's weight.

    There is an equation for each coset and lag, as in `banks.identity.defect`. Of a bank that is valid only
    undecimated, just the mean over the cosets is asked.
    """
    lattice = ready.lattice
    has_cosets = not ready.undecimated or identity_holds(ready.bank, undecimated=False)
    cosets = lattice.cosets if has_cosets else [lattice.origin]
    numbers = {(coset, lattice.origin): number for number, coset in enumerate(cosets)}
    equations = []
    for n in ready.filters.synthesis.points:
        coset = lattice.coset(n) if has_cosets else lattice.origin
        for m in ready.filters.analysis.points:
            equations.append(numbers.setdefault((coset, minus(m, n)), len(numbers)))
    targets = [1.0] * len(cosets) + [0.0] * (len(numbers) - len(cosets))
    return equations, targets, len(cosets) / ready.gain**2


def _on_cpu(values: Array) -> Tensor:
    return torch.tensor(values, device="cpu")


def _as_array(values: Tensor) -> Array:
    return values.detach().cpu().double().numpy()
