"""The misprint that spoils a bank: a shift, a sign, a scale factor or one tap.

Thousands of edits are tried in floating point, on the identity at a few frequencies. The exact identity decides.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designer.algebra.closed_forms import closed_form
from designer.algebra.lattice import Lattice, Point, box_points, minus, plus
from designer.algebra.numbers import rational, sqrt
from designer.banks.bank import Bank, lattice_of
from designer.banks.editing import (
    DUAL_LOWPASS,
    LOWPASS,
    THETA,
    Role,
    channels,
    filters_of,
    with_filters,
)
from designer.banks.filter import Filter, multivariate, tap_texts
from designer.errors import InputError
from designer.mending.taps import map_taps, negated, power_text, reflected, scaled, shifted, with_taps
from designer.mending.validity import default_tolerance, is_valid

Doubles = NDArray[np.float64]
PlacedTaps = dict[Role, tuple[Point, Doubles]]
"""Filters, or their numerators, in floating point, each as its start and its taps."""

_FREQUENCIES = 12
_STRIDES = ((5**0.5 - 1) / 2, 2**0.5 - 1, 3**0.5 - 1)
"""Their multiples spread evenly over the torus."""
_MAX_WORK = 2 * 10**7
"""Edits tried of each kind, times the numbers that a trial touches: a few seconds."""
_RATIONAL_TRIALS = 12
"""Edits of a rational bank that go to the exact identity, where each can take a second."""


@dataclass(frozen=True)
class Edit:
    """One change, to one filter or the same to several.

    kind    "shift" by `amount` samples, "scale" by `amount`, "sign" of the taps at `powers`, "tap" set to `amount`
            there, or "reverse". In several variables the amount of a shift is a point, as "1,0"
    """

    kind: str
    roles: tuple[Role, ...]
    amount: str = ""
    powers: tuple[Point, ...] = ()

    @property
    def point(self) -> Point:
        return tuple(map(int, self.amount.split(",")))

    def __str__(self) -> str:
        filters = " and ".join(map(str, self.roles))
        taps = f"the tap{'s' * (len(self.powers) > 1)} at {' and '.join(map(power_text, self.powers))} of {filters}"
        if self.kind == "shift" and "," in self.amount:
            return f"shift {filters} by ({self.amount})"
        if self.kind == "shift":
            steps = int(self.amount)
            samples = "one sample" if abs(steps) == 1 else f"{abs(steps)} samples"
            return f"shift {filters} {samples} {'later' if steps > 0 else 'earlier'}"
        return {
            "scale": f"change the sign of {filters}" if self.amount == "-1" else f"scale {filters} by {self.amount}",
            "sign": f"change the sign of {taps}",
            "tap": f"set {taps} to {self.amount}",
            "reverse": f"reverse {filters} in time",
        }[self.kind]

    def of(self, f: Filter) -> Filter:
        if self.kind == "shift":
            return shifted(f, self.point)
        if self.kind == "reverse":
            return reflected(f, self.point)
        if self.kind == "scale":
            return map_taps(f, lambda tap: scaled(tap, f"*({self.amount})"))
        change: Callable[[str], str] = negated if self.kind == "sign" else lambda _: self.amount
        taps = tap_texts(f.numerator)
        return with_taps(f, taps | {n: change(taps[n]) for n in self.powers})


def edited(bank: Bank, edits: tuple[Edit, ...]) -> Bank:
    for edit in edits:
        filters = filters_of(bank)
        bank = with_filters(bank, {role: edit.of(filters[role]) for role in edit.roles})
    return bank


def find_repair(bank: Bank, tolerance: float | None = None) -> tuple[Edit, ...] | None:
    """The simplest edits found that make the bank valid."""
    with np.errstate(all="ignore"):
        proposals = _Probe(bank, tolerance or default_tolerance(bank)).proposals()
        for edits in islice(proposals, _RATIONAL_TRIALS if bank.is_rational else None):
            try:
                if is_valid(edited(bank, edits), tolerance):
                    return edits
            except InputError:
                continue
    return None


class _Probe:
    def __init__(self, bank: Bank, tolerance: float) -> None:
        self.bank, self.channels, self.tolerance = bank, channels(bank), tolerance
        filters = {role: f for role, f in filters_of(bank).items() if f.taps}
        self.taps: PlacedTaps = {role: _in_doubles(f.numerator) for role, f in filters.items()}
        self.denominators: PlacedTaps = {
            role: _in_doubles(f.denominator) for role, f in filters.items() if f.denominator
        }
        self.matrix = np.array(lattice_of(bank).matrix)
        spread = np.outer(np.arange(max(_FREQUENCIES, 2 * len(self.channels))), _STRIDES[: bank.dimension])
        aliases = Lattice(tuple(zip(*lattice_of(bank).matrix, strict=True))).cosets @ np.linalg.inv(self.matrix)
        # Row j holds the frequencies w + 2 pi j / d; column 0 has w = 0; the last axis is that of the variables.
        self.w = 2 * np.pi * (spread + aliases[:, None])
        self.waves = lru_cache(maxsize=16)(self._waves)
        self.spectra = {role: self.spectrum(role, *taps) for role, taps in self.taps.items()}
        size = max(prod(f.shape) for f in (*bank.synthesis, *bank.analysis))
        self.threshold = tolerance * 2 * size
        self.budget = _MAX_WORK // (1000 + self.w[..., 0].size * (4 * len(self.channels) + size // 2))

    def _waves(self, theta: bool, shape: Point) -> tuple[Doubles, NDArray[np.complex128]]:
        w = np.stack([self.w[0], self.w[0] @ self.matrix]) if theta else self.w
        return w, np.exp(-1j * (w @ np.indices(shape).reshape(len(shape), -1)))

    def spectrum(self, role: Role, start: Point, taps: Doubles) -> NDArray[np.complex128]:
        def values(start: Point, taps: Doubles) -> NDArray[np.complex128]:
            w, waves = self.waves(role == THETA, taps.shape)
            return np.exp(-1j * (w @ start)) * (waves @ taps.ravel())

        top = values(start, taps)
        return top / values(*self.denominators[role]) if role in self.denominators else top

    def total(self, role: Role, taps: Doubles) -> float:
        return taps.sum() / (self.denominators[role][1].sum() if role in self.denominators else 1)

    def terms(self, changed: PlacedTaps) -> list[Doubles]:
        """The channels' terms of the identity at each frequency, then minus its right side."""
        spectra = self.spectra | {role: self.spectrum(role, *taps) for role, taps in changed.items()}
        theta, dilated = spectra.get(THETA, np.ones((2, self.w.shape[1])))
        zero = np.zeros(self.w.shape[:2], complex)
        terms = [spectra.get(f, zero).conj() * spectra.get(g, zero)[0] for f, g in self.channels]
        terms[0] = terms[0] * dilated
        zero[0] = -theta
        return [term.view(float).ravel() for term in (*terms, zero)]

    def error(self, changed: PlacedTaps) -> Doubles:
        sums = [self.total(role, (self.taps | changed)[role][1]) - 1 for role in (LOWPASS, THETA) if role in self.taps]
        return np.append(sum(self.terms(changed)), sums)

    def applied(self, edits: tuple[Edit, ...]) -> PlacedTaps:
        changed: PlacedTaps = {}
        for edit in edits:
            for role in edit.roles:
                start, taps = changed.get(role, self.taps[role])
                if edit.kind == "shift":
                    changed[role] = (plus(start, edit.point), taps)
                elif edit.kind == "reverse":
                    changed[role] = (minus(edit.point, _end(start, taps)), np.flip(taps))
                else:
                    changed[role] = (start, taps := taps.copy())
                    for n in edit.powers:
                        taps[minus(n, start)] *= -1
        return changed

    def holds(self, changed: PlacedTaps) -> bool:
        return bool(abs(self.error(changed)).max() <= self.threshold)

    def proposals(self) -> Iterator[tuple[Edit, ...]]:
        shifts = list(islice(self.shifts(), 10 * self.budget))
        signs = [Edit("sign", (role,), powers=powers) for role, powers in islice(self.places(), self.budget)]
        yield from ((edit,) for edit in (*shifts, *signs) if self.holds(self.applied((edit,))))
        yield from self.scalings(())
        yield from self.settings()
        for shift in shifts[: self.budget // (4 * len(self.channels))]:
            yield from self.scalings((shift,))
        # Signs go first, so that their powers are those in print.
        pairs = islice((pair for edits in (shifts, signs) for pair in product(edits, shifts)), self.budget)
        yield from (pair for pair in pairs if self.holds(self.applied(pair)))

    def shifts(self) -> Iterator[Edit]:
        still, *moves = sorted(product((-1, 0, 1), repeat=self.bank.dimension), key=np.count_nonzero)
        # High-pass filters first: moving the low-pass filter is moving all the others back.
        for role, steps in product(sorted(self.taps, key=lambda role: not role.number), moves):
            yield Edit("shift", (role,), _amount(steps))
        if THETA in self.taps:
            start, taps = self.taps[THETA]
            if abs(centre := np.array(taps.shape) // 2 + start).max() > 1:
                yield Edit("shift", (THETA,), _amount(-centre))
        if dual := tuple(role for role in self.taps if role.kind.startswith("dual")):
            yield from (Edit("shift", dual, _amount(steps)) for steps in moves)
            for pair, steps in product(self.channels[1:], moves):
                if pair[0] != pair[1] and set(pair) <= self.taps.keys():
                    yield Edit("shift", pair, _amount(steps))
        if dual and not self.denominators:
            boxes = [multivariate(f) for f in self.bank.analysis]
            span = np.max([f.end for f in boxes], 0) + np.min([f.start for f in boxes], 0)
            yield from (Edit("reverse", dual, _amount(ends)) for ends in (span, still, *(span + moves)))

    def places(self) -> Iterator[tuple[Role, tuple[Point, ...]]]:
        """Each tap, then each mirrored pair: a table of a symmetric filter prints the pair once."""
        for role, (start, taps) in self.taps.items():
            yield from ((role, (n,)) for n in box_points(start, taps.shape))
        for role, (start, taps) in self.taps.items():
            points, sizes = box_points(start, taps.shape), abs(taps.ravel())
            mirrored = (i for i in range(taps.size // 2) if np.isclose(sizes[i], sizes[-1 - i]))
            yield from ((role, (points[i], points[-1 - i])) for i in mirrored)

    def scalings(self, before: tuple[Edit, ...]) -> Iterator[tuple[Edit, ...]]:
        """Factors for the filters whose sums are known, then for the high-pass filters by least squares."""
        changed = self.applied(before)
        factors = {}
        for role in (LOWPASS, DUAL_LOWPASS, THETA):
            start, taps = (self.taps | changed).get(role, ((), np.ones(1)))
            if abs((total := self.total(role, taps)) - 1) > self.tolerance:
                factors[role], changed[role] = 1 / total, (start, taps / total)
        low, *high, right = self.terms(changed)
        if not np.isfinite([low, *high, right]).all():
            return
        # The identity is linear in each channel's weight: none is free, then one, then all together, then each.
        every, error = range(len(high)), low + sum(high) + right
        for groups in ([], *([[i]] for i in every), [list(every)], [[i] for i in every]):
            matrix = np.array([sum(high[i] for i in group) for group in groups]).reshape(-1, len(error)).T
            excess = np.linalg.lstsq(matrix, -error)[0]
            if abs(matrix @ excess + error).max() > self.threshold * (1 + abs(excess).sum()):
                continue
            found = dict(factors)
            for group, weight in zip(groups, 1 + excess, strict=True):
                found |= {
                    self.channels[i + 1][1]: weight if self.bank.dual_highpass else np.sqrt(weight) for i in group
                }
            if found and all(1e-30 < abs(factor) < 1e30 for factor in found.values()):
                for texts in _spellings(found, 100 * self.tolerance, "g"):
                    scales = (Edit("scale", roles, amount) for amount, roles in texts.items() if amount != "1")
                    yield (*before, *scales)

    def settings(self) -> Iterator[tuple[Edit, ...]]:
        """One tap or mirrored pair with a new value. The identity is quadratic in it."""
        now = self.error({})
        for role, powers in islice(self.places(), self.budget // 3):
            start, taps = self.taps[role]
            first, last, step = minus(powers[0], start), minus(powers[-1], start), np.zeros(taps.shape)
            step[last], step[first] = np.sign(taps[first] * taps[last]), 1
            up, down = (self.error({role: (start, taps + sign * step)}) for sign in (1, -1))
            slope, bend = (up - down) / 2, (up + down) / 2 - now
            cubic = np.array([2 * bend @ bend, 3 * bend @ slope, slope @ slope + 2 * bend @ now, slope @ now])
            if not np.isfinite(cubic).all():
                continue
            for move in sorted(np.roots(np.where(abs(cubic) > 1e-13 * abs(cubic).max(), cubic, 0)).real, key=abs):
                if abs(now + move * slope + move**2 * bend).max() <= self.threshold:
                    values = {n: (taps + move * step)[minus(n, start)] for n in powers}
                    for texts in _spellings(values, self.tolerance, "f"):
                        yield tuple(Edit("tap", (role,), amount, at) for amount, at in texts.items())


def _in_doubles(f: Filter) -> tuple[Point, Doubles]:
    return multivariate(f).start, f.to_numpy()


def _end(start: Point, taps: Doubles) -> Point:
    return tuple(first + side - 1 for first, side in zip(start, taps.shape, strict=True))


def _amount(point: Any) -> str:
    return ",".join(map(str, point))


def _spellings(values: dict[Any, float], blur: float, style: str) -> Iterator[dict[str, tuple[Any, ...]]]:
    """The keys by their values' text: as closed forms, then with more and more digits."""
    digits = range(max(1, 1 - int(np.log10(blur))), 17)[:5]
    for n in (None, *digits, 16):
        texts = {key: f"{value:.{n}{style}}" if n else _closed(value, blur) for key, value in values.items()}
        if all(texts.values()):
            yield {text: tuple(key for key in texts if texts[key] == text) for text in texts.values() if text}


def _closed(value: float, blur: float) -> str | None:
    """A fraction or the root of one, if the value is too near it for chance."""
    if abs(value) <= blur:
        return "0"
    largest = max(1, int(min(1e4, blur**-0.5 / 3)))
    for power in (1, 2):
        fraction = Fraction(value**power).limit_denominator(largest)
        if abs(fraction - value**power) <= blur * abs(value) ** power:
            return closed_form(rational(fraction) if power == 1 else sqrt(fraction) * (1 if value > 0 else -1))
    return None
