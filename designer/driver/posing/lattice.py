"""Posing a given low-pass filter in several variables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.algebra.closed_forms import as_fractions
from designer.algebra.lattice import box_points, scalar_matrix
from designer.algebra.laurent import Laurent
from designer.algebra.multivariate import Multivariate
from designer.banks.filter import Filter, as_written, filter_of, multivariate, written_json
from designer.banks.masks.lattice import factors_of
from designer.banks.measures.zeros import count_sum_rules
from designer.banks.spec import Spec
from designer.driver.posing.line import LinePosing
from designer.driver.posing.posed import Posed, Posing, moved_note, obstruction_of, scaled_notes
from designer.errors import naming
from designer.mending.digits import as_row, radius_text, table_of
from designer.mending.restoration.lattice import LatticeNeeds, lattice_restored, nearly_met
from designer.proofs.constraints.lattice.mask import LatticeMask, given_lattice_mask
from designer.proofs.constraints.mask import ENCLOSURE


class LatticePosing(Posing[Multivariate]):
    """The digits of the taps are judged as those of one long row."""

    def __init__(self, spec: Spec, given: Filter) -> None:
        self.spec = spec
        self.given = given
        a = multivariate(given)
        with naming("lowpass"):
            self.table = table_of(as_row(given), spec.tolerance, count_sum_rules(a, spec.lattice, fmpq(0)))
        self.tables = [self.table]
        self.written = self._shaped(self.table.symbol)
        self.notes = scaled_notes("low-pass filter", a(1))

    def _shaped(self, row: Laurent) -> Multivariate:
        """The inverse of `as_row`."""
        points = multivariate(self.given).taps
        return Multivariate({n: row[i] for i, n in enumerate(points)}, self.spec.dimension)

    def distance(self, filters: Multivariate) -> fmpq:
        return (filters - self.written).cleaned().peak()

    def stated(self, filters: Multivariate, radius: fmpq) -> Posed:
        """The user's own digits stay, if they are the filter's."""
        moved = self.distance(filters)
        notes = list(self.notes)
        if moved:
            notes.append(moved_note("low-pass filter", self.table, moved))
        if not (filters - multivariate(self.given)).cleaned():
            return _about(self.spec, filters, self.given, radius, notes, {})
        asked = {"lowpass": written_json(self.given) | {"moved": float(moved)}}
        return _about(self.spec, filters, filter_of(filters), radius, notes, asked)

    def refusal(self, blurred: Posed) -> Posed | None:
        if obstruction_of(blurred.spec) and obstruction_of(self.stated(self._filled(), self.tolerance).spec):
            return blurred
        return None

    def _filled(self) -> Multivariate:
        """With tiny taps for the zeros that may be small taps rounded away, also in the rows of zeros at the edges."""
        a = self.written
        corner, rows = as_written(self.given)
        start, end = list(a.start), list(a.end)
        for axis, first in enumerate(corner):
            if self._has_small_face(axis, start[axis]):
                start[axis] = first
            if self._has_small_face(axis, end[axis]):
                end[axis] = first + len(rows) - 1
            rows = rows[0]
        shape = [last - first + 1 for first, last in zip(start, end, strict=True)]
        points = box_points(a.start, a.shape)
        if max(shape) <= self.spec.length_limit:
            points = box_points(tuple(start), shape)
        tiny = self.tolerance / 10**6
        filled = Multivariate({n: a[n] or tiny for n in points}, a.dimension)
        return filled / filled(1)

    def _has_small_face(self, axis: int, place: int) -> bool:
        """Beside taps that are far above the table's error, zeros are mere padding."""
        return all(self.table.is_small(tap) for n, tap in self.written.items() if n[axis] == place)

    def restorations(self) -> Iterator[tuple[Multivariate, fmpq]]:
        """First the short fractions that the digits fit, and then the nearest filters with what the question needs."""
        table = self.table
        fractions = not table.looks_exact and table.fractions()
        if fractions:
            yield self._shaped(fractions), fmpq(0)
        for start in dict.fromkeys([self.written, self._filled()]):
            for needs in self._needs(start):
                a = lattice_restored(start, self.spec.lattice, needs)
                if not a:
                    continue
                move = self.distance(a)
                if move <= table.tolerance and (move or not table.looks_exact):
                    reach = move + table.unit
                    yield a, min(10 * reach, reach + table.tolerance)

    def _needs(self, a: Multivariate) -> list[LatticeNeeds]:
        """What the taps nearly have comes first: a flat filter that is left slightly round is not sub-QMF."""
        spec, table = self.spec, self.table
        rules = max(spec.moments, spec.sum_rules or 0)
        least = LatticeNeeds(rules, spec.moments, spec.symmetric or bool(spec.group), spec.group)
        # Nothing is sought that no filter within the tolerance has.
        most = nearly_met(LatticeMask(a, spec.lattice, table.tolerance))
        noises = sorted([min(2 * table.unit, table.tolerance), table.tolerance / 30], reverse=True)
        rich = [nearly_met(LatticeMask(a, spec.lattice, noise)) for noise in noises]
        plain = [replace(needs, sum_rules=rules, flatness=spec.moments) for needs in rich]
        candidates = dict.fromkeys([*rich, *plain, least])
        return [needs for needs in candidates if needs.includes(least) and most.includes(needs)]


def named_spec(spec: Spec, name: str) -> Posed:
    """A name is exact. A note says if its taps were made for another dilation than the spec's."""
    matrix = spec.lattice.matrix
    factors = factors_of(name, matrix)
    is_its_own = all(row[j] == factors[i] * (i == j) for i, row in enumerate(matrix) for j in range(len(row)))
    notes: tuple[str, ...] = ()
    if not is_its_own:
        notes = (f"{name} stands for its taps at dilation 2 in each variable; they are used with this matrix.",)
    return Posed(spec, {"lowpass": given_lattice_mask(name, matrix, fmpq(0))}, notes)


def tensor_spec(spec: Spec, given: Filter, settle: bool) -> Posed:
    """The tensor product of a filter in one variable, which is posed there."""
    line_spec = Spec(spec.moments, symmetric=spec.symmetric, lowpass=given, tolerance=spec.tolerance)
    factor = spec.lattice.matrix[0][0]
    is_scalar = spec.matrix == scalar_matrix(factor, spec.dimension)
    if is_scalar:
        line_spec = replace(line_spec, dilation=abs(factor), sum_rules=spec.sum_rules)
    line = LinePosing(line_spec).unsettled()
    if settle:
        settled = LinePosing(line_spec).settled()
        # What a dyadic bank lacks says nothing of another matrix.
        if is_scalar or not (settled.doubt or obstruction_of(settled.spec)):
            line = settled

    a = line.masks["lowpass"].symbol
    tensor = Multivariate.tensor([a] * spec.dimension)
    radius = (a.peak() + line.spec.exact_radius) ** spec.dimension - a.peak() ** spec.dimension
    notes = [*line.notes, "The low-pass filter has one variable, so its tensor product was taken."]
    posed = _about(spec, tensor, filter_of(tensor), radius, notes, line.asked)
    return replace(posed, doubt=line.doubt)


def _about(spec: Spec, a: Multivariate, exact: Filter, radius: fmpq, notes: list[str], asked: dict[str, Any]) -> Posed:
    """The programs get the symbol a, and the spec its written form, with a radius that covers the difference."""
    radius = max(radius, 2 * (multivariate(exact) - a).cleaned().peak())
    stated = replace(spec, lowpass=exact, radius=radius_text(radius))
    mask = LatticeMask(a, spec.lattice, 8 * ENCLOSURE)
    fractions = as_fractions(a)
    if fractions and fractions(1) == 1:
        mask = LatticeMask(fractions, spec.lattice, fmpq(0))
    return Posed(stated, {"lowpass": mask}, tuple(notes), asked)
