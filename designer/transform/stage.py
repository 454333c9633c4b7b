"""One level of the transform along the axes that a bank spans. Each stage is inverted by itself, theta included.

The paper deconvolves once, at the end. In several dimensions that multiplies theta's ranges along the axes, and with
them the rounding errors; and a boundary would have to be carried through all levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from designer.algebra.lattice import Matrix, minus
from designer.transform.alignment import Aligned
from designer.transform.arrays import cast, widened
from designer.transform.boundaries import Boundary
from designer.transform.deconvolution import Deconvolution
from designer.transform.filtering import Filtering
from designer.transform.grids import Grid


class Stage(Protocol):
    """Takes a real array to one band a channel."""

    channels: int

    def split(self, x: Any) -> list[Any]: ...

    def invert(self, bands: Sequence[Any]) -> Any: ...

    def transpose(self, bands: Sequence[Any]) -> Any: ...


@dataclass(frozen=True)
class Site:
    """Where a stage works: on a signal on `grid` along `axes`, with its taps at `spread` n and bands on `lattice`."""

    grid: Grid
    axes: tuple[int, ...]
    spread: Matrix
    lattice: Matrix
    mode: str

    @property
    def boundaries(self) -> tuple[Boundary, ...]:
        """A period must map the bands' lattice to itself."""
        periods = Grid(self.lattice, (), ()).period
        return tuple(Boundary(self.mode, period // cell) for period, cell in zip(periods, self.grid.cell, strict=True))


class FiniteStage:
    """The stage of finite filters. `bands` is the grid of its output, which covers the shifts up to `last_shift`."""

    def __init__(self, filters: Aligned, site: Site) -> None:
        self.site = site
        self.channels = len(filters.analysis.matrix)
        boundaries = site.boundaries
        self.deconvolution = Deconvolution(filters.theta, site.spread, site.grid, site.axes, boundaries)
        window = site.grid.part(self.deconvolution.window)
        first_shift = window.corner
        self.last_shift = window.far_corner
        if site.mode != "periodic":
            # Every shift whose filter meets the window: then reconstruction needs no symmetry of the bank.
            analysis = filters.analysis.mapped(site.spread)
            synthesis = filters.synthesis.mapped(site.spread)
            first_shift = minus(first_shift, tuple(map(max, analysis.end, synthesis.end)))
            self.last_shift = minus(self.last_shift, tuple(map(min, analysis.start, synthesis.start)))
        self.bands = Grid.covering(site.lattice, first_shift, self.last_shift)
        self.analysis = Filtering(filters.analysis, site.spread, site.grid, self.bands, site.axes, boundaries)
        self.synthesis = Filtering(filters.synthesis, site.spread, site.grid, self.bands, site.axes, boundaries)

    def split(self, x: Any) -> list[Any]:
        return self.analysis.analyse(x)

    def invert(self, bands: Sequence[Any]) -> Any:
        self.deconvolution.check()
        # Single precision would lose as many digits as theta's range has.
        wide = bands if self.deconvolution.is_trivial else list(map(widened, bands))
        return cast(self.deconvolution(self.synthesis.synthesise(wide, self.deconvolution.window)), bands[0].dtype)

    def transpose(self, bands: Sequence[Any]) -> Any:
        return self.analysis.transpose(bands)
