"""From what a user asked to the exact question: scaling, shifting and restoring happen here, once, and are noted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.algebra.closed_forms import as_fractions
from designer.algebra.factorisation import noise_of
from designer.algebra.lattice import scalar_matrix
from designer.algebra.laurent import Laurent
from designer.banks.bank import residual
from designer.banks.filter import Filter, as_written, filter_of, symbol, tap_texts
from designer.banks.masks import named_mask
from designer.banks.measures.digits import decimals_in
from designer.banks.spec import Spec
from designer.driver.lattice_posing import LatticePosing, as_row, named_question, tensor_question
from designer.driver.question import Question, doubt_within, moved_note, obstruction_of
from designer.errors import InputError, naming
from designer.mending.digits import Table, exact_table, is_rounded, radius_text, table_of
from designer.mending.offsets import facing_shift, must_be_placed
from designer.mending.polish import NoBankNearby, polished
from designer.mending.restoration import Defect, Demand, restored
from designer.mending.validity import is_valid
from designer.programs.duals.placements import Duals
from designer.programs.free.nearest import nearest_sub_qmf
from designer.proofs.constraints.family import is_critical, needs_square
from designer.proofs.constraints.mask import enclosed
from designer.proofs.existence import ACCURACY, holds_exactly

_NAMES = {"lowpass": "low-pass filter", "dual_lowpass": "dual low-pass filter"}
_WIDEST = [fmpq(digit, 10**power) for power in range(12, 1, -1) for digit in (1, 2, 3, 5, 7)]
"""The radii that a refusal may state."""


def posed(spec: Spec) -> Question:
    if {3, 4} & set(spec.properties) and spec.principle == "oep":
        raise InputError("properties 3 and 4 are those of theta = 1; use principle uep")
    if spec.matrix and spec.lowpass:
        return _in_several_variables(spec, settle=True)
    return _Posing(spec).question() if spec.lowpass or spec.synthesis else Question(spec)


def unsettled(spec: Spec) -> Question:
    """The taps as written, with their tolerance as the radius: the spec of a search that ends before it is posed."""
    if not (spec.lowpass or spec.synthesis):
        return Question(spec)
    if spec.matrix and spec.lowpass:
        return _in_several_variables(spec, settle=False)
    posing = _Posing(spec)
    return posing.stated(posing.written, posing.tolerance)


def _in_several_variables(spec: Spec, settle: bool) -> Question:
    given = spec.lowpass
    assert given is not None and spec.matrix is not None
    if isinstance(given, str):
        return named_question(spec, given)
    if given.dimension > 1:
        posing = LatticePosing(spec, given)
        return posing.question() if settle else posing.unsettled()
    corner = spec.matrix[0][0]
    line = Spec(spec.moments, symmetric=spec.symmetric, lowpass=given, tolerance=spec.tolerance)
    if is_scalar := spec.matrix == scalar_matrix(corner, spec.dimension):
        line = replace(line, dilation=abs(corner), sum_rules=spec.sum_rules)
    question = posed(line) if settle else unsettled(line)
    # What a dyadic bank lacks says nothing of another matrix.
    if not is_scalar and (question.doubt or obstruction_of(question.spec)):
        question = unsettled(line)
    return tensor_question(spec, question)


class _Posing:
    def __init__(self, spec: Spec) -> None:
        self.spec, self.notes = spec, list[str]()
        self.asked: dict[str, Any] = {}
        self.tables: dict[str, Table] = {}
        self.shift, self.bank_radius = 0, fmpq(0)
        for key in _NAMES:
            if (given := getattr(spec, key)) is not None:
                with naming(key):
                    self.tables[key] = self._table(key, given)
        if spec.synthesis and spec.tolerance != 0 and is_rounded(spec.synthesis):
            self.bank_radius = max(table_of(as_row(spec.synthesis.lowpass), spec.tolerance).tolerance, ACCURACY)
        if spec.dual_lowpass and must_be_placed(spec):
            self._place_dual()

    @property
    def written(self) -> list[Laurent]:
        return [table.symbol for table in self.tables.values()]

    @property
    def tolerance(self) -> fmpq:
        return max([self.bank_radius, *(table.tolerance for table in self.tables.values())])

    def question(self) -> Question:
        """A "no" comes only after restoring has failed, and then holds within a radius or for the digits as written."""
        if self.spec.synthesis:
            self._polish()
        literal = self.stated(self.written, fmpq(0))
        if not any(table.tolerance for table in self.tables.values()):
            return self._widened(literal) if self.bank_radius else literal
        looks_exact = all(table.looks_exact for table in self.tables.values())
        may_be_exact = looks_exact and self.spec.tolerance is None
        serves_as_written = looks_exact and not obstruction_of(literal.spec)
        if may_be_exact and serves_as_written:
            return self._widened(literal) if self.bank_radius else self._restored_for_uep() or literal
        for filters, radius in self._restorations():
            question = self.stated(filters, max(radius, self._stated_radius(filters)))
            if not obstruction_of(question.spec):
                return question
        blurred = self.stated(self.written, self.tolerance)
        if serves_as_written:
            return blurred
        if obstruction_of(blurred.spec) and self._holds_with_end_zeros(blurred.spec):
            return self._widened(blurred)
        if may_be_exact:
            return literal
        return replace(blurred, doubt=doubt_within(self.tolerance))

    def _restored_for_uep(self) -> Question | None:
        """Every UEP bank is an OEP bank, so digits that a UEP search would restore are restored under OEP too."""
        if self.spec.principle == "uep" or self.spec.synthesis:
            return None
        question = _Posing(replace(self.spec, principle="uep")).question()
        if not any(entry["moved"] for entry in question.asked.values()):
            return None
        return replace(question, spec=replace(question.spec, principle="oep"))

    def _stated_radius(self, filters: list[Laurent]) -> fmpq:
        """The radius about these filters that takes in all that the user's own tolerance allows."""
        if self.spec.tolerance is None:
            return fmpq(0)
        pairs = zip(filters, self.tables.values(), strict=True)
        return max((f - table.symbol).peak() + table.tolerance for f, table in pairs)

    def stated(self, filters: list[Laurent], radius: fmpq) -> Question:
        """The question about these filters, which take the tables' places."""
        spec, notes, asked, masks = self.spec, list(self.notes), dict(self.asked), {}
        for (key, table), f in zip(self.tables.items(), filters, strict=True):
            masks[key] = enclosed(f, spec.dilation)
            if isinstance(given := getattr(self.spec, key), str):
                continue
            unchanged = not (f - symbol(given).shift(f.start - given.start)).cleaned()
            exact = Filter(f.start, given.taps) if unchanged else _filter(f)
            spec = replace(spec, **{key: exact})  # type: ignore[arg-type]
            radius = max(radius, 2 * (symbol(exact) - f).cleaned().peak())
            if moved := (f - table.symbol).cleaned().peak():
                notes.append(moved_note(_NAMES[key], table, moved))
            if moved or exact != given:
                start, taps = as_written(given)
                asked[key] = {"start": start, "taps": list(taps), "moved": float(moved)}
        radius = max(radius, self.bank_radius)
        if isinstance(spec.dual_lowpass, str):
            spec = replace(spec, dual_shift=self.shift)
        if radius or spec.dual_lowpass or spec.tolerance is not None or _has_decimals(self.spec):
            spec = replace(spec, radius=radius_text(radius))
        return Question(spec, masks, tuple(notes), asked)

    def _table(self, key: str, given: str | Filter) -> Table:
        if isinstance(given, str):
            return exact_table(named_mask(given, self.spec.dilation))
        table, total = table_of(given, self.spec.tolerance), symbol(given)(1)
        if abs(total - 1) > fmpq(1, 10**9):
            self.notes.append(f"The {_NAMES[key]}'s taps were divided by their sum, {float(total):.10g}.")
        return table

    def _place_dual(self) -> None:
        spec, table = self.spec, self.tables["dual_lowpass"]
        lowpass = symbol(spec.synthesis.lowpass) if spec.synthesis else self.tables["lowpass"].symbol
        if shift := facing_shift(lowpass, table.symbol):
            window = range(table.window.start + shift, table.window.stop + shift)
            self.tables["dual_lowpass"] = replace(table, symbol=table.symbol.shift(shift), window=window)
            self.shift = shift
            place = f"from z^{table.symbol.start} to z^{table.symbol.start + shift}"
            self.notes.append(f"The dual low-pass filter's start was moved {place}, so that it faces the primal one.")

    def _polish(self) -> None:
        bank = self.spec.synthesis
        assert bank is not None
        if (error := residual(bank)) >= ACCURACY:
            invalid = f"The bank as given is not valid (its residual is {float(error):.1e}); see `designer verify`."
            if self.spec.tolerance == 0 or not (self.bank_radius or is_valid(bank)):
                self.notes.append(invalid)
                return
            try:
                true = polished(bank, self.spec.tolerance)
            except (NoBankNearby, InputError):
                self.notes.append("Polishing the rounded bank failed." if is_valid(bank) else invalid)
                return
            self.notes.append(
                f"The bank's taps are rounded; it was polished first, which moved them by {true.moved:.1e}."
            )
            self.asked["synthesis"] = bank.to_json() | {"moved": true.moved}
            self.spec, self.bank_radius = replace(self.spec, synthesis=true.bank), max(self.bank_radius, ACCURACY)
        if self.spec.synthesis and holds_exactly(self.spec.synthesis):
            self.bank_radius = fmpq(0)

    def _restorations(self) -> Iterator[tuple[list[Laurent], fmpq]]:
        """Filters that the tables may stand for, each with a radius that takes in the other candidates."""
        tables = list(self.tables.values())
        fractions = [table.symbol if table.looks_exact else table.fractions() for table in tables]
        if all(fractions) and fractions != self.written:
            yield [f for f in fractions if f], fmpq(0)
        if filters := self._restored(tables):
            moves = [(f - table.symbol).peak() + table.unit for f, table in zip(filters, tables, strict=True)]
            exact = [as_fractions(f) for f in filters]
            # Fractions much coarser than the digits are no chance; they come from the zeros alone, as a B-spline's do.
            if all(f and f.common_denominator * max(moves) < fmpq(1, 20) for f in exact):
                yield [f for f in exact if f], fmpq(0)
            yield filters, min(10 * max(moves), max(moves) + self.tolerance)

    def _restored(self, tables: list[Table]) -> list[Laurent] | None:
        spec, d, rules = self.spec, self.spec.dilation, self.spec.sum_rules or 0
        if spec.synthesis and spec.principle == "uep":
            (table,) = tables
            duals = Duals(replace(spec, dual_lowpass=None, radius=radius_text(self.bank_radius)))
            nearest = duals.nearest_lowpass(table.symbol)
            return [nearest] if table.is_near(nearest) else None
        if spec.synthesis:
            pair = restored(
                [exact_table(symbol(spec.synthesis.lowpass)), *tables], d, Demand((0, rules), spec.symmetric)
            )
            return pair and pair[1:]
        if spec.dual_lowpass:
            dual_moments = spec.dual_moments or spec.moments
            demand = Demand((max(dual_moments, rules), spec.moments), spec.symmetric)
            flatness = spec.moments + dual_moments
            defects: list[Defect] = ["zero" if is_critical(spec) else "any"]
        else:
            demand, flatness = Demand((max(spec.moments, rules),), spec.symmetric), 2 * spec.moments
            defects = _defects(spec)
        if spec.principle == "oep":
            return restored(tables, d, demand)
        for defect in defects:
            if filters := restored(tables, d, replace(demand, flatness=flatness, defect=defect)):
                return filters
        if spec.symmetric and "nonnegative" in defects:
            (table,) = tables
            for window in table.supports(symmetric=True):
                if table.is_near(nearest := nearest_sub_qmf(spec, table.symbol, window)):
                    return [nearest]
        return None

    def _holds_with_end_zeros(self, spec: Spec) -> bool:
        """Whether the refusal stands if the zeros at a table's ends are small taps that were rounded away."""
        for key, table in self.tables.items():
            if table.tolerance and (window := table.supports(spec.symmetric)[-1]) != table.support:
                ends = Laurent([1], window[0]) - Laurent([1], window[-1])
                spec = replace(spec, **{key: _filter(table.symbol + ends * table.tolerance / 1000)})  # type: ignore[arg-type]
        return obstruction_of(spec) is not None

    def _widened(self, question: Question) -> Question:
        """The question with the largest radius at which its obstruction, if it has one, stays the same."""
        spec, found = question.spec, obstruction_of(question.spec)
        radii = [radius for radius in _WIDEST if radius > self.tolerance] if found else []
        while radii:
            middle = len(radii) // 2
            trial = replace(spec, radius=radius_text(radii[middle]))
            if obstruction_of(trial) == found and self._holds_with_end_zeros(trial):
                spec, radii = trial, radii[middle + 1 :]
            else:
                radii = radii[:middle]
        return replace(question, spec=spec)


def _defects(spec: Spec) -> list[Defect]:
    """What a tight UEP bank needs of the QMF defect. Beyond dilation 2 a square is not known to be needed."""
    if is_critical(spec):
        return ["zero"]
    if not needs_square(spec):
        return ["nonnegative"]
    return ["square"] if spec.dilation == 2 else ["square", "nonnegative"]


def _filter(f: Laurent) -> Filter:
    """Fractions stay exact however long they are; other taps get closed forms or 60 digits."""
    return filter_of(f) if noise_of(f) else Filter(f.start, tuple(map(str, f)))


def _has_decimals(spec: Spec) -> bool:
    filters = [spec.lowpass, *(spec.synthesis.synthesis + spec.synthesis.analysis if spec.synthesis else ())]
    return any(decimals_in(tap) for f in filters if isinstance(f, Filter) for tap in tap_texts(f).values())
