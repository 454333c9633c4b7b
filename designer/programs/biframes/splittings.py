"""Biorthogonal low-pass filters, as the ways to split the shortest interpolating filter with so many zeros in two."""

import random
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from designer.algebra.deadline import checkpoint
from designer.algebra.laurent import ONE, Laurent, box
from designer.algebra.numbers import BITS, rational
from designer.algebra.turns import working_precision
from designer.proofs.constraints.pairs import Zeros

_MAX_CHOICES = 2048
"""Of the ways to share out the roots. If there are more, so many are drawn at random."""
_MORE_ZEROS = 4
"""Of the products that fit into a length, only so many of the longest are split."""


class LowpassPair(NamedTuple):
    """The low-pass filters of the synthesis and of the analysis, with the sum rules that they were given."""

    lowpass: Laurent
    dual: Laurent
    rules: int
    dual_rules: int

    @property
    def length(self) -> int:
        return max(self.lowpass.length, self.dual.length)


def splittings(zeros: Zeros, length: int, symmetric: bool) -> Iterator[LowpassPair]:
    """The pairs of at most this length. The product conj(a) a~ has all the sum rules of both."""
    d = zeros.dilation
    orders = range(zeros.rules + zeros.dual_rules, 2 * length // d + 1)
    for order in [order for order in orders if order % 2 == 0 or not symmetric][-_MORE_ZEROS:]:
        interpolating = _lagrange_filter(d, order)
        factors = _real_factors(interpolating // box(d) ** order, symmetric)
        for is_first in _choices(factors, length - 1 - zeros.rules * (d - 1), length - 1 - zeros.dual_rules * (d - 1)):
            checkpoint()
            first = _product([f for f, is_taken in zip(factors, is_first, strict=True) if is_taken])
            second = _product([f for f, is_taken in zip(factors, is_first, strict=True) if not is_taken])
            for rules in range(zeros.rules, order - zeros.dual_rules + 1):
                if max(first.length + rules * (d - 1), second.length + (order - rules) * (d - 1)) <= length:
                    lowpass = first * box(d) ** rules
                    lowpass = lowpass.adjoint().shift(lowpass.length // 2)
                    dual = (second * box(d) ** (order - rules)).shift(interpolating.start + lowpass.end)
                    yield LowpassPair(lowpass, dual, rules, order - rules)


def _lagrange_filter(dilation: int, order: int) -> Laurent:
    """Each phase holds the weights by which its taps' places interpolate the point 0."""
    first = 1 - dilation * (order // 2)
    places = range(first, first + dilation * order - 1)
    taps = []
    for place in places:
        others = [other for other in places[(place - first) % dilation :: dilation] if other != place]
        taps.append(prod((fmpq(other, other - place) for other in others), start=fmpq(1, dilation)))
    return Laurent(taps, first)


def _real_factors(f: Laurent, symmetric: bool) -> list[Laurent]:
    """The least real factors, symmetric ones if asked. Each starts at z^0 and sums to 1; rational ones are exact."""
    poly = f.shift(-(f.start + f.end) // 2).in_y() if symmetric else f.poly
    factors = []
    for irreducible, multiplicity in poly.factor()[1]:
        with working_precision(2 * BITS):
            roots = [root for root, _ in irreducible.numer().complex_roots() if root.imag >= 0]
            parts = [_with_root(rational(root.real), rational(root.imag)) for root in roots]
        factors += (parts if len(parts) > 1 else [irreducible]) * multiplicity
    symbols = [Laurent.from_y(factor) if symmetric else Laurent(factor) for factor in factors]
    return [symbol.shift(-symbol.start) / symbol(1) for symbol in symbols]


def _with_root(real: fmpq, imaginary: fmpq) -> fmpq_poly:
    if imaginary == 0:
        return fmpq_poly([-real, 1])
    return fmpq_poly([real**2 + imaginary**2, -2 * real, 1])


def _choices(factors: Sequence[Laurent], room: int, dual_room: int) -> list[tuple[bool, ...]]:
    """Which factors go to the first filter, such that both filters' shares fit."""
    degrees = [f.length - 1 for f in factors]
    choices: Iterator[tuple[bool, ...]] = product((True, False), repeat=len(factors))
    if 2 ** len(factors) > 8 * _MAX_CHOICES:
        pick = random.Random(0)
        choices = (tuple(pick.random() < 0.5 for _ in factors) for _ in range(8 * _MAX_CHOICES))
    fitting = []
    for choice in dict.fromkeys(choices):
        share = sum(degree for degree, is_taken in zip(degrees, choice, strict=True) if is_taken)
        if share <= room and sum(degrees) - share <= dual_room:
            fitting.append(choice)
    return fitting[:_MAX_CHOICES]


def _product(factors: Sequence[Laurent]) -> Laurent:
    total = ONE
    for factor in factors:
        total = (total * factor).rounded()
    return total
