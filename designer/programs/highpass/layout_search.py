"""Enumerates layouts of few generators at one length, and finds those with the fewest taps."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import Laurent
from designer.programs.highpass.layouts import Fit, Scales, kinds, trimmed
from designer.programs.highpass.merit import highpass_cost
from designer.programs.numerics.descent import descended
from designer.programs.numerics.solver import Floats
from designer.proofs.constraints.band import Band, Layout, Slot
from designer.proofs.constraints.windows import Window
from designer.proofs.questions.question import Question

MAX_LAID_OUT = 80
"""The longest filters that floating point can fit."""
_MAX_CHOICES = 3000
_MAX_LAYOUTS = 60
_MAX_TRIMMED = 8
_MAX_REFINED = 6


def best_layouts(
    question: Question, band: Band, length: int, counts: Sequence[int]
) -> Iterator[tuple[Laurent, list[Laurent]]]:
    """theta and the high-pass filters of the solutions found, the best first, in high precision."""
    scales, generator = Scales(band, length), np.random.default_rng(0)
    found: list[tuple[float, int, Fit, Floats]] = []
    untrimmed: list[tuple[Fit, Floats]] = []
    for count in counts:
        # Generators beyond the number that a generic band matrix needs only add taps.
        if found and count > question.dilation + question.symmetric:
            break
        if count < question.dilation and count < counts[-1] and len(band.thetas) == 1 and scales.has_full_rank:
            continue
        # Fewer than that work only by luck, or with a free theta.
        lucky = count < question.dilation + question.symmetric and question.dilation > 2 and count < counts[-1]
        choices = islice(windows_of(question, band, length, count), _MAX_LAYOUTS // (question.dilation if lucky else 1))
        solved = filter(None, (_solved(question, scales, windows, generator) for windows in choices))
        for fit, x in islice(
            solved, max(2, min(_MAX_TRIMMED, 2400 // (length * question.dilation**2))) if length <= 36 else 2
        ):
            untrimmed.append((fit, x))
            kept = _longest(band, fit.layout)[0] if question.min_length and length > band.lowpass.length else None
            if question.objective in ("small", "stopband"):
                cost = highpass_cost(question, fit.tap_matrices())
                found += [(cost(y), count, fit, y) for y in (descended(cost, x, equations=fit.equations), x)]
            else:
                steps = [step for step in trimmed(fit, x, generator, kept) if _is_long_enough(question, *step)]
                found += [(sum(_lengths(band, fit.layout)), count, fit, y) for fit, y in steps]
    found.sort(key=lambda entry: entry[:2])
    # At high orders floating point cannot tell a tiny end tap from none, so the untrimmed solutions stay in reserve.
    chosen = [entry[2:] for entry in found[:_MAX_REFINED]] + untrimmed[:_MAX_REFINED]
    yield from filter(None, (fit.refined(x) for fit, x in chosen))


def _solved(
    question: Question, scales: Scales, windows: Sequence[Window], generator: np.random.Generator
) -> tuple[Fit, Floats] | None:
    """A solution in these windows, with the filters' minors confined as tightly as will do."""
    band = scales.band
    layouts = [confined(band, windows, slack) for slack in sorted({0, 1, 2, band.dilation})]
    sizes = set()
    for layout in (*layouts, *[tuple(map(Slot, windows))] * bool(band.dual_lowpass or question.min_length)):
        fit = Fit(scales, layout)
        x = None if fit.size in sizes else fit.solved(generator, 3)
        if x is not None and _is_long_enough(question, fit, x):
            return fit, x
        sizes.add(fit.size)
    return None


def confined(band: Band, windows: Sequence[Window], slack: int) -> Layout:
    """The windows, with so much more room for the filters' minors than the least that can do."""
    degree = max(theta.length for theta in band.thetas) // 2
    slots = []
    for i, window in enumerate(windows):
        lowpass, moments = band.side(i)
        width = lowpass.length + degree + slack
        core = Window.around(window.centre + moments + lowpass.start + lowpass.end, width, 0)
        slots.append(Slot(window, core.powers))
    return tuple(slots)


def _is_long_enough(question: Question, fit: Fit, x: Floats) -> bool:
    """Whether a filter reaches the least length asked for: the equations often make a window's end taps vanish."""
    if (question.min_length or 0) <= max(fit.band.side(i)[0].length for i in (0, 1)):
        return True
    for span, part, length in zip(fit.spans, fit.parts, _lengths(fit.band, fit.layout), strict=True):
        ends = span.taps[[0, -1]]
        if length >= (question.min_length or 0) and (np.abs(ends @ x[part]) > 1e-3 * np.abs(ends).max(axis=1)).all():
            return True
    return False


def windows_of(question: Question, band: Band, length: int, count: int) -> Iterator[Sequence[Window]]:
    """Windows of full length, the likeliest first."""
    axis = band.lowpass.start + band.lowpass.end - band.moments if question.symmetric else None
    parity = 0 if question.symmetric else length - band.moments - 1
    lag = band.thetas[0].start + band.thetas[0].end + band.moments - band.dual_moments
    needs = _needs(band, axis) if axis is not None and not band.dual_lowpass and len(band.thetas) == 1 else None
    choices = ((skew, choice) for skew in _skews(question, band) for choice in kinds(band.dilation, axis, count))
    for skew, choice in islice(choices, _MAX_CHOICES):
        checkpoint()
        windows = []
        for centre, sign in choice:
            windows.append(Window.around(centre + parity, length - band.moments, sign))
            if band.dual_lowpass:
                dual_sign = sign * (-1) ** (band.moments + band.dual_moments)
                windows.append(Window.around(centre + parity + lag + skew, length - band.dual_moments, dual_sign))
        layout = tuple(windows) if band.dual_lowpass else _tightened(band, windows)
        usable = all(window.length > 0 and window.taps() for window in layout)
        reaches = (
            not question.min_length
            or max(window.length for window in layout) + band.moments >= length
            or length == band.lowpass.length
            or band.dual_lowpass
        )
        if usable and reaches and (needs is None or _supplies(band.dilation, axis or 0, choice, needs)):
            yield layout


def _skews(question: Question, band: Band) -> list[int]:
    """Without symmetry, the two sides' high-pass filters may lie as far apart as their low-pass filters do."""
    if question.symmetric or not band.dual_lowpass:
        return [0]
    apart = band.dual_lowpass.start + band.dual_lowpass.end - band.lowpass.start - band.lowpass.end
    return list(dict.fromkeys([0, apart]))


def _needs(band: Band, axis: int) -> dict[tuple[int, int], int]:
    """The band matrix's rank on the sequences of period or antiperiod d that are even, or odd, about the axis."""
    d, ranks = band.dilation, {}
    for turn in (1, -1):
        folded, mirror = np.zeros((d, d)), np.zeros((d, d))
        for p, row in enumerate(band.targets[0]):
            mirror[p, (axis - p) % d] = turn ** ((axis - p) // d % 2)
            for lag, value in row.items():
                folded[p, (p + lag) % d] += float(value) * turn ** ((p + lag) // d % 2)
        for sign in (1, -1):
            part = folded @ (np.eye(d) + sign * mirror)
            ranks[turn, sign] = int(np.linalg.matrix_rank(part, tol=1e-9 * np.abs(folded).max()))
    return ranks


def _supplies(d: int, axis: int, choice: list[tuple[int, int]], needs: dict[tuple[int, int], int]) -> bool:
    """A filter on an axis adds one to two of those ranks, and a mirrored pair adds one to all four."""
    pairs = sum((centre - axis) % d != 0 for centre, _ in choice) // 2
    on_axis = [((centre - axis) // d, sign) for centre, sign in choice if (centre - axis) % d == 0]
    return all(
        pairs + sum(own * turn**offset == sign for offset, own in on_axis) >= rank
        for (turn, sign), rank in needs.items()
    )


def _tightened(band: Band, windows: list[Window]) -> tuple[Window, ...]:
    """Without end taps that must vanish because nothing can cancel their squares; they would be multiple roots."""
    d = band.dilation
    for i, window in enumerate(windows):
        phase, lag = window.start % d, window.length - 1
        if window.sign and lag > 0 and all(rows[phase][lag] == 0 for rows in band.targets):
            reaching = [other for other in windows if (phase - other.start) % d + lag < other.length]
            if all(other[1:] == window[1:] for other in reaching):
                windows[i] = Window(window.start + 1, window.length - 2, window.sign)
                return _tightened(band, windows)
    return tuple(windows)


def _lengths(band: Band, layout: Layout) -> list[int]:
    return [slot.window.length + band.side(i)[1] for i, slot in enumerate(layout)]


def _longest(band: Band, layout: Layout) -> tuple[int, int]:
    return max(enumerate(_lengths(band, layout)), key=lambda entry: entry[1])
