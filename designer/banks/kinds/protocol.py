"""What every kind of bank must answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, cast

from flint import fmpq

from designer.algebra.lattice import Lattice
from designer.algebra.symbols import Dilation, P, Polynomial, S
from designer.banks.filter import Filter, filter_of_texts, polynomial
from designer.banks.identity import Terms, defect
from designer.banks.measures.blurred import BlurredFilter
from designer.banks.measures.nearest import with_sum_rules
from designer.banks.measures.zeros import count_sum_rules

LEAST_EXPONENT = 0.001
"""A measured Sobolev exponent of at least this puts a refinable function in L2."""


class Sides(NamedTuple):
    """A bank's filters: both sides, each with its low-pass filter first, and theta unless that is 1."""

    synthesis: Sequence[Filter]
    analysis: Sequence[Filter]
    theta: Filter | None

    @property
    def distinct(self) -> set[Filter]:
        return {f for f in (*self.synthesis, *self.analysis, self.theta) if f}


@dataclass(frozen=True)
class Kind(ABC, Generic[S, P]):
    """S is the type of its filters' symbols, and P that of their numerators."""

    lattice: Lattice

    @property
    @abstractmethod
    def format(self) -> int:
        """The oldest version of the bank format that can hold such a bank."""

    @property
    @abstractmethod
    def dilation(self) -> Dilation:
        """The dilation as its symbols take it."""

    @abstractmethod
    def symbol(self, f: Filter) -> S:
        """The filter as a function of frequency."""

    @abstractmethod
    def canonical(self, terms: Terms[S]) -> list[object]:
        """The taps to 30 decimal places, with shifts, signs and order taken out. Ids are stored: never change this."""

    @abstractmethod
    def exponent(self, numerator: P, denominator: P, rules: int) -> float | None:
        """The Sobolev exponent of a low-pass filter that has just these sum rules; None if it cannot be computed."""

    @abstractmethod
    def stable_shifts(self, lowpass: BlurredFilter[P], rules: int) -> bool | None:
        """Whether the refinable function's shifts are stable; None if that is not known."""

    def is_in_l2(self, lowpass: Filter) -> bool:
        """Whether a computed low-pass filter's refinable function is square-integrable, by a numerical test."""
        numerator = cast(P, polynomial(lowpass.numerator))
        denominator = cast(P, polynomial(lowpass.denominator or self.unit))
        rules = count_sum_rules(numerator, self.lattice)
        exponent = self.exponent(with_sum_rules(numerator, self.lattice, rules), denominator, rules)
        return exponent is not None and exponent >= LEAST_EXPONENT

    def columns(self, lowpass: Filter, properties: Mapping[str, Any]) -> dict[str, Any]:
        """The catalog's columns that differ from those of a bank in one variable."""
        return {}

    def sizes(self, side: Sequence[Filter]) -> dict[str, list[int]]:
        """The properties that say how large one side's filters are."""
        return {"lengths": [f.length for f in side]}

    def symmetries(self, lowpass: BlurredFilter[P]) -> dict[str, str | None]:
        """The properties that name the low-pass filter's symmetries, other than reflection in its centre."""
        return {}

    def least_denominator(self, f: Filter) -> fmpq:
        """The least size of the filter's denominator on the unit circle."""
        return fmpq(1)

    @property
    def unit(self) -> Filter:
        """The filter whose symbol is 1."""
        return filter_of_texts({self.lattice.origin: "1"}, self.lattice.dimension)

    def terms(self, filters: Sides) -> Terms[S]:
        """What the identity takes."""
        synthesis = [self.symbol(f) for f in filters.synthesis]
        analysis = [self.symbol(f) for f in filters.analysis]
        return Terms(synthesis, analysis, self.dilation, self.symbol(filters.theta or self.unit))

    def residual_bound(self, filters: Sides, errors: Mapping[Filter, Polynomial]) -> fmpq:
        """The largest residual that these errors in the taps of a true bank could cause."""
        sizes = {f: _sizes(polynomial(f)) for f in (*filters.distinct, self.unit)}
        widened = sizes | {f: sizes[f] + error for f, error in errors.items()}

        def bounds(size: Mapping[Filter, Polynomial]) -> list[Polynomial]:
            theta = size[filters.theta or self.unit]
            synthesis = [size[f] for f in filters.synthesis]
            analysis = [size[f] for f in filters.analysis]
            # `defect` takes theta away once; a bound must add it.
            return [phase + theta * 2 for phase in defect(synthesis, analysis, self.dilation, theta)]

        growth = [(wide - narrow).peak() for wide, narrow in zip(bounds(widened), bounds(sizes), strict=True)]
        sums = [errors[f](1) for f in (filters.synthesis[0], filters.theta) if f]
        return max(growth + sums)


def _sizes(f: Polynomial) -> Polynomial:
    return f.with_box_taps([abs(tap) for tap in f.box_taps()])


def thirty_places(tap: fmpq) -> int:
    """A tap as an id sees it. The odd offset keeps short fractions away from the rounding boundaries."""
    return int((tap * 10**30 + fmpq(4142135623, 10**10 + 19)).floor())
