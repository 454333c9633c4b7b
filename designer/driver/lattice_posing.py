"""The exact question about a given low-pass filter in several variables, by the rules of `posing`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.algebra.closed_forms import nearest_fraction
from designer.algebra.lattice import box_points
from designer.algebra.laurent import Laurent
from designer.algebra.multivariate import Multivariate
from designer.banks.filter import Filter, as_lists, as_written, filter_of, multivariate, tap_texts
from designer.banks.lattice_masks import factors_of
from designer.banks.measures.zeros import count_sum_rules
from designer.banks.spec import Spec
from designer.driver.question import Question, doubt_within, moved_note, obstruction_of
from designer.errors import naming
from designer.mending.digits import radius_text, table_of
from designer.mending.lattice_restoration import LatticeDemand, lattice_restored, nearly_met
from designer.proofs.constraints.mask import ENCLOSURE, radius_of
from designer.proofs.lattice.mask import LatticeMask, lattice_lowpass_of


def named_question(spec: Spec, name: str) -> Question:
    assert spec.matrix is not None
    factors = factors_of(name, spec.matrix)
    notes: tuple[str, ...] = ()
    if any(x != factors[i] * (i == j) for i, row in enumerate(spec.matrix) for j, x in enumerate(row)):
        notes = (f"{name} stands for its taps at dilation 2 in each variable; they are used with this matrix.",)
    return Question(spec, {"lowpass": lattice_lowpass_of(spec)}, notes)


def as_row(f: Filter) -> Filter:
    """Its non-zero taps in one row, for judging their digits; in one variable the filter itself."""
    texts = tap_texts(f)
    return Filter(0, tuple(texts[n] for n in multivariate(f).taps)) if f.dimension > 1 else f


class LatticePosing:
    """The digits of the taps are judged as those of one long row."""

    def __init__(self, spec: Spec, given: Filter) -> None:
        self.spec, self.given = spec, given
        with naming("lowpass"):
            self.table = table_of(as_row(given), spec.tolerance, count_sum_rules(multivariate(given), spec.lattice, 0))
        self.written = self._shaped(self.table.symbol)
        total = multivariate(given)(1)
        is_scaled = abs(total - 1) > fmpq(1, 10**9)
        self.notes = (
            [f"The low-pass filter's taps were divided by their sum, {float(total):.10g}."] if is_scaled else []
        )

    def _shaped(self, row: Laurent) -> Multivariate:
        return Multivariate({n: row[i] for i, n in enumerate(multivariate(self.given).taps)}, self.spec.dimension)

    def unsettled(self) -> Question:
        return self.stated(self.written, self.table.tolerance)

    def question(self) -> Question:
        """A "no" comes only after restoring has failed, and then holds within a radius or for the digits as written."""
        table, literal = self.table, self.stated(self.written, fmpq(0))
        may_be_exact = table.looks_exact and self.spec.tolerance is None
        serves_as_written = table.looks_exact and not obstruction_of(literal.spec)
        if not table.tolerance or (may_be_exact and serves_as_written):
            return literal
        blurred = self.unsettled()
        if serves_as_written:
            return blurred
        for a, radius in self._restorations():
            if self.spec.tolerance is not None:
                radius = (a - self.written).peak() + table.tolerance
            if not obstruction_of((question := self.stated(a, radius)).spec):
                return question
        if obstruction_of(blurred.spec) and obstruction_of(self.stated(self._filled(), table.tolerance).spec):
            return blurred
        if may_be_exact:
            return literal
        return replace(blurred, doubt=doubt_within(table.tolerance))

    def _filled(self) -> Multivariate:
        """With tiny taps for the zeros that may be small taps rounded away, also in the rows of zeros at the edges."""
        a, (corner, rows) = self.written, as_written(self.given)
        start, end, large = list(a.start), list(a.end), max(1000 * self.table.unit, 100 * self.table.tolerance)
        for axis, first in enumerate(corner):
            for ends, written in ((start, first), (end, first + len(rows) - 1)):
                # Beside taps that are far above the table's error, zeros are mere padding.
                if all(abs(tap) <= large for n, tap in a.items() if n[axis] == ends[axis]):
                    ends[axis] = written
            rows = rows[0]
        shape = [last - first + 1 for first, last in zip(start, end, strict=True)]
        if max(shape) > self.spec.length_limit:
            start, shape = list(a.start), list(a.shape)
        filled = Multivariate(
            {n: a[n] or self.table.tolerance / 10**6 for n in box_points(tuple(start), shape)}, a.dimension
        )
        return filled / filled(1)

    def _restorations(self) -> Iterator[tuple[Multivariate, fmpq]]:
        """Filters that the table may stand for, each with a radius that takes in the other candidates."""
        table = self.table
        if not table.looks_exact and (fractions := table.fractions()):
            yield self._shaped(fractions), fmpq(0)
        for start in dict.fromkeys([self.written, self._filled()]):
            for demand in self._demands(start):
                a = lattice_restored(start, self.spec.lattice, demand)
                move = (a - self.written).cleaned().peak() if a else math.inf
                if a and move <= table.tolerance and (move or not table.looks_exact):
                    yield a, min(10 * (move + table.unit), move + table.unit + table.tolerance)

    def _demands(self, a: Multivariate) -> list[LatticeDemand]:
        """What the taps nearly have comes first: a flat filter that is left slightly round is not sub-QMF."""
        spec, table = self.spec, self.table
        noises = sorted([min(2 * table.unit, table.tolerance), table.tolerance / 30], reverse=True)
        demands = [nearly_met(LatticeMask(a, spec.lattice, noise)) for noise in noises]
        rules, symmetric = max(spec.moments, spec.sum_rules or 0), spec.symmetric or bool(spec.group)
        demands += [replace(demand, sum_rules=rules, flatness=spec.moments) for demand in demands]
        demands.append(LatticeDemand(rules, spec.moments, symmetric, spec.group))
        # Nothing is sought that no filter within the tolerance has.
        most = nearly_met(LatticeMask(a, spec.lattice, table.tolerance))
        return [
            demand
            for demand in dict.fromkeys(demands)
            if rules <= demand.sum_rules <= most.sum_rules
            and spec.moments <= demand.flatness <= most.flatness
            and symmetric <= demand.symmetric <= most.symmetric
        ]

    def stated(self, a: Multivariate, radius: fmpq) -> Question:
        moved, (start, taps) = (a - self.written).cleaned().peak(), as_written(self.given)
        exact = self.given if not (a - multivariate(self.given)).cleaned() else filter_of(a)
        notes = [*self.notes, moved_note("low-pass filter", self.table, moved)] if moved else self.notes
        asked = {"lowpass": {"start": as_lists(start), "taps": as_lists(taps), "moved": float(moved)}}
        return question_about(self.spec, a, exact, radius, notes, asked if exact != self.given else {})


def tensor_question(spec: Spec, line: Question) -> Question:
    """The tensor product of a filter in one variable, which has been posed there."""
    factor, radius = line.masks["lowpass"].symbol, radius_of(line.spec)
    a = Multivariate.tensor([factor] * spec.dimension)
    blur = (factor.peak() + radius) ** spec.dimension - factor.peak() ** spec.dimension
    notes = [*line.notes, "The low-pass filter has one variable, so its tensor product was taken."]
    return replace(question_about(spec, a, filter_of(a), blur, notes, line.asked), doubt=line.doubt)


def question_about(
    spec: Spec, a: Multivariate, exact: Filter, radius: fmpq, notes: list[str], asked: dict[str, Any]
) -> Question:
    """The programs get the symbol a, and the spec its written form, with a radius that covers the difference."""
    radius = max(radius, 2 * (multivariate(exact) - a).cleaned().peak())
    stated = replace(spec, lowpass=exact, radius=radius_text(radius))
    fractions: dict[Any, Any] = {n: nearest_fraction(tap) for n, tap in a.items()}
    is_rational = None not in fractions.values() and sum(fractions.values()) == 1
    a = Multivariate(fractions, a.dimension) if is_rational else a
    mask = LatticeMask(a, spec.lattice, fmpq(0) if is_rational else 8 * ENCLOSURE)
    return Question(stated, {"lowpass": mask}, tuple(notes), asked)
