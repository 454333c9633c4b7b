"""Posing given low-pass filters in one variable, and a given synthesis bank."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from designer.algebra.closed_forms import as_fractions
from designer.algebra.factorisation import noise_of
from designer.algebra.laurent import Laurent
from designer.banks.bank import Bank, residual
from designer.banks.filter import Filter, filter_of, symbol, tap_texts, written_json
from designer.banks.masks.line import named_mask
from designer.banks.measures.digits import decimals_in
from designer.banks.spec import Spec
from designer.driver.posing.needs import restored_for
from designer.driver.posing.posed import Posed, Posing, moved_note, obstruction_of, scaled_notes
from designer.errors import InputError, naming
from designer.mending.digits import PrintedTaps, as_row, exact_table, is_rounded, radius_text, table_of
from designer.mending.offsets import facing_shift, must_be_placed
from designer.mending.polish import NoBankNearby, polished
from designer.mending.validity import is_valid
from designer.proofs.constraints.mask import enclosed
from designer.proofs.existence import ACCURACY
from designer.proofs.existence.exact import holds_exactly

_NAMES = {"lowpass": "low-pass filter", "dual_lowpass": "dual low-pass filter"}
_WIDEST = [fmpq(digit, 10**power) for power in range(12, 1, -1) for digit in (1, 2, 3, 5, 7)]
"""The radii that a refusal may state."""


class LinePosing(Posing[list[Laurent]]):
    """There is a table for each of the spec's `keys`. `bank_radius` is how far a synthesis bank's taps may be off."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.notes: list[str] = []
        self.asked: dict[str, Any] = {}
        self.keys = [key for key in _NAMES if getattr(spec, key) is not None]
        self.tables = [self._table(key) for key in self.keys]
        self.dual_shift = 0
        self.bank_radius = fmpq(0)
        if spec.synthesis and spec.tolerance != 0 and is_rounded(spec.synthesis):
            table = table_of(as_row(spec.synthesis.lowpass), spec.tolerance)
            self.bank_radius = max(table.tolerance, ACCURACY)
        if spec.dual_lowpass and must_be_placed(spec):
            self._place_dual()
        self.written = [table.symbol for table in self.tables]

    @property
    def tolerance(self) -> fmpq:
        return max(self.bank_radius, super().tolerance)

    def _table(self, key: str) -> PrintedTaps:
        """What the digits of one given filter say. A name is exact."""
        given = getattr(self.spec, key)
        with naming(key):
            if isinstance(given, str):
                return exact_table(named_mask(given, self.spec.dilation))
            self.notes += scaled_notes(_NAMES[key], symbol(given)(1))
            return table_of(given, self.spec.tolerance)

    def _place_dual(self) -> None:
        """Moves the dual low-pass filter to face the primal one."""
        dual = self.tables[-1]
        lowpass = self.tables[0].symbol
        if self.spec.synthesis:
            lowpass = symbol(self.spec.synthesis.lowpass)
        shift = facing_shift(lowpass, dual.symbol)
        if not shift:
            return
        window = range(dual.window.start + shift, dual.window.stop + shift)
        self.tables[-1] = replace(dual, symbol=dual.symbol.shift(shift), window=window)
        self.dual_shift = shift
        place = f"from z^{dual.symbol.start} to z^{dual.symbol.start + shift}"
        self.notes.append(f"The dual low-pass filter's start was moved {place}, so that it faces the primal one.")

    def settled(self) -> Posed:
        if self.spec.synthesis:
            self._polish(self.spec.synthesis)
        if self.spec.synthesis and holds_exactly(self.spec.synthesis):
            self.bank_radius = fmpq(0)
        return super().settled()

    def _polish(self, bank: Bank) -> None:
        """A rounded synthesis bank is replaced by the true bank near it, if one is found."""
        error = residual(bank)
        if error < ACCURACY:
            return
        invalid = f"The bank as given is not valid (its residual is {float(error):.1e}); see `designer verify`."
        if self.spec.tolerance == 0 or not (self.bank_radius or is_valid(bank)):
            self.notes.append(invalid)
            return
        try:
            true = polished(bank, self.spec.tolerance)
        except (NoBankNearby, InputError):
            self.notes.append("Polishing the rounded bank failed." if is_valid(bank) else invalid)
            return
        self.notes.append(f"The bank's taps are rounded; it was polished first, which moved them by {true.moved:.1e}.")
        self.asked["synthesis"] = bank.to_json() | {"moved": true.moved}
        self.spec = replace(self.spec, synthesis=true.bank)
        self.bank_radius = max(self.bank_radius, ACCURACY)

    def taken_literally(self, literal: Posed) -> Posed:
        """Every UEP bank is an OEP bank, so digits that a UEP search would restore are restored under OEP too."""
        if self.bank_radius:
            return self._widened(literal)
        if self.spec.principle == "uep" or self.spec.synthesis or not self.tolerance:
            return literal
        under_uep = LinePosing(replace(self.spec, principle="uep")).settled()
        if not any(entry["moved"] for entry in under_uep.asked.values()):
            return literal
        return replace(under_uep, spec=replace(under_uep.spec, principle="oep"))

    def stated(self, filters: list[Laurent], radius: fmpq) -> Posed:
        """The programs get the symbols. The spec gets their written forms, with a radius that covers the difference."""
        changes: dict[str, Any] = {}
        masks = {}
        notes = list(self.notes)
        asked = dict(self.asked)
        for key, table, f in zip(self.keys, self.tables, filters, strict=True):
            masks[key] = enclosed(f, self.spec.dilation)
            given = getattr(self.spec, key)
            if isinstance(given, str):
                continue
            changes[key] = _written_like(given, f)
            radius = max(radius, 2 * (symbol(changes[key]) - f).cleaned().peak())
            moved = (f - table.symbol).cleaned().peak()
            if moved:
                notes.append(moved_note(_NAMES[key], table, moved))
            if moved or changes[key] != given:
                asked[key] = written_json(given) | {"moved": float(moved)}

        radius = max(radius, self.bank_radius)
        if isinstance(self.spec.dual_lowpass, str):
            changes["dual_shift"] = self.dual_shift
        if radius or self.spec.dual_lowpass or self.spec.tolerance is not None or _has_decimals(self.spec):
            changes["radius"] = radius_text(radius)
        return Posed(replace(self.spec, **changes), masks, tuple(notes), asked)

    def distance(self, filters: list[Laurent]) -> fmpq:
        return max((f - written).peak() for f, written in zip(filters, self.written, strict=True))

    def restorations(self) -> Iterator[tuple[list[Laurent], fmpq]]:
        """First the short fractions that the digits fit, and then the nearest filters with what the question needs."""
        fractions = list(filter(None, map(_fractions_of, self.tables)))
        if len(fractions) == len(self.tables) and fractions != self.written:
            yield fractions, fmpq(0)
        filters = restored_for(self.spec, self.tables, self.bank_radius)
        if not filters:
            return
        move = max((f - table.symbol).peak() + table.unit for f, table in zip(filters, self.tables, strict=True))
        # Fractions much coarser than the digits are no chance; they come from the zeros alone, as a B-spline's do.
        exact = list(filter(None, map(as_fractions, filters)))
        if len(exact) == len(filters) and all(f.common_denominator * move < fmpq(1, 20) for f in exact):
            yield exact, fmpq(0)
        yield filters, min(10 * move, move + self.tolerance)

    def refusal(self, blurred: Posed) -> Posed | None:
        if obstruction_of(blurred.spec) and self._holds_with_end_zeros(blurred.spec):
            return self._widened(blurred)
        return None

    def _holds_with_end_zeros(self, spec: Spec) -> bool:
        """Whether the refusal stands if the zeros at a table's ends are small taps that were rounded away."""
        changes: dict[str, Any] = {}
        for key, table in zip(self.keys, self.tables, strict=True):
            widest = table.supports(spec.symmetric)[-1]
            if table.tolerance and widest != table.support:
                ends = Laurent([1], widest[0]) - Laurent([1], widest[-1])
                changes[key] = _exact_filter(table.symbol + ends * table.tolerance / 1000)
        return obstruction_of(replace(spec, **changes)) is not None

    def _widened(self, posed: Posed) -> Posed:
        """The spec with the largest radius at which its obstruction, if it has one, stays the same."""
        spec = posed.spec
        obstruction = obstruction_of(spec)
        radii = [radius for radius in _WIDEST if radius > self.tolerance]
        while obstruction and radii:
            middle = len(radii) // 2
            trial = replace(spec, radius=radius_text(radii[middle]))
            if obstruction_of(trial) == obstruction and self._holds_with_end_zeros(trial):
                spec = trial
                radii = radii[middle + 1 :]
            else:
                radii = radii[:middle]
        return replace(posed, spec=spec)


def _fractions_of(table: PrintedTaps) -> Laurent | None:
    if table.looks_exact:
        return table.symbol
    return table.fractions()


def _written_like(given: Filter, f: Laurent) -> Filter:
    """The filter of f, in the user's own digits if it was at most shifted."""
    shifted = Filter(f.start, given.taps)
    if (f - symbol(shifted)).cleaned():
        return _exact_filter(f)
    return shifted


def _exact_filter(f: Laurent) -> Filter:
    """Fractions stay exact however long they are; other taps get closed forms or 60 digits."""
    if noise_of(f):
        return filter_of(f)
    return Filter(f.start, tuple(map(str, f)))


def _has_decimals(spec: Spec) -> bool:
    """Whether the spec must state a radius, even if that is 0."""
    filters = []
    if isinstance(spec.lowpass, Filter):
        filters.append(spec.lowpass)
    if spec.synthesis:
        filters += spec.synthesis.synthesis + spec.synthesis.analysis
    return any(decimals_in(tap) for f in filters for tap in tap_texts(f).values())
