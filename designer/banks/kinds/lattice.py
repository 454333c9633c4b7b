"""Banks of finite filters in two or three variables, with a dilation matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

from designer.algebra.lattice import Lattice, Point, image, minus, plus
from designer.algebra.multivariate import Multivariate
from designer.algebra.numbers import rational
from designer.banks.dilations import matrix_text
from designer.banks.filter import Filter, multivariate
from designer.banks.identity import Terms
from designer.banks.kinds.protocol import LEAST_EXPONENT, Kind, thirty_places
from designer.banks.masks.lattice import name_of
from designer.banks.measures.blurred import BlurredFilter
from designer.banks.measures.zeros import FINEST, count_sum_rules, doubt_of, group_of


class Several(Kind[Multivariate, Multivariate]):
    """The transition operator needs SciPy, which is slow to load, so it is imported on use."""

    @property
    def format(self) -> int:
        return 2

    @property
    def dilation(self) -> Lattice:
        return self.lattice

    def symbol(self, f: Filter) -> Multivariate:
        return multivariate(f)

    def canonical(self, terms: Terms[Multivariate]) -> list[object]:
        """As in one variable, where a filter's first point in the order of tuples stands for its start."""
        lowpass, *highpass = terms.synthesis
        dual_lowpass, *dual_highpass = terms.analysis
        origin = self._first_point(lowpass)
        lag = self._first_point(terms.theta)
        channels = []
        for f, g in zip(highpass, dual_highpass, strict=True):
            first = self._first_point(f)
            place = minus(first, self.lattice.coset(minus(first, origin)))
            if f or g:
                signed = [(_listing(f, place, sign), _listing(g, plus(place, lag), sign)) for sign in (1, -1)]
                channels.append(max(signed))
        dual_origin = minus(plus(origin, lag), image(self.lattice.matrix, lag))
        lowpasses = _listing(lowpass, origin), _listing(dual_lowpass, dual_origin)
        return [self.lattice.matrix, *lowpasses, _listing(terms.theta, lag), sorted(channels)]

    def _first_point(self, f: Multivariate) -> Point:
        taps = _listing(f, self.lattice.origin)
        return taps[0][0] if taps else self.lattice.origin

    def exponent(self, numerator: Multivariate, denominator: Multivariate, rules: int) -> float | None:
        from designer.banks.measures.transition import sobolev

        return sobolev(numerator, self.lattice, rules)

    def stable_shifts(self, lowpass: BlurredFilter[Multivariate], rules: int) -> bool | None:
        from designer.banks.measures.transition import has_stable_shifts

        return has_stable_shifts(lowpass.numerator.symbol, self.lattice, rules, lowpass.noise)

    def is_in_l2(self, lowpass: Filter) -> bool:
        """The transition operator needs no isotropic dilation for this."""
        from designer.banks.measures.transition import spectral_radius

        a = multivariate(lowpass)
        radius = spectral_radius(a, self.lattice, count_sum_rules(a, self.lattice))
        return radius < 1 - LEAST_EXPONENT

    def columns(self, lowpass: Filter, properties: Mapping[str, Any]) -> dict[str, Any]:
        name = None
        if properties["sum_rules"]:
            noise = rational(properties.get("tap_error", 0))
            name = name_of(multivariate(lowpass), self.lattice.matrix, max(doubt_of(noise), FINEST))
        return {"dimension": self.lattice.dimension, "matrix": matrix_text(self.lattice.matrix), "lowpass": name}

    def sizes(self, side: Sequence[Filter]) -> dict[str, list[int]]:
        return super().sizes(side) | {"taps": [len(multivariate(f).taps) for f in side]}

    def symmetries(self, lowpass: BlurredFilter[Multivariate]) -> dict[str, str | None]:
        return {"group": group_of(lowpass.numerator.symbol, 2 * doubt_of(lowpass.noise))}


def _listing(f: Multivariate, origin: Point, sign: int = 1) -> list[tuple[Point, int]]:
    """The taps of sign f that are not 0 to 30 places, with their points counted from the origin."""
    taps = [(minus(n, origin), thirty_places(tap * sign)) for n, tap in f.items()]
    return [(point, tap) for point, tap in taps if tap]
