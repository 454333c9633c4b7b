"""The misprint that spoils a bank: a shift, a sign, a scale factor or one tap.

Thousands of edits are tried in floating point, on the identity at a few frequencies. The exact identity decides.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from designer.algebra.closed_forms import closed_form
from designer.algebra.numbers import rational, sqrt
from designer.banks.bank import Bank
from designer.banks.editing import (
    DUAL_LOWPASS,
    LOWPASS,
    THETA,
    Role,
    channels,
    filters_of,
    with_filters,
)
from designer.banks.filter import Filter, symbol
from designer.errors import InputError
from designer.mending.taps import negated, scaled
from designer.mending.validity import default_tolerance, is_valid

Array = NDArray[np.float64]
Taps = dict[Role, tuple[int, Array]]
"""Filters in floating point, each as its start and its taps."""

_FREQUENCIES = 12
_MAX_WORK = 2 * 10**7
"""Edits tried of each kind, times the numbers that a trial touches: a few seconds."""


@dataclass(frozen=True)
class Edit:
    """One change, to one filter or the same to several.

    kind    "shift" by `amount` samples, "scale" by `amount`, "sign" of the taps at `powers`, "tap" set to `amount`
            there, or "reverse"
    """

    kind: str
    roles: tuple[Role, ...]
    amount: str = ""
    powers: tuple[int, ...] = ()

    def __str__(self) -> str:
        filters = " and ".join(map(str, self.roles))
        taps = f"the tap{'s' * (len(self.powers) > 1)} at {' and '.join(f'z^{n}' for n in self.powers)} of {filters}"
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
            return Filter(f.start + int(self.amount), f.taps)
        if self.kind == "reverse":
            return Filter(int(self.amount) - symbol(f).end, f.taps[::-1])
        if self.kind == "scale":
            return Filter(f.start, tuple(scaled(tap, f"*({self.amount})") for tap in f.taps))
        change: Callable[[str], str] = negated if self.kind == "sign" else lambda _: self.amount
        return Filter(f.start, tuple(change(tap) if n in self.powers else tap for n, tap in enumerate(f.taps, f.start)))


def edited(bank: Bank, edits: tuple[Edit, ...]) -> Bank:
    for edit in edits:
        filters = filters_of(bank)
        bank = with_filters(bank, {role: edit.of(filters[role]) for role in edit.roles})
    return bank


def find_repair(bank: Bank, tolerance: float | None = None) -> tuple[Edit, ...] | None:
    """The simplest edits found that make the bank valid."""
    with np.errstate(all="ignore"):
        for edits in _Probe(bank, tolerance or default_tolerance(bank)).proposals():
            try:
                if is_valid(edited(bank, edits), tolerance):
                    return edits
            except InputError:
                continue
    return None


class _Probe:
    def __init__(self, bank: Bank, tolerance: float) -> None:
        self.bank, self.channels, self.tolerance = bank, channels(bank), tolerance
        self.taps: Taps = {role: (f.start, f.to_numpy()) for role, f in filters_of(bank).items() if f.taps}
        golden = np.arange(max(_FREQUENCIES, 2 * len(self.channels))) * (np.sqrt(5) - 1) / 2
        # Row j holds the frequencies w + 2 pi j / d; column 0 has w = 0.
        self.w = 2 * np.pi * (golden + np.arange(bank.dilation)[:, None] / bank.dilation)
        self.waves = lru_cache(maxsize=16)(self._waves)
        self.spectra = {role: self.spectrum(role, *taps) for role, taps in self.taps.items()}
        self.threshold = tolerance * 2 * bank.length
        self.budget = _MAX_WORK // (1000 + self.w.size * (4 * len(self.channels) + bank.length // 2))

    def _waves(self, theta: bool, length: int) -> tuple[Array, NDArray[np.complex128]]:
        w = np.stack([self.w[0], self.bank.dilation * self.w[0]]) if theta else self.w
        return w, np.exp(-1j * w[..., None] * np.arange(length))

    def spectrum(self, role: Role, start: int, taps: Array) -> NDArray[np.complex128]:
        w, waves = self.waves(role == THETA, len(taps))
        return np.exp(-1j * w * start) * (waves @ taps)

    def terms(self, changed: Taps) -> list[Array]:
        """The channels' terms of the identity at each frequency, then minus its right side."""
        spectra = self.spectra | {role: self.spectrum(role, *taps) for role, taps in changed.items()}
        theta, dilated = spectra.get(THETA, np.ones((2, self.w.shape[1])))
        zero = np.zeros(self.w.shape, complex)
        terms = [spectra.get(f, zero).conj() * spectra.get(g, zero)[0] for f, g in self.channels]
        terms[0] = terms[0] * dilated
        zero[0] = -theta
        return [term.view(float).ravel() for term in (*terms, zero)]

    def error(self, changed: Taps) -> Array:
        sums = [(self.taps | changed)[role][1].sum() - 1 for role in (LOWPASS, THETA) if role in self.taps]
        return np.append(sum(self.terms(changed)), sums)

    def applied(self, edits: tuple[Edit, ...]) -> Taps:
        changed: Taps = {}
        for edit in edits:
            for role in edit.roles:
                start, taps = changed.get(role, self.taps[role])
                if edit.kind == "shift":
                    changed[role] = (start + int(edit.amount), taps)
                elif edit.kind == "reverse":
                    changed[role] = (int(edit.amount) - start - len(taps) + 1, taps[::-1])
                else:
                    changed[role] = (start, np.where(np.isin(np.arange(len(taps)) + start, edit.powers), -taps, taps))
        return changed

    def holds(self, changed: Taps) -> bool:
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
        # High-pass filters first: moving the low-pass filter is moving all the others back.
        for role, steps in product(sorted(self.taps, key=lambda role: not role.number), (-1, 1)):
            yield Edit("shift", (role,), str(steps))
        if THETA in self.taps and abs(centre := self.taps[THETA][0] + len(self.taps[THETA][1]) // 2) > 1:
            yield Edit("shift", (THETA,), str(-centre))
        if dual := tuple(role for role in self.taps if role.kind.startswith("dual")):
            yield from (Edit("shift", dual, str(steps)) for steps in (-1, 1))
            for pair, steps in product(self.channels[1:], (-1, 1)):
                if pair[0] != pair[1] and set(pair) <= self.taps.keys():
                    yield Edit("shift", pair, str(steps))
            span = max(symbol(f).end for f in self.bank.analysis) + min(f.start for f in self.bank.analysis)
            yield from (Edit("reverse", dual, str(ends)) for ends in (span, 0, span - 1, span + 1))

    def places(self) -> Iterator[tuple[Role, tuple[int, ...]]]:
        """Each tap, then each mirrored pair: a table of a symmetric filter prints the pair once."""
        for role, (start, taps) in self.taps.items():
            yield from ((role, (start + i,)) for i in range(len(taps)))
        for role, (start, taps) in self.taps.items():
            mirrored = (i for i in range(len(taps) // 2) if np.isclose(abs(taps[i]), abs(taps[-1 - i])))
            yield from ((role, (start + i, start + len(taps) - 1 - i)) for i in mirrored)

    def scalings(self, before: tuple[Edit, ...]) -> Iterator[tuple[Edit, ...]]:
        """Factors for the filters whose sums are known, then for the high-pass filters by least squares."""
        changed = self.applied(before)
        factors = {}
        for role in (LOWPASS, DUAL_LOWPASS, THETA):
            start, taps = (self.taps | changed).get(role, (0, np.ones(1)))
            if abs(taps.sum() - 1) > self.tolerance:
                factors[role], changed[role] = 1 / taps.sum(), (start, taps / taps.sum())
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
            first, last, step = powers[0] - start, powers[-1] - start, np.zeros(len(taps))
            step[last], step[first] = np.sign(taps[first] * taps[last]), 1
            up, down = (self.error({role: (start, taps + sign * step)}) for sign in (1, -1))
            slope, bend = (up - down) / 2, (up + down) / 2 - now
            cubic = np.array([2 * bend @ bend, 3 * bend @ slope, slope @ slope + 2 * bend @ now, slope @ now])
            if not np.isfinite(cubic).all():
                continue
            for move in sorted(np.roots(np.where(abs(cubic) > 1e-13 * abs(cubic).max(), cubic, 0)).real, key=abs):
                if abs(now + move * slope + move**2 * bend).max() <= self.threshold:
                    values = {n: (taps + move * step)[n - start] for n in powers}
                    for texts in _spellings(values, self.tolerance, "f"):
                        yield tuple(Edit("tap", (role,), amount, at) for amount, at in texts.items())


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
