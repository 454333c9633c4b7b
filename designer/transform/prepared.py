"""A bank made ready to run. The kinds of bank are told apart here, once, and the rest of the transform asks this."""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from designer.algebra.lattice import Lattice
from designer.banks.bank import Bank, residual
from designer.banks.filter import multivariate
from designer.forks import cached_property
from designer.transform.alignment import Aligned, Stencil, aligned, stencil_of
from designer.transform.deconvolution import least_on_circle, least_on_torus
from designer.transform.recursion import Quotients, RecursiveStage, quotients
from designer.transform.stage import FiniteStage, Site


class PreparedBank(ABC):
    """What a plan needs of a bank for one level. It is compared by identity."""

    frequencies = "unit circle"
    """The name of the set on which its symbols are evaluated."""

    def __init__(self, bank: Bank, lattice: Lattice, mode: str, undecimated: bool) -> None:
        self.bank = bank
        self.lattice = lattice
        self.mode = mode
        self.undecimated = undecimated

    @abstractmethod
    def stage(self, site: Site) -> FiniteStage | RecursiveStage:
        """The stage that runs the bank at this site."""

    @property
    @abstractmethod
    def analysis(self) -> Stencil:
        """The analysis filters as they run, to double precision."""

    @property
    def gain(self) -> float:
        """The factor on both sides' taps that makes up for the samples that are dropped."""
        if self.undecimated:
            return 1.0
        return float(self.bank.dilation**0.5)

    def next_mode(self, mode: str) -> str:
        """How the low-pass band goes on past its ends, if the signal did so in this mode."""
        return mode

    @cached_property
    def theta_vanishes(self) -> bool:
        """Whether theta has a zero at some frequency, as far as doubles and the bank's own digits can tell."""
        if self.bank.theta is None:
            return False
        theta = stencil_of([multivariate(self.bank.theta.numerator)])
        rounding = 1e-14 * abs(theta.matrix).sum()
        inexactness = 10 * float(min(residual(self.bank) * 10**7, 1)) / 10**7
        return bool(self._least_size(theta) <= max(rounding, inexactness))

    def _least_size(self, f: Stencil) -> float:
        return least_on_circle(f)


class FiniteBank(PreparedBank):
    """Finite filters in one variable. To run them at other offsets, override `filters` by `alignment.shifted`."""

    @cached_property
    def filters(self) -> Aligned:
        return aligned(self.bank, self.lattice, self.gain, centred=self.mode == "periodic")

    def stage(self, site: Site) -> FiniteStage:
        return FiniteStage(self.filters, site)

    @property
    def analysis(self) -> Stencil:
        return self.filters.analysis


class LatticeBank(FiniteBank):
    """Finite filters in several variables, with a dilation matrix."""

    frequencies = "torus"

    def _least_size(self, f: Stencil) -> float:
        return least_on_torus(f)


class RationalBank(PreparedBank):
    """Recursive filters in one variable."""

    @cached_property
    def filters(self) -> Quotients:
        return quotients(self.bank, self.lattice, self.gain)

    def stage(self, site: Site) -> RecursiveStage:
        return RecursiveStage(self.filters, site)

    @cached_property
    def analysis(self) -> Stencil:
        first, last = self.filters.reach
        matrix = np.zeros((len(self.filters.analysis), last - first + 1))
        for row, g in zip(matrix, self.filters.analysis, strict=True):
            start, taps = g.expansion()
            row[start - first : start - first + len(taps)] = taps
        return Stencil(self.gain * matrix, [(n,) for n in range(first, last + 1)])

    def next_mode(self, mode: str) -> str:
        """The bands hold a whole period of a symmetric extension."""
        if mode == "symmetric":
            return "periodic"
        return mode


@lru_cache(maxsize=64)
def prepared(bank: Bank, mode: str, undecimated: bool) -> PreparedBank:
    if bank.matrix:
        return LatticeBank(bank, Lattice(bank.matrix), mode, undecimated)
    lattice = Lattice(((bank.dilation,),))
    if bank.is_rational:
        return RationalBank(bank, lattice, mode, undecimated)
    return FiniteBank(bank, lattice, mode, undecimated)
