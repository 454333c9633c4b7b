"""The high-pass filters of a tight frame, as lists of symbols with the low-pass filter first."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, islice

from designer.algebra.completion import completed, tidied
from designer.algebra.factorisation import SpectralFactors, symmetric_factor
from designer.algebra.laurent import ONE, Laurent
from designer.algebra.numbers import BITS
from designer.banks.identity import Terms, largest_error
from designer.programs.highpass.bands import MAX_IN_BANDS, narrowest_bands
from designer.programs.highpass.layout_search import MAX_LAID_OUT, best_layouts
from designer.programs.highpass.merit import centre_frequency, merit
from designer.proofs.constraints.band import TightIdentity
from designer.proofs.constraints.mask import ENCLOSURE, Mask, enclosed
from designer.proofs.questions.question import Question

Precise = Callable[[int], Laurent]
"""Gives a filter to that many bits."""

MAX_FITTED = 56
"""Past this length times dilation, a UEP bank is left as a completion gives it: layouts cost much and gain little."""
_EFFORT = 3000
"""The number of the defect's factors that are tried, times the square of the length."""


def completions(
    question: Question, lowpass: Precise, defect: Laurent, factors: int | None = None
) -> list[list[Laurent]]:
    """UEP banks as long as the low-pass filter, the best first, from that many of the defect's spectral factors."""
    length, found = lowpass(BITS).length, []
    # A completion shortens filters at one end only, so without symmetry it is run from both.
    has_choice = not question.symmetric and (defect or question.dilation > 2) and length**2 <= _EFFORT
    for root in _roots(defect, question.symmetric, factors or max(1, min(16, _EFFORT // length**2)), bool(factors)):
        for backward in (False, True) if has_choice else (False,):
            with suppress(ArithmeticError):
                found.append(_completion(question, lowpass, root, backward))
    allowed = [filters for filters in found if len(filters) - 1 <= (question.generators or len(filters))]
    return sorted(allowed, key=lambda filters: merit(question, filters[1:]))


def _roots(defect: Laurent, symmetric: bool, limit: int, every: bool) -> Iterator[Precise]:
    """The symmetric factor, which saves a symmetric bank one generator; then the minimum-phase one, and others."""
    if not defect:
        yield lambda bits: defect
        return
    if symmetric_factor(defect) is not None:
        yield lambda bits: symmetric_factor(defect, bits) or Laurent()
        if symmetric and not every:
            return
    factors = lru_cache(partial(SpectralFactors, defect))

    def factor(number: int, bits: int) -> Laurent:
        return factors(bits)[number]

    try:
        count = factors(BITS).count
    except ArithmeticError:
        return
    pick = random.Random(0)
    for number in range(count) if count <= limit else [0, *(pick.randrange(count) for _ in range(limit - 1))]:
        yield partial(factor, number)


def _completion(question: Question, lowpass: Precise, root: Precise, backward: bool) -> list[Laurent]:
    if not backward:
        return completed(lambda bits: (lowpass(bits), root(bits)), question.dilation, question.symmetric)
    filters = completed(lambda bits: (lowpass(bits).adjoint(), root(bits)), question.dilation, symmetric=False)
    return [f.adjoint() for f in filters]


def fitted(question: Question, mask: Mask, length: int, least: int) -> Iterator[tuple[Laurent, list[Laurent]]]:
    """theta and the filters of banks within this length that have at least so many generators; the best first."""
    d = question.dilation
    identity = TightIdentity(mask, question.moments, question.symmetric, question.has_theta)
    in_bands = question.objective == "bands"
    if length > (MAX_IN_BANDS if in_bands else MAX_LAID_OUT) or (band := identity.band(length)) is None:
        return
    if band.thetas == (ONE,):
        # Every filter has the moments that the mask forces, and dividing them out keeps the equations regular.
        band = replace(band, moments=max(min(mask.flatness, mask.sum_rules), band.moments))
    if in_bands:
        for theta, highpass in narrowest_bands(question, band, length):
            placed = [tidied([f], mask.symbol, d) for f in highpass]
            yield theta, [mask.symbol, *chain.from_iterable(placed)]
    if length <= MAX_LAID_OUT:
        counts = range(least, min(question.generators or 2 * d + 2, 2 * d + 2) + 1)
        for theta, highpass in best_layouts(question, band, length, counts):
            yield theta, [mask.symbol, *tidied(highpass, mask.symbol, d)]


def is_worth_fitting(question: Question, length: int) -> bool:
    """Whether a fitted UEP bank may be so much better than a completion as to repay the work."""
    return question.objective == "bands" or length * question.dilation <= MAX_FITTED


def improved(question: Question, completion: list[Laurent]) -> list[Laurent]:
    """A designed low-pass filter's completion, or a fitted bank that is better: in bands, or else with fewer taps."""
    lowpass, *highpass = completion
    d = question.dilation
    in_bands = question.objective == "bands"
    # At dilation 2 one generator is unique, and two symmetric ones are so up to a rotation.
    is_unique = d == 2 and len(highpass) <= 1 + question.symmetric and not in_bands
    if is_unique or not is_worth_fitting(question, lowpass.length):
        return completion
    # Any other objective was spent on the low-pass filter.
    plain = replace(question, objective="bands" if in_bands else None, min_length=None)
    mask = enclosed(lowpass.rounded(), d)
    fits = [filters for _, filters in islice(fitted(plain, mask, lowpass.length, len(highpass)), 1)]
    true = [filters for filters in fits if largest_error(Terms(filters, filters, d, ONE)) < ENCLOSURE]
    lowpass, *highpass = min([completion, *true], key=lambda filters: merit(plain, filters[1:]))
    if in_bands:
        highpass.sort(key=centre_frequency)
    return [lowpass, *highpass]
