"""Rank reduction: from a bank with many generators to banks with ever fewer.

The number of generators is the rank of the Gram matrix. Nothing here is convex, so a failure proves nothing.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from designer.programs.lattice.fitting import Fitter, LatticeFit
from designer.programs.lattice.subspaces import Channel, Subspace

_NEARLY = 1e-7
"""A fit that stalls below this is taken to be on its way to a multiple solution."""


class Reduction:
    """`subspaces` are the places for high-pass filters, and `home` those of them that lie over the low-pass filter."""

    def __init__(
        self, identity: Fitter, lowpass: Channel, subspaces: Sequence[Subspace], home: Sequence[Subspace]
    ) -> None:
        self.identity, self.lowpass = identity, lowpass
        self.subspaces, self.home = [s for s in subspaces if s.size], [s for s in home if s.size]
        self._random = np.random.default_rng(0)

    def first(self, least: int) -> LatticeFit | None:
        """Some bank. Filters are added where the error asks for them, which solves the Gram SDP if it is feasible."""
        if not self.subspaces:
            return None
        count = least + 2 + max(len(s.box.points) for s in self.subspaces) // 12
        for _ in range(2):
            if (fit := self._from_random(self._home_slots(count))).is_solved:
                return fit
            count += count // 2 + 2
        for _ in range(8):
            errors = self.identity.errors(fit.channels)
            wanted = sorted(
                ((*self.identity.most_wanted(errors, s), s) for s in self.subspaces), key=lambda item: item[0]
            )
            # At the SDP's optimum no filter helps. The errors are then a dual solution.
            if wanted[0][0] > -1e-4 * fit.error and fit.error > _NEARLY:
                return None
            added = [Channel(s, taps * fit.error**0.5) for slope, taps, s in wanted[: max(least, 6)] if slope < 0]
            if (fit := self.identity.fitted([*_principal(fit.channels), *added], patience=20)).is_solved:
                return fit
        return None

    def attempts(self, known: LatticeFit, generators: int) -> Iterator[LatticeFit]:
        """Endless fits with that many generators, which learn from those before them where the filters should lie."""
        best: dict[tuple[int, ...], LatticeFit] = {}

        def noted(fit: LatticeFit) -> LatticeFit:
            if fit.error < _NEARLY and not fit.is_solved:
                fit = self.identity.fitted(fit.channels, patience=40)
            layout = tuple(sorted(self.subspaces.index(c.subspace) for c in fit.channels[1:]))
            best[layout] = min(best.get(layout, fit), fit, key=lambda fit: fit.error)
            return fit

        lowpass, *highpass = _principal(known.channels)
        for skipped in range(min(3, generators + 1)) if len(highpass) > generators else ():
            kept = highpass[: generators + 1]
            yield noted(self.identity.fitted([lowpass, *(c for c in kept if c is not kept[-1 - skipped])]))
        while True:
            yield noted(self._from_random(self._home_slots(generators)))
            for way in (self._again, self._exchanged, self._again, self._moved):
                ranked = sorted(best.values(), key=lambda fit: fit.error)
                yield noted(way(ranked[min(self._random.geometric(0.45), len(ranked)) - 1]))

    def _home_slots(self, count: int) -> list[Subspace]:
        """Symmetric and antisymmetric filters come in about equal numbers."""
        home = self.home or self.subspaces
        extra = self._random.integers(len(home), size=min(count, 4 + count % 2))
        return [home[i % len(home)] for i in (*range(count - len(extra)), *extra)]

    def _from_random(self, subspaces: Sequence[Subspace]) -> LatticeFit:
        return self.identity.fitted(
            [self.lowpass, *(self._random_channel(subspace, len(subspaces)) for subspace in subspaces)]
        )

    def _random_channel(self, subspace: Subspace, count: int) -> Channel:
        return Channel(
            subspace, subspace.basis @ self._random.normal(size=subspace.size) / (subspace.size * count) ** 0.5
        )

    def _again(self, fit: LatticeFit) -> LatticeFit:
        return self._from_random([c.subspace for c in fit.channels[1:]])

    def _moved(self, fit: LatticeFit) -> LatticeFit:
        subspaces = [c.subspace for c in fit.channels[1:]]
        for i in self._random.integers(len(subspaces), size=self._random.integers(1, 3)):
            subspaces[i] = self.subspaces[self._random.integers(len(self.subspaces))]
        return self._from_random(subspaces)

    def _exchanged(self, fit: LatticeFit) -> LatticeFit:
        """The filter that the error asks for comes in, and after a fit another one leaves."""
        errors = self.identity.errors(fit.channels)
        wanted = sorted(((*self.identity.most_wanted(errors, s), s) for s in self.subspaces), key=lambda item: item[0])
        _, taps, subspace = wanted[min(self._random.geometric(0.5), len(wanted)) - 1]
        lowpass, *highpass = _principal(
            self.identity.fitted([*fit.channels, Channel(subspace, taps / 20)], 40).channels
        )
        if len(highpass) > fit.generators:
            del highpass[-min(self._random.geometric(0.4), len(highpass))]
        return self.identity.fitted([lowpass, *highpass])


def _principal(channels: Sequence[Channel]) -> list[Channel]:
    """The same Gram matrix from its eigenvectors, the strongest first."""
    found = []
    for subspace in dict.fromkeys(c.subspace for c in channels[1:]):
        taps = np.array([c.taps for c in channels[1:] if c.subspace is subspace])
        _, sizes, vectors = np.linalg.svd(taps @ subspace.basis, full_matrices=False)
        found += [
            Channel(subspace, size * subspace.basis @ vector) for size, vector in zip(sizes, vectors, strict=True)
        ]
    return [channels[0], *sorted(found, key=lambda c: -c.taps @ c.taps)]
