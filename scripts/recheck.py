"""Check a result of the framelet designer without the designer:  python -I -S recheck.py RESULT.json

This file needs Python 3.11 and its standard library, and shares no code with the program that made the result. It
measures each bank against the spec, and confirms each certificate of the lower bound in exact arithmetic.
The arguments, and the symbols a, d, g, m, u, v and y, are those of the designer's docs/proofs.md. Two theorems are
taken on trust: Petukhov, "Symmetric framelets" (2003), Theorem 1, and Daubechies, Han, Ron and Shen, "Framelets:
MRA-based constructions of wavelet frames" (2003), Theorem 3.8.

Exit status: 0 the result holds; 1 it does not; 2 the file is no result; 3 no fault, but some claim is not covered.
"""

import ast
import json
import operator
import re
import sys
import time
from collections import defaultdict, namedtuple
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate, combinations, combinations_with_replacement, pairwise, product, zip_longest
from math import comb, factorial, gcd, isqrt, lcm, prod
from typing import Any

Poly = list[Any]  # Integers or fractions, from the constant term up.
Filter = namedtuple("Filter", "start taps")  # taps[i] is the coefficient of z^(start + i).
Band = dict[tuple[int, int], Fraction]  # A periodic band matrix, by phase and lag.
Limit = namedtuple("Limit", "edge cosine level")  # Of a stop or pass band. The last two are right to BLUR.
Monomial = tuple[int, ...]  # The indices of its factors, sorted: x_0 x_2^2 is (0, 2, 2).
Form = dict[Monomial, Any]  # A homogeneous polynomial in x_0 = 1 and the unknowns x_1, x_2, ...

RESIDUAL, ZERO = Fraction(1, 10**45), Fraction(1, 10**40)  # How well printed taps must meet the spec.
GRID, BLUR = 10**200, Fraction(1, 10**80)  # Square roots and printed taps are held to 1 / GRID, far below those two.
PRIME, MAX_LENGTH, MAX_BITS, EVERY_LENGTH = 67108859, 512, 20_000, range(1, sys.maxsize)
OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
MOST_VARIABLES = {"modular": 11, "rational": 8, "sos": 16}  # With x_0. A larger argument is not covered.
FILTER_REASONS = ("sum rules", "symmetry", "spline generator", "flatness", "not QMF", "Petukhov", "not interpolating")
_spoken = [time.monotonic()]  # When progress was last shown.


class Fault(Exception):
    """A claim is false, malformed or not shown by its certificate."""


class NotCovered(Exception):
    """This script cannot judge a claim."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Fault(otherwise)


def covered(condition: object, what: str) -> None:
    if not condition:
        raise NotCovered(what)


def progress(message: str) -> None:
    if time.monotonic() - _spoken[0] > 5:
        print(f"working: {message}", file=sys.stderr, flush=True)
        _spoken[0] = time.monotonic()


# ---- Numbers and filters, from text
def whole(value: Any, name: str, least: int, most: int = 10**9) -> int:
    require(type(value) is int and least <= value <= most, f"{name} is not a whole number from {least} to {most}")
    return value


def number(text: Any) -> Fraction:
    """The rational number that a decimal or a fraction spells."""
    pattern = r"[-+]?(\d+/0*[1-9]\d*|(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,4})?)"
    require(len(str(text)) <= 4000 and re.fullmatch(pattern, str(text)), f"{text!a:.40} is not a number")
    return Fraction(text)


def listed(data: dict, key: str) -> list:
    require(isinstance(data.get(key), list | None), f"{key} is not a list")
    return data.get(key) or []


def numbers(texts: Any, name: str, size: int | None = None) -> Poly:
    require(isinstance(texts, list) and size in (None, len(texts)), f"{name} is not a list of the right size")
    return [number(text) for text in texts]


def enclose(node: ast.expr, text: str) -> tuple[Fraction, Fraction]:
    """An interval that holds an expression's value. It is a point unless an irrational square root is taken."""
    match node:
        case ast.Constant():
            ends = [number(text[node.col_offset : node.end_col_offset])]
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
            ends = [-x if isinstance(sign, ast.USub) else x for x in enclose(operand, text)]
        case ast.Call(ast.Name("sqrt"), [operand], []):
            low, high = enclose(operand, text)
            require(low >= 0, "a tap has the square root of a negative number")
            ends = [Fraction(isqrt(low.numerator), isqrt(low.denominator))]
            if not ends[0] ** 2 == low == high:
                ends = [Fraction(isqrt(int(low * GRID**2)), GRID), Fraction(isqrt(int(high * GRID**2)) + 1, GRID)]
        case ast.BinOp(left, ast.Pow(), right):
            base, (power, high) = enclose(left, text), enclose(right, text)
            covered(power == high == int(power), "a tap with a fractional power")
            require(abs(power) <= 1000 and abs(power) * bits(base) <= 10 * MAX_BITS, "a tap has too high a power")
            require(power > 0 or prod(base) > 0, "a tap divides by zero")
            ends = [x**power for x in base] + [Fraction(0)] * (prod(base) < 0)
        case ast.BinOp(left, sign, right) if type(sign) in OPERATORS:
            second = enclose(right, text)
            require(not isinstance(sign, ast.Div) or prod(second) > 0, "a tap divides by zero")
            ends = [OPERATORS[type(sign)](x, y) for x, y in product(enclose(left, text), second)]
        case _:
            raise Fault(f"the tap {text!a:.40} is not made of numbers, + - * / ** and sqrt")
    require(bits(ends) <= MAX_BITS, "a tap has too many digits")
    return min(ends), max(ends)


def bits(values: Any) -> int:
    return max(max(abs(x.numerator), x.denominator).bit_length() for x in values)


def read_filter(data: Any) -> tuple[Filter, bool]:
    """A filter, without zeros at its ends, and whether its taps are exact. If not, they are right to 1e-100."""
    require(isinstance(data, dict) and isinstance(data.get("taps"), list), "a filter has no list of taps")
    require(len(data["taps"]) <= 1024 and data.get("denominator") is None, "a filter is rational, or over 1024 taps")
    taps, exact = [], True
    for text in (str(tap).strip() for tap in data["taps"]):
        require(re.fullmatch(r"([-+*/(). 0-9eE]|sqrt){1,2000}", text), f"{text!a:.40} is not a tap")
        try:
            low, high = enclose(ast.parse(text, mode="eval").body, text)
        except (SyntaxError, RecursionError, MemoryError):
            raise Fault(f"{text!a:.40} is not a tap") from None
        covered(abs(low) < 10**40 and (high - low) * 10**100 < 1, "a tap that is huge, or loses 100 digits")
        taps.append(0 if low <= 0 <= high else low)
        exact = exact and low == high
    require(any(taps), "a filter is zero")
    start = whole(data.get("start"), "a filter's start", -(10**9))
    return Filter(start + order(taps), trimmed(taps[order(taps) :])), exact


def read_limit(pair: Any) -> Limit:
    """A band's edge E, cos(E pi / 2) and the level 10^(-D / 20). Decimal's exp and ln are correctly rounded."""
    edge, decibels = numbers(pair, "a band", 2)
    require(0 < edge <= 1 and 0 < decibels <= 300, "a band is out of range")
    with localcontext(prec=120):
        level = (Decimal(10).ln() * -decibels.numerator / (20 * decibels.denominator)).exp()
        pi = sum((16 / Decimal(5) ** k - 4 / Decimal(239) ** k) / k * (2 - k % 4) for k in range(1, 180, 2))  # Machin.
        angle = pi * edge.numerator / (2 * edge.denominator)
        edge_cosine = sum((-(angle**2)) ** k / factorial(2 * k) for k in range(50))
    return Limit(edge, Fraction(edge_cosine), Fraction(level))


# ---- Polynomials
def trimmed(p: Poly) -> Poly:
    return p[: max((k + 1 for k, c in enumerate(p) if c), default=0)]


def order(p: Poly) -> int:
    return next((k for k, c in enumerate(p) if c), sys.maxsize)  # That of the zero at 0.


def add(p: Poly, q: Poly, factor: Any = 1) -> Poly:
    return [x + factor * y for x, y in zip_longest(p, q, fillvalue=0)]


def integers(p: Poly) -> tuple[list[int], int]:
    """Numerators and their common denominator. Long sums are much faster without a gcd at every step."""
    scale = lcm(*(c.denominator for c in p))
    return [c.numerator * (scale // c.denominator) for c in p], scale


def times(p: Poly, q: Poly) -> Poly:
    (p, p_scale), (q, q_scale) = integers(p), integers(q)
    out = [0] * (len(p) + len(q) - 1)
    for (i, x), (j, y) in product(enumerate(p), enumerate(q)):
        out[i + j] += x * y
    return [Fraction(c, p_scale * q_scale) for c in out]


def evaluate(p: Poly, x: Fraction) -> Fraction:
    return reduce(lambda total, c: total * x + c, reversed(p), Fraction(0))


def composed(p: Poly, q: Poly) -> Poly:
    return reduce(lambda total, c: add(times(total, q), [c]), reversed(p[:-1]), p[-1:])  # p(q), by Horner's scheme.


def series_power(p: Poly, exponent: Fraction, terms: int) -> Poly:
    """Taylor terms of f = p^exponent, where p(0) = 1, from p f' = exponent p' f."""
    f = [Fraction(1)]
    for n in range(1, terms):
        f.append(sum((exponent * k - (n - k)) * c * f[n - k] for k, c in enumerate(p[1 : n + 1], 1)) / Fraction(n))
    return f


@cache
def cosine(k: int) -> Poly:
    """cos kw as a polynomial in y, which is the Chebyshev polynomial T_k(1 - 2y)."""
    return [(-4) ** j * k * comb(k + j, 2 * j) // (k + j) for j in range(k + 1)] if k else [1]


def in_y(taps: Poly, step: int = 1) -> Poly:
    """The real part of a centred symbol, in y. With step d, its mean over the shifts by 2 pi j / d, in u."""
    (taps, scale), middle = integers(taps), len(taps) // 2
    out = [taps[middle]]
    for k in range(1, middle // step + 1):
        out = add(out, cosine(k), taps[middle + step * k] + taps[middle - step * k])
    return [Fraction(c, scale) for c in out]


def in_z(p: Poly) -> Filter:
    """The symmetric filter whose symbol is p(y), where y = (2 - z - 1/z) / 4."""
    taps = p[-1:]
    for c in reversed(p[:-1]):
        taps = times(taps, [Fraction(-1, 4), Fraction(1, 2), Fraction(-1, 4)])
        taps[len(taps) // 2] += c
    return Filter(1 - len(p), taps)


def squared(a: Poly, step: int = 1) -> Poly:
    """|a|^2 in y. With step d, its mean over the shifts, so that the QMF defect g is 1 less d times this."""
    return in_y(times(a, a[::-1]), step)


def spline(m: int, d: int) -> Poly:
    return reduce(times, [[Fraction(1, d)] * d] * m, [Fraction(1)])


def is_positive(p: Poly) -> bool:
    """Whether p is shown to be positive on [0, 1]. On an interval it is a mean of its Bernstein coefficients."""
    n = len(p) - 1
    pieces = [integers([sum(Fraction(p[j] * comb(k, j), comb(n, j)) for j in range(k + 1)) for k in range(n + 1)])[0]]
    for _ in range(2000):
        row = pieces.pop()
        if min(row[0], row[-1]) <= 0:
            return False
        if min(row) < 0:  # Halve the interval, by de Casteljau's scheme times 2^n.
            rows = list(accumulate(range(n), lambda last, _: [x + y for x, y in pairwise(last)], initial=row))
            pieces += [[r[end] << (n - k) for k, r in enumerate(rows)] for end in (0, -1)]
        if not pieces:
            return True
    return False  # Halving never ends at a double root.


def has_no_real_root(p: Poly) -> bool:
    halves = [[c * p[0] * sign**k for k, c in enumerate(trimmed(p))] for sign in (1, -1)]
    return bool(p[0]) and all(is_positive(half) and is_positive(half[::-1]) for half in halves)  # In t and in 1/t.


def odd_roots(p: Poly) -> int:
    """The number of complex roots of odd multiplicity, besides 0 and 1."""
    p, sizes = trimmed(p[order(p) :]), []
    while p and sum(p) == 0:
        p = list(accumulate(p))[:-1]  # This divides by 1 - u.
    while len(p) > 1:  # Each gcd with the derivative lowers every multiplicity by one.
        size, q = len(p), [k * c for k, c in enumerate(p)][1:]
        while q:
            progress(f"Euclid's algorithm, at degree {len(q) - 1}")
            q = [Fraction(c) / q[-1] for c in q]
            while len(p) >= len(q):
                p = trimmed(add(p, [0] * (len(p) - len(q)) + q, -p[-1]))
            p, q = q, p
        sizes.append(size - len(p))  # sizes[k] roots have a multiplicity above k.
    return sum(sizes[::2]) - sum(sizes[1::2])


# ---- Quadratic forms and equations
def pivots(matrix: list[Poly]) -> Poly:
    """D in the LDL^T of a symmetric matrix, which must be positive semidefinite but for its last pivot."""
    found = []
    while matrix:
        progress(f"LDL^T, with {len(matrix)} rows left")
        (pivot, *top), *rest = matrix
        require(not rest or pivot > 0 or not any(matrix[0]), "a quadratic form is not bounded below")
        matrix = [add(row[1:], top, -Fraction(row[0]) / pivot) if pivot else row[1:] for row in rest]
        found.append(pivot)
    return found


def minimum(forms: list[Form], multipliers: Poly) -> Fraction:
    """The least value of a combination of quadratics, over all real unknowns. x_0 takes the last row and column."""
    total = dot([{(): Fraction(multiplier)} for multiplier in multipliers], forms)
    places = [*range(1, 1 + max((j for _, j in total), default=0)), 0]
    return pivots([[Fraction(total[min(i, j), max(i, j)], 1 + (i != j)) for j in places] for i in places])[-1]


def is_positive_definite(matrix: list[list[int]]) -> bool:
    """Elimination in whole numbers. Rounding moves no eigenvalue by more than the size, which the diagonal gives up."""
    while matrix:
        progress(f"elimination, with {len(matrix)} rows left")
        (pivot, *top), *rest = matrix
        if pivot <= 0:
            return False
        for i, row in enumerate(rest):
            row[i + 1] -= len(rest)
        matrix = [[x - row[0] * y // pivot for x, y in zip(row[1:], top, strict=True)] for row in rest]
    return True


def determinant(matrix: list[Poly]) -> Fraction:
    k = order([row[0] for row in matrix])
    if k >= len(matrix):
        return Fraction(0 if matrix else 1)
    (pivot, *top), rest = matrix[k], matrix[:k] + matrix[k + 1 :]
    return (-1) ** k * pivot * determinant([add(row[1:], top, -Fraction(row[0]) / pivot) for row in rest])


def shifted(form: Form, i: int) -> Form:
    return {tuple(sorted((*monomial, i))): c for monomial, c in form.items()}  # x_i times the form.


def dot(left: Iterable[Form], right: Iterable[Form]) -> Form:
    """The sum of the products of two lists of forms. The monomial () makes a form a constant."""
    out: Form = defaultdict(int)
    for f, h in zip(left, right, strict=True):
        for (first, c), (second, x) in product(f.items(), h.items()):
            out[tuple(sorted(first + second))] += c * x
    return out


def rewrite(form: Form, rules: dict[Monomial, Form], prime: int | None) -> Form:
    """The form with each monomial that has a rule replaced, modulo the prime or else over the rationals."""
    out: Form = defaultdict(int)
    for monomial, c in form.items():
        for other, x in rules.get(monomial, {monomial: 1}).items():
            out[other] += c * x
    return {monomial: rest for monomial, c in out.items() if (rest := c % prime if prime else c)}


def eliminate(relations: list[Form], prime: int | None) -> tuple[dict[Monomial, Form], list[int]]:
    """Gauss-Jordan elimination: rules that give some monomials in terms of the others, and the relations it used."""
    rules, used = {}, []
    for k, relation in enumerate(relations):
        progress(f"elimination in degree {len(max(relation))}, relation {k} of {len(relations)}")
        if row := rewrite(relation, rules, prime):
            lead = max(row)
            inverse = pow(row.pop(lead), -1, prime) if prime else 1 / Fraction(row.pop(lead))
            rule = {lead: rewrite({monomial: -c * inverse for monomial, c in row.items()}, {}, prime)}
            rules |= rule | {monomial: rewrite(form, rule, prime) for monomial, form in rules.items() if lead in form}
            used.append(k)
    return rules, used


def quotients(equations: list[Form], size: int, degree: int, prime: int | None) -> Iterator[tuple[list, dict]]:
    """For each degree from 2: monomials that span the forms modulo the equations, and rules that rewrite into them
    every other product of a variable and a spanning monomial of the degree before. This is sound because each
    relation is in the equations' ideal. A relation that is missed makes the span larger."""
    basis, rows = [(i,) for i in range(size)], [integers(list(form.values()))[0] for form in equations]
    relations = [{key: row[k] // gcd(*row) for k, key in enumerate(equations[n])} for n, row in enumerate(rows)]
    for _ in range(2, degree + 1):
        relations = sorted(filter(None, relations), key=max)
        if not prime:  # Most relations are redundant, which is far cheaper to see modulo a prime.
            p = 2**127 - 1
            images = [{k: c.numerator * pow(c.denominator, -1, p) for k, c in row.items()} for row in relations]
            relations = [relations[k] for k in eliminate(images, p)[1]]
        rules, relations = eliminate(relations, prime)[0], []
        before, basis = basis, sorted({tuple(sorted((*f, i))) for f in basis for i in range(size)} - set(rules))
        yield basis, rules
        for f, (i, j) in product(before, combinations(range(size), 2)):  # x_i (x_j f) = x_j (x_i f)
            left, right = (shifted(rewrite(shifted({f: 1}, n), rules, prime), k) for n, k in ((j, i), (i, j)))
            relations.append(rewrite({k: left.get(k, 0) - right.get(k, 0) for k in left | right}, {}, prime))


def no_real_solution(equations: list[Form], size: int, degree: int) -> bool:
    """Whether elimination over the rationals, up to that degree, shows that no real solution has x_0 = 1."""
    power, basis = {(0,): 1}, [(i,) for i in range(size)]
    for span, rules in quotients(equations, size, degree, None):
        before, basis, power = basis, span, rewrite(shifted(power, 0), rules, None)
        if not power:
            return True
    require(len(before) == len(basis) <= 64, "the quotient has not settled at that degree")
    # At a solution the values of the basis are not all zero, since they give x_0's power. Let t be a linear form's
    # value there. Then (form - t x_0) f vanishes for each f in the basis before, so this square matrix is singular.
    for slope in (1, 2, 3):  # An unlucky form is real at a complex solution.
        values = []
        for t in range(len(basis) + 1):
            progress(f"determinant {t} of {len(basis)}")
            linear = [-t, *(i**slope for i in range(1, size))]
            rows = [rewrite({tuple(sorted((*f, i))): c for i, c in enumerate(linear)}, rules, None) for f in before]
            values.append(determinant([[row.get(monomial, 0) for monomial in basis[::-1]] for row in rows[::-1]]))
        p, binomial = [], [1]
        for k in range(len(values)):  # Newton's forward differences give the determinant as a polynomial in t.
            p, values = add(p, binomial, values[0]), [y - x for x, y in pairwise(values)]
            binomial = times(binomial, [Fraction(-k, k + 1), Fraction(1, k + 1)])
        if has_no_real_root(p):
            return True
    return False


def sum_of_squares(argument: dict, equations: list[Form], size: int, positive: list[Form]) -> bool:
    """Whether a combination of the equations is shown to be positive wherever the forms in `positive` are >= 0."""

    def forms(texts: Any, degree: int, count: int | None = None, variables: int = size) -> list[Form]:
        require(isinstance(texts, list) and count in (None, len(texts)), "a list of forms is not of the right size")
        monomials = list(combinations_with_replacement(range(variables), degree))
        rows = [numbers(str(text).split(), "a form", len(monomials)) for text in texts]
        return [{key: int(c) if c == int(c) else c for key, c in zip(monomials, row, strict=True) if c} for row in rows]

    def in_new_variables(form: Form) -> Form:
        return dot([dot([{(): c}], [change[i]]) for (i, _), c in form.items()], [change[j] for _, j in form])

    degree, margin = whole(argument.get("degree"), "degree", 1, 4), number(argument.get("margin"))
    change, squares = forms(argument.get("change"), 1, size), argument.get("squares")
    require(determinant([[row.get((i,), 0) for i in range(size)] for row in change]), "the change is not invertible")
    require(isinstance(squares, list) and len(squares) == 1 + len(positive), "squares is not a list of the right size")
    mixing = forms(argument.get("mixing"), 1, variables=len(equations))
    mixed = [in_new_variables(dot([{(): c} for c in row.values()], [equations[k] for (k,) in row])) for row in mixing]
    sums = [dot(s, s) for s in (forms(texts, degree - (j > 0)) for j, texts in enumerate(squares))]
    sphere = reduce(lambda f, h: dot([f], [h]), [{(i, i): 1 for i in range(size)}] * degree)
    left = dot(forms(argument.get("multipliers"), 2 * degree - 2, len(mixed)), mixed)
    right = dot([{(): margin}, {(): 1}, *map(in_new_variables, positive)], [sphere, *sums])
    rest = dot([{(): 1}, {(): -1}], [left, right])  # By Cauchy-Schwarz, it is within Bombieri's norm on the sphere.
    norm = sum(c * c * prod(factorial(key.count(i)) for i in set(key)) for key, c in rest.items())
    return margin > 0 and norm < margin**2 * factorial(2 * degree)


# ---- The spec, and a bank against it
class Spec:
    """The question. `unclear` says why its meaning is unknown, and `inexact` why `given` is not one rational filter."""

    KEYS = "moments sum_rules generators symmetric dilation lowpass principle min_length max_length objective all"

    def __init__(self, data: dict, version: int) -> None:
        covered(not any(map(data.get, ("dual_lowpass", "synthesis", "properties"))), "a dual side on given filters")
        known = f"{self.KEYS} dual_lowpass synthesis properties dual_moments filter_bank time_limit"
        known += " radius dual_shift tolerance" * (version > 1)
        known += " stopband passband interpolating smoothness" * (version > 3)
        self.unclear = ", ".join(f"the key {key!a:.40}" for key in sorted(set(data) - set(known.split()))[:3])
        data = {key: value for key, value in data.items() if value is not None}
        self.d, self.v = whole(data.get("dilation"), "dilation", 2, 16), whole(data.get("moments"), "moments", 1, 64)
        self.w = whole(data.get("dual_moments", 0), "dual_moments", 0, 64)  # It is 0 for a tight bank.
        self.m = max(self.w or self.v, whole(data.get("sum_rules", 0), "sum_rules", 0, 128))  # Moments force sum rules.
        self.generators = whole(data.get("generators", 512), "generators", 1, 512)
        # Under UEP, 1 - |a|^2 = O(y^flat). With d - 1 generators g = 0, so it vanishes as |a|^2's other shifts do.
        self.flat = self.m if self.generators == self.d - 1 else self.v
        self.lengths = [whole(data.get(key, n), key, 1) for key, n in (("min_length", 1), ("max_length", 1024))]
        self.symmetric, self.oep = data.get("symmetric"), data.get("principle") == "oep"
        require(type(self.symmetric) is bool and data.get("principle") in ("uep", "oep"), "it is malformed")
        self.bands = {name: list(map(read_limit, listed(data, name))) for name in ("stopband", "passband")}
        self.interpolating, self.smoothness = data.get("interpolating", False), data.get("smoothness")
        require(self.interpolating in (False, self.symmetric), "only a symmetric filter can be interpolating")
        self.radius, lowpass, self.given, exact = number(data.get("radius", 0)), data.get("lowpass"), None, True
        require(self.radius >= 0, "the radius is negative")
        require(not self.w or not any([lowpass, self.interpolating, *self.bands.values()]), "it is no free bi-frame")
        covered(lowpass is not None or not self.oep, "OEP with a free low-pass filter")
        if isinstance(lowpass, str):
            self.given, self.radius = named_filter(lowpass, self.d), Fraction(0)  # A name is one exact filter.
            self.unclear = self.unclear if self.given else f"the low-pass filter {lowpass!a:.40}"
        elif lowpass is not None:
            self.given, exact = read_filter(lowpass)
            if version == 1 and re.search("[.eE]", str(lowpass["taps"])):
                self.given, self.unclear = None, "decimal taps in format 1, which states no radius"
        self.inexact = "every filter within a radius" if self.radius else "" if exact else "an irrational filter"

    def limit(self, name: Any, index: Any) -> Limit:
        require(self.bands.get(str(name)), "it speaks of a band that the spec does not have")
        return self.bands[name][whole(index, "number", 0, len(self.bands[name]) - 1)]

    def exact_lowpass(self) -> Filter:
        require(self.given, "it needs a given low-pass filter")
        covered(not self.inexact, f"a claim about {self.inexact}")
        scales = accumulate((x.denominator for x in self.given.taps), lcm)
        covered(all(scale.bit_length() <= 4096 for scale in scales), "a claim about a filter with so many digits")
        covered(sum(self.given.taps) == 1, "a claim about a filter that does not sum to 1")
        return self.given


def named_filter(name: str, d: int) -> Filter | None:
    """The filter of that name, if it is known to be rational. A pseudo-spline of type above 0 is not."""
    if found := re.fullmatch(r"bspline:(\d{1,3})|pseudospline:(\d{1,3}),0", name):
        return Filter(0, spline(whole(int(found[1] or found[2]), "the order", 1, 128), d))
    if found := re.fullmatch(r"symmetric-pseudospline:(\d{1,3}),(\d{1,3})", name):
        zeros = spline(whole(int(found[1]), "the order", 1, 128), d)
        factor = series_power(squared(zeros), Fraction(-1), whole(int(found[2]), "the type", 0, 127) + 1)
        taps = times(times(zeros, zeros), in_z(factor).taps)
        return Filter(-(len(taps) // 2), taps)
    return None


def band(f: Filter, h: Filter, d: int) -> Band:
    """For each phase p and lag k, the sum of f[n] h[n + k] over n = p mod d."""
    (left, left_scale), (right, right_scale) = integers(f.taps), integers(h.taps)
    sums: dict[tuple[int, int], int] = defaultdict(int)
    for (n, x), (j, y) in product(enumerate(left, f.start), enumerate(right, h.start)):
        sums[n % d, j - n] += x * y
    return {key: Fraction(total, left_scale * right_scale) for key, total in sums.items()}


def highpass_share(a: Filter, dual: Filter, theta: Filter, d: int) -> Band:
    """What the identity leaves to the high-pass filters: theta[k] / d less the band of a and theta(z^d) dual."""
    spread = [0] * (d * (len(theta.taps) - 1) + 1)
    spread[::d] = theta.taps
    c = Filter(dual.start + d * theta.start, times(spread, dual.taps))
    share = defaultdict(Fraction, {key: -x for key, x in band(a, c, d).items()})
    for p, (k, x) in product(range(d), enumerate(theta.taps, theta.start)):
        share[p, k] += Fraction(x, d)
    return share


def vanishing(taps: Poly, d: int, most: int, tolerance: Any) -> int:
    """The number of sum rules, or for d = 1 of vanishing moments, up to `most`. One holds if moving no tap by more than
    the tolerance times the largest could make it exact. The weights are the discrete Chebyshev polynomials: high
    powers are nearly parallel, and would lend a long filter moments that it lacks."""
    terms, n = integers(taps)[0], len(taps)
    before, weights = [0] * n, [1] * n
    for k in range(most):  # A sum rule says that the phases have equal moments.
        products = [w * x for w, x in zip(weights, terms, strict=True)]
        sums = [sum(products[p::d]) for p in range(d)] if d > 1 else [sum(products), 0]
        if k == n - 1 or max(sums) - min(sums) > tolerance * max(map(abs, terms)) * sum(map(abs, weights)):
            return k
        raised = [(2 * k + 1) * (2 * i + 1 - n) * w for i, w in enumerate(weights)]
        before, weights = weights, [x // (k + 1) for x in add(raised, before, -k * (n * n - k * k))]
    return most


def is_symmetric(taps: Poly, tolerance: Any) -> bool:
    return any(max(map(abs, add(taps, taps[::-1], sign))) <= tolerance for sign in (1, -1))


def interpolation_error(a: Poly, d: int) -> Fraction:
    """By how much the centre tap misses 1/d, or every d-th from it 0."""
    middle = len(a) // 2
    errors = [abs(a[n] - Fraction(n == middle, d)) for n in range(middle % d, len(a), d)]
    return max(errors) if len(a) % 2 else Fraction(1)


def meets(a: Poly, name: str, limit: Limit) -> bool:
    """At every frequency: the slack of |a|^2 is a polynomial in y, which must be positive on all of the band."""
    step = Fraction(1, 2**100)  # Shorter numbers are much faster, and their error is allowed for.
    below = Fraction((1 - limit.cosine**2 - BLUR) * 2**60 // 1, 2**60)
    sign, first, last = (-1, max(below, 0), 1) if name == "stopband" else (1, 0, below + Fraction(1, 2**59))
    strong = (round(limit.level / step) + sign * (len(a) + 1)) * step
    slack = add([-sign * strong**2], squared([round(x / step) * step for x in a]), sign)
    return strong > 0 and is_positive(composed(slack, [first, last - first]))


def check_bank(spec: Spec, bank: Any, length: Any) -> None:
    def printed(data: Any) -> Filter:
        start, taps = read_filter(data)[0]
        return Filter(start, [Fraction(round(x * GRID), GRID) for x in taps])

    require(isinstance(bank, dict) and listed(bank, "highpass"), "it is not a bank with high-pass filters")
    require((bank.get("format"), bank.get("dilation")) == (1, spec.d), "it is not of format 1 and the spec's dilation")
    duals = [bank.get("dual_lowpass") or bank.get("lowpass"), *(listed(bank, "dual_highpass") or bank["highpass"])]
    require(spec.w or duals == [bank.get("lowpass"), *bank["highpass"]], "a tight bank has no dual side")
    require(len(duals) - 1 == len(bank["highpass"]) <= spec.generators, "its sides differ in size, or are too large")
    a, highpass = printed(bank.get("lowpass")), [printed(b) for b in bank["highpass"]]
    theta = Filter(0, [Fraction(1)]) if bank.get("theta") is None else printed(bank["theta"])
    dual, *dual_highpass = map(printed, duals) if spec.w else (a, *highpass)
    filters = [a, *highpass] + [dual, *dual_highpass] * bool(spec.w)
    sizes = [len(f.taps) for f in filters]
    require(type(length) is int and max(sizes) == length, f"its length is {max(sizes)}, not the stated one")
    require(spec.lengths[0] <= length <= spec.lengths[1], "its length is outside the spec's range")
    covered(sum(n * n for n in sizes) <= 10**7 and len(theta.taps) <= 200, "a bank this large")

    require(all(abs(sum(f.taps) - 1) <= RESIDUAL for f in (a, dual, theta)), "a or theta does not sum to 1")
    require(spec.oep or len(theta.taps) == 1, "under UEP, theta must be 1")
    require(2 * theta.start + len(theta.taps) == 1 and is_symmetric(theta.taps, ZERO), "theta is not symmetric about 0")
    require(is_positive(add(in_y(theta.taps), [ZERO])), "theta is not shown to be non-negative")
    rest = highpass_share(a, dual, theta, spec.d)
    for key, x in (entry for f, h in zip(highpass, dual_highpass, strict=True) for entry in band(f, h, spec.d).items()):
        rest[key] -= x
    require(spec.d * max(map(abs, rest.values())) <= RESIDUAL, "it does not satisfy the identity")
    require(all(vanishing(b.taps, 1, spec.v, ZERO) == spec.v for b in highpass), "it has too few vanishing moments")
    require(all(vanishing(b.taps, 1, spec.w, ZERO) == spec.w for b in dual_highpass), "its dual has too few moments")
    require(vanishing(a.taps, spec.d, spec.m, ZERO) == spec.m, "it has too few sum rules")
    require(not spec.symmetric or all(is_symmetric(f.taps, ZERO) for f in filters), "it is not symmetric")
    given = spec.given or a
    require((a.start, len(a.taps)) == (given.start, len(given.taps)), "a is not on the given support")
    require(max(map(abs, add(a.taps, given.taps, -1))) <= spec.radius + RESIDUAL, "a is not the given filter")
    require(not spec.interpolating or interpolation_error(a.taps, spec.d) <= RESIDUAL, "a is not interpolating")
    for name, limits in spec.bands.items():
        require(all(meets(a.taps, name, limit) for limit in limits), f"a is not shown to meet a {name}")


# ---- Certificates. Each function confirms one and returns the lengths that it refutes.
def states(certificate: dict, **facts: Any) -> None:
    """Compares the facts that a certificate states with the true ones. A fraction is shown to 12 digits."""
    for name, true in facts.items():
        require(abs(number(certificate.get(name)) - true) * 10**11 <= abs(true), f"its {name!r} is misstated")


def least_theta(spec: Spec) -> Poly:
    """The terms of theta below y^v, which theta(w) - theta(dw) |a|^2 = O(y^v) fixes one after another."""
    if not spec.oep:
        return [Fraction(1)]
    u = add([Fraction(1, 2)], cosine(spec.d), Fraction(-1, 2))
    term = add(squared(spec.exact_lowpass().taps), [0] * spec.v)  # u^k |a|^2
    theta, right_side = [Fraction(1)], term
    for k in range(1, spec.v):
        term = times(term, u)[: spec.v]
        theta.append(right_side[k] / (1 - term[k]))
        right_side = add(right_side, term, theta[k])
    return trimmed(theta)


def least_length(spec: Spec) -> int:
    if spec.w:
        return max((spec.d * (spec.v + spec.w) + 1) // 2, max(spec.m, spec.v) * (spec.d - 1) + 1)
    if not spec.given:
        return 1 + spec.m * (spec.d - 1) + (2 if spec.symmetric else 1) * (spec.flat - 1)
    return max(spec.v + 1, spec.d * (len(least_theta(spec)) - 1) + len(spec.given.taps))


def check_count(spec: Spec, certificate: dict) -> range:
    below = whole(certificate.get("below"), "below", 1)
    if not spec.given or below > max(len(spec.given.taps), spec.v + 1):  # That much holds whatever the taps are.
        require(below <= least_length(spec), f"counting gives only {least_length(spec)}")
    return range(1, below)


def members(spec: Spec, length: int) -> list[Poly]:
    """The free a, or without symmetry |a|^2, is the first of these plus the sum of q_k times the others."""
    v, spare = spec.flat, length - 1 - spec.m * (spec.d - 1)
    t, e = divmod(spare, 2) if spec.symmetric else (spare, 0)
    if t < v - 1:
        return []
    zeros = times(spline(spec.m, spec.d), spline(e, 2))
    taylor = series_power(squared(zeros), Fraction(-1, 1 + spec.symmetric), v)
    zeros = zeros if spec.symmetric else times(zeros, zeros)
    first, flat = times(zeros, in_z(taylor).taps), times(zeros, in_z([0] * v + [Fraction(1, 2)]).taps)
    shifts = {k: [0] * (t - v + k) + flat + [0] * (t - v - k) for k in range(v - t, t - v + 1)}  # z^k y^v / 2
    return [[0] * (t - v + 1) + first + [0] * (t - v + 1), *(add(shifts[k], shifts[-k]) for k in range(t - v + 1))]


def free_defect(spec: Spec, length: int) -> tuple[dict[Monomial, Poly], int]:
    """g for the symmetric filters of that length, as a quadratic in x_(k + 1) = q_k; and how many q_k there are."""
    require(spec.symmetric and not spec.given, "it needs a symmetric spec with a free low-pass filter")
    parts, g = members(spec, length), {}
    require(parts, "no filter that short has the zeros")
    covered(len(parts) <= 49, "a low-pass filter with more than 48 free parameters")
    for i, j in combinations_with_replacement(range(len(parts)), 2):
        progress(f"the defect at length {length}")
        g[i, j] = add([int(j == 0)], in_y(times(parts[i], parts[j][::-1]), spec.d), -spec.d * (1 if i == j else 2))
    return g, len(parts) - 1


def check_weights(spec: Spec, certificate: dict) -> range:
    length = whole(certificate.get("length"), "length", 1, MAX_LENGTH)
    points = numbers(certificate.get("points"), "points")
    weights = numbers(certificate.get("weights"), "weights", len(points))
    require(all(0 <= u <= 1 for u in points) and all(w > 0 for w in weights), "a point or a weight is out of range")
    covered(not points or (len(points) <= 1024 and bits(points) <= 1024), "so many points, or such long ones")
    g = free_defect(spec, length)[0]
    maximum = -minimum([{key: -evaluate(p, u) for key, p in g.items()} for u in points], weights)
    require(maximum < 0, "the weighted sum of defects is not always negative")
    states(certificate, maximum=maximum)
    return range(length, 0, -2)


def restricted(spec: Spec, length: int) -> list[list[int]]:
    """The members that are interpolating or QMFs, if they must be, as multiples of (1 or 0, taps). Empty if none."""
    vectors = [[int(i == 0), *taps] for i, taps in enumerate(members(spec, length))]
    must_add_up = spec.interpolating if spec.symmetric else spec.generators == spec.d - 1
    size = len(vectors[0]) if vectors and must_add_up else 0
    for n in range(size // 2, size, spec.d):
        progress(f"the condition on tap {n}")
        values = [spec.d * vector[n] - vector[0] * (n == size // 2) for vector in vectors]
        k = max((k for k, value in enumerate(values) if value), default=None)
        if k == 0 or size % 2:  # The condition cannot be met, or there is no centre tap.
            return []
        if k:
            pivot, scale = vectors.pop(k), Fraction(values.pop(k))
            vectors = [add(vector, pivot, -value / scale) for vector, value in zip(vectors, values, strict=True)]
    return [integers(vector)[0] for vector in vectors]


def weighted_sum(spec: Spec, entries: Any, length: int, unit: int) -> tuple[Fraction, Poly, Poly]:
    """In units of 1 / unit, an upper bound of the samples' sum: constant + amplitude . a - lags . (taps of |a|^2)."""
    require(all(isinstance(entry, dict) for entry in entries), "samples is malformed")
    constant, amplitude, lags = Fraction(0), [0] * length, [0] * length
    for entry in entries:
        name, points = entry.get("of"), numbers(entry.get("points"), "points")
        for c, weight in zip(points, numbers(entry.get("weights"), "weights", len(points)), strict=True):
            require(0 <= c <= 1 and weight > 0, "a point or a weight is out of range")
            x = 1 - 2 * c if name == "defect" else c
            cosines = [weight * unit // 1, weight * x * unit // 1]  # weight T_k(x), each off by less than (k + 1)^2.
            while len(cosines) < 2 * length:
                cosines.append(2 * x.numerator * cosines[-1] // x.denominator - cosines[-2])
            constant += 8 * spec.d * length**3  # That covers those errors, since no tap of a bank exceeds 1.
            if name == "defect":
                constant += weight * unit
                lags[:: spec.d] = add(lags[:: spec.d], cosines[: len(lags[:: spec.d])], spec.d)
                continue
            sign, level = 1, 0
            if name != "power":
                _, edge_cosine, level = spec.limit(name, entry.get("number"))
                sign = -1 if name == "stopband" else 1
                require(c == (sign > 0) or sign * (c - edge_cosine) >= BLUR, f"a point is outside the {name}")
                level -= sign * BLUR
            if name == "passband" and spec.symmetric:
                constant -= weight * unit * level
                amplitude = add(amplitude, [cosines[abs(2 * n - length + 1)] for n in range(length)])
            else:
                constant -= sign * weight * unit * level**2
                lags = add(lags, cosines[: 2 * length : 2], -sign)
    return constant, amplitude, lags


def check_response(spec: Spec, certificate: dict) -> range:
    require(not spec.given, "it needs a free low-pass filter")
    length, unit = whole(certificate.get("length"), "length", 1, MAX_LENGTH), 2**800
    constant, linear, lags = weighted_sum(spec, listed(certificate, "samples"), length, unit)
    energy = number(certificate.get("energy")) * unit // 1  # It weighs 1 less the sum of the member's squared taps.
    require(energy >= 0, "energy is negative")
    if not spec.symmetric:
        linear, lags = [-x for x in (*lags[:0:-1], *lags)], []
    lags, top = add(lags, [energy]), -(-constant // 1) + energy
    vectors, images = restricted(spec, length), []
    for one, *taps in vectors:  # Twice minus the sum is a quadratic form in (1, member).
        progress(f"the weighted sum at length {length}")
        spread = times(taps, [*lags[:0:-1], *lags])[len(lags) - 1 :]
        rest = [2 * int(x) - one * slope for x, slope in zip(spread, linear, strict=False)]
        images.append([-2 * top * one - sum(map(operator.mul, linear, taps)), *rest])
    form = [[sum(map(operator.mul, vector, image)) for vector in vectors] for image in images]
    require(is_positive_definite(form), "the weighted sum is not always negative")
    return range(length, 0, -1 - spec.symmetric)


def check_splitting(spec: Spec, certificate: dict) -> range:
    require(spec.w and spec.symmetric, "it needs a symmetric bi-frame with free low-pass filters")
    length, terms = whole(certificate.get("length"), "length", 1, MAX_LENGTH), (spec.v + spec.w + 1) // 2
    (s, e), (t, f) = (divmod(length - 1 - rules * (spec.d - 1), 2) for rules in (spec.m, spec.v))
    taylor = series_power(squared(times(spline(spec.m + spec.v, spec.d), spline(e + f, 2))), Fraction(-1, 2), terms)
    by = "degree" if min(s, t) < 0 or s + t < terms - 1 else "no real root"
    require(by == "degree" or (s + t == terms - 1 and s % 2 and has_no_real_root(taylor)), "the product can be split")
    require(certificate.get("by") == by, "its 'by' is misstated")
    return range(length, 0, -2)


def check_squares(spec: Spec, certificate: dict) -> range:
    length = whole(certificate.get("length"), "length", 1, MAX_LENGTH)
    g, free = free_defect(spec, length)  # For two generators at dilation 2, Petukhov's Theorem 1 gives g its types.
    quotient, top = {key: p[spec.flat :] for key, p in g.items()}, (length - 1) // spec.d - spec.flat
    refute_types(spec, certificate.get("types"), quotient, free, top, {})
    return range(length, length + 1)


def check_determinant(spec: Spec, certificate: dict) -> range:
    require(spec.oep and spec.symmetric and spec.d == 2, "it needs a symmetric OEP spec at dilation 2")
    length, a = whole(certificate.get("length"), "length", 1, MAX_LENGTH), spec.exact_lowpass().taps
    least, degree, entries = least_theta(spec), (length - len(a)) // 2, certificate.get("degrees")
    thetas = [least] * (len(least) <= degree + 1) + [[0] * spec.v + cosine(k) for k in range(degree - spec.v + 1)]
    require(isinstance(entries, list) and len(entries) == len(thetas), f"its degrees must have {len(thetas)} entries")
    lows, det = [times(composed(theta, [0, 4, -4]), squared(a)) for theta in thetas], {}  # theta(2w) |a|^2
    known = {"theta": thetas, "diagonal": [add(theta, low, -1) for theta, low in zip(thetas, lows, strict=True)]}
    for j, entry in enumerate(entries):  # Theta is the sum of x_i thetas[i], up to i = j. Putting -z makes y 1 - y.
        for i in range(j + 1):  # det M is the mean of theta(-z) (theta - 2 theta(2w) |a|^2) over z and -z.
            terms = [times(composed(thetas[k], [1, -1]), add(thetas[n], lows[n], -2)) for k, n in {(i, j), (j, i)}]
            det[i, j] = trimmed(in_y(in_z(reduce(add, terms)).taps, 2)[spec.v :])
        refute_types(spec, entry, det, j, max(map(len, det.values())) - 1, {k: p[: j + 1] for k, p in known.items()})
    return range(1, length + 1)


def refute_types(spec: Spec, arguments: Any, quotient: dict[Monomial, Poly], free: int, top: int, known: dict) -> None:
    """Confirms that a quadratic in the q_k, of degree `top` in u, is not c S^2. `known` has functions that are >= 0."""
    require(spec.generators == spec.d - 1 or spec.d == spec.generators == 2, "the spec allows too many generators")
    types = {"0": []} if spec.generators < spec.d else {"1": [1], "u": [0, 1], "1-u": [1, -1], "u(1-u)": [0, 1, -1]}
    require(isinstance(arguments, dict) and set(arguments) == set(types), f"its types must be {', '.join(types)}")
    require(top >= 0, "there are no equations")
    for name, c in types.items():
        terms, powers = dict(quotient), range((top + 1 - len(c)) // 2 + 1 if c else 0)
        for i, j in combinations_with_replacement(powers, 2):  # S's coefficients are the unknowns after the q_k.
            terms[free + 1 + i, free + 1 + j] = [0] * (i + j) + [-x * (1 if i == j else 2) for x in c]
        equations = [{key: p[k] for key, p in terms.items() if k < len(p) and p[k]} for k in range(top + 1)]
        require(refutes(arguments[name], equations, free, 1 + free + len(powers), known), f"type {name} is not refuted")


def inequality(data: Any, known: dict[str, list[Poly]]) -> Form:
    require(isinstance(data, dict) and str(data.get("of")) in known, "an inequality is of no known function")
    point, weight = number(data.get("point")), number(data.get("weight"))
    require(0 <= point <= 1 and weight > 0, "a point or a weight is out of range")
    return {(0, i): weight * evaluate(p, point) for i, p in enumerate(known[data["of"]])}


def refutes(argument: Any, equations: list[Form], last_q: int, size: int, known: dict) -> bool:
    """Whether the argument shows that every real solution that could be a bank has its last q, or x_0, zero."""
    require(isinstance(argument, dict) and isinstance(by := argument.get("by"), str), "a type has no argument")
    if by == "sign":  # Squares of one sign add up to zero only if each is zero, and then so is the end tap.
        last = equations[-1]
        return all(i == j for i, j in last) and len({c > 0 for c in last.values()}) == 1 and (last_q, last_q) in last
    if by == "definite":
        least = minimum(equations, numbers(argument.get("multipliers"), "multipliers", len(equations)))
        states(argument, minimum=least)
        return least > 0
    covered(size <= MOST_VARIABLES.get(by, 0), f"an argument by {by!a:.40} in {size - 1} unknowns")
    if by == "sos":
        require(isinstance(stated := argument.get("inequalities"), list), "inequalities is not a list")
        return sum_of_squares(argument, equations, size, [inequality(data, known) for data in stated])
    degree = whole(argument.get("degree"), "degree", 2, 20)
    if by == "modular":  # An integer matrix of full rank modulo a prime has full rank, so x_0^degree is in the ideal.
        return len(equations) >= size and any(not basis for basis, _ in quotients(equations, size, degree, PRIME))
    return len(equations) >= size - 1 and no_real_solution(equations, size, degree)


def divided(share: Band, d: int, v: int, length: int) -> Band:
    """The band R of the p_l, from that of the b_l = (1 - z)^v p_l."""
    lags = range(1 - length, length)
    for _ in range(2):  # Divide the rows, transpose, and do both again.
        rows = [[share.get((p, k), 0) for k in lags] for p in range(d)]
        for _ in range(v):
            rows = [list(accumulate(row)) for row in rows]
            require(not any(row[-1] for row in rows), "the band is not divisible by (1 - z)^v")
        share = {((p + k) % d, -k): x for p, row in enumerate(rows) for k, x in zip(lags, row, strict=True)}
    return share


def check_gram(spec: Spec, certificate: dict) -> range:
    a, d, v, theta = spec.exact_lowpass(), spec.d, spec.v, least_theta(spec)
    length = whole(certificate.get("length"), "length", v + 1, MAX_LENGTH)
    covered(length <= 128, "a Gram certificate past 128 taps")
    width, degree = length - v, (length - len(a.taps)) // d  # Of the p_l, and of theta, at most.
    require(degree >= len(theta) - 1, "no theta fits in that length")
    multipliers = numbers(certificate.get("multipliers"), "multipliers", d * width)
    # The windows, each as a basis of vectors that map positions to taps.
    windows = [[{start + i: 1} for i in range(width)] for start in range(d)]
    if spec.symmetric:
        shapes = product((width, width - 1), (1, -1), range(d))
        windows = [[{p + n - 1 - i: sign, p + i: 1} for i in range((n + (sign > 0)) // 2)] for n, sign, p in shapes]

    def hessian(f: dict, h: dict) -> Fraction:  # Of one p_l's share of the value.
        return sum(f[n] * h[j] * multipliers[d * abs(j - n) + min(n, j) % d] * (1 + (n == j)) for n in f for j in h)

    def value(theta: Poly) -> Fraction:
        r = divided(highpass_share(a, a, in_z(theta), d), d, v, length)
        return sum(x * r[index % d, index // d] for index, x in enumerate(multipliers))

    blocks = [pivots([[hessian(f, h) for h in basis] for f in basis]) for basis in windows if basis]
    require(all(block[-1] >= 0 for block in blocks), "a window's form is not positive semidefinite")
    require(not spec.oep or not any(value([0] * k + [1]) for k in range(v, degree + 1)), "the value depends on theta")
    require(value(theta) < 0, "the value is not negative")
    states(certificate, value=value(theta))
    numbers(certificate.get("determinants"), "determinants", len(blocks))
    for k, shown in enumerate(certificate["determinants"]):
        states({"determinant": shown}, determinant=prod(blocks[k]))
    return range(1, length + 1)


def check_obstruction(spec: Spec, certificate: dict) -> range:
    holds, facts = obstruction(spec, certificate)
    require(holds, "the reason does not apply")
    states(certificate, **facts)
    return EVERY_LENGTH


def obstruction(spec: Spec, certificate: dict) -> tuple[Any, dict]:
    """Whether the certificate's reason applies to the spec, and the facts behind it."""
    reason, d, generators = str(certificate.get("reason")), spec.d, spec.generators
    if reason in (*FILTER_REASONS, "not sub-QMF", "stopband", "passband"):
        return filter_obstruction(spec, reason, certificate)
    least, most, point = [], [], number(certificate.get("point", 0))  # The bounds on |a| at the aliases of the point.
    for w in (1 - abs(1 - (point + Fraction(2 * j, d)) % 2) for j in range(d)):
        least.append(max([int(w == 0)] + [x - BLUR for e, _, x in spec.bands["passband"] if w <= e]))
        most.append(min([int(w * d % 2 > 0 or w == 0)] + [x + BLUR for e, _, x in spec.bands["stopband"] if w >= e]))
    power, excess, is_free = sum(x * x for x in least), sum(least) - 1, not (spec.given or spec.w)
    has_too_much = excess > 0 and least.count(0) * (1 - power) < excess**2
    holds = {
        "generators": generators < d - 1,
        "haar": is_free and spec.symmetric and d == 2 and generators == 1 and spec.m > 1,
        "interpolating square": is_free and spec.interpolating and d == 2 >= generators and (spec.v > 1 or spec.m > 2),
        "bands overlap": not spec.oep and any(map(operator.gt, least, most)),
        "passband aliases": not spec.oep and power > 1,
        "stopband aliases": not spec.oep and generators == d - 1 and sum(x * x for x in most) < 1,
        "interpolating aliases": not spec.oep and spec.interpolating and (has_too_much or sum(most) < 1),
    }
    covered(reason in holds, "this reason")
    return holds[reason], {"needed": d - 1} if reason == "generators" else {}


def filter_obstruction(spec: Spec, reason: str, certificate: dict) -> tuple[Any, dict]:
    a, d, generators, is_uep = spec.exact_lowpass().taps, spec.d, spec.generators, not spec.oep
    g, rules, point = add([1], squared(a, d), -d), vanishing(a, d, len(a), 0), number(certificate.get("point", 0))
    covered(bits([point]) <= 1024, "so long a point")
    if reason in ("stopband", "passband"):
        (_, edge_cosine, level), sign = spec.limit(reason, certificate.get("number")), 1 - 2 * (reason == "stopband")
        is_inside = point == (sign < 0) or (0 <= point <= 1 and sign * (1 - point - edge_cosine**2) >= 3 * BLUR)
        power = evaluate(squared(a), point)
        return is_inside and sign * (level**2 - power) > 3 * BLUR, {"power": power}
    flat, odd = order(add([1], squared(a), -1)), odd_roots(g) if reason == "Petukhov" else 0
    return {
        "sum rules": (rules < spec.m, {"has": rules, "needed": spec.m}),
        "symmetry": (spec.symmetric and not is_symmetric(a, 0), {}),
        "spline generator": (d == 2 and generators == 1 and rules == len(a) - 1 > 1, {}),  # That is a B-spline.
        "not sub-QMF": (is_uep and 0 <= point <= 1 and evaluate(g, point) < 0, {"defect": evaluate(g, point)}),
        "flatness": (is_uep and flat < spec.v, {"has": flat, "sum_rules": rules}),
        "not QMF": (is_uep and generators == d - 1 and any(g), {}),
        "Petukhov": (is_uep and spec.symmetric and d == generators == 2 and odd > 0, {"odd_roots": odd}),
        "not interpolating": (spec.interpolating and interpolation_error(a, d) > 0, {}),
    }[reason]


def check_no_contradiction(banks: list[dict], result: dict) -> None:
    """A small residual is no proof of a bank, so it is held against the proofs that need no data, stated or not."""
    spec = Spec(result["spec"] | {"generators": min(len(bank["highpass"]) for bank in banks)}, result["format"])
    bound = whole(result.get("generators_bound") or 1, "generators_bound", 1)
    require(bound <= spec.generators, f"generators_bound is {bound}, but a bank has {spec.generators}")
    with suppress(NotCovered):  # The rest may need a rational filter.
        for reason in ("generators", "haar", *(FILTER_REASONS if spec.given else ())):
            require(not obstruction(spec, {"reason": reason})[0], f"no true bank is like it ({reason})")
        require(result["length"] >= least_length(spec), "no true bank is that short, by counting")


CHECKS = (check_count, check_obstruction, check_splitting)  # Only these may speak of a bi-frame.
TIGHT_CHECKS = (check_weights, check_response, check_squares, check_determinant, check_gram)
KINDS = {check.__name__.removeprefix("check_"): check for check in CHECKS + TIGHT_CHECKS}


# ---- The result. A report is a list of lines, each of which begins with a verdict.
@contextmanager
def claim(report: list[str], text: str, quiet: bool = False) -> Iterator[None]:
    """Reports the verdict of the checks in its block."""
    try:
        yield
        report.extend([] if quiet else [f"confirmed: {text}"])
    except (Fault, NotCovered) as error:
        report.append(f"{'FAULT' if isinstance(error, Fault) else 'not covered'}: {text}: {error}")


def check_claims(result: dict, report: list[str]) -> None:
    spec, stated, every = Spec(result["spec"], result["format"]), result["lower_bound"], result["every_length"]
    banks = [] if result["bank"] is None else [result["bank"], *result["alternatives"]]
    for k, bank in enumerate(banks):
        progress(f"bank {k}")
        name, scope = f"alternative {k}" if k else "the bank", "the covered part of the" if spec.unclear else "the"
        with claim(report, f"{name}, against {scope} spec and the length {result['length']!a:.20}"):
            check_bank(spec, bank, result["length"])
    covered(not spec.unclear, f"{spec.unclear}; so no certificate or bound is checked")
    if banks and all(line.startswith("confirmed") for line in report):
        with claim(report, "that the bank contradicts no bound", quiet=True):
            check_no_contradiction(banks, result)
    if banks and spec.smoothness is not None:
        report.append("not covered: that the bank has the smoothness, which is computed numerically")
    refuted = []
    for k, certificate in enumerate(result["certificates"], 1):
        words = [f"{key} {x!a:.30}" for key, x in certificate.items() if key in ("kind", "reason", "length", "below")]
        with claim(report, f"certificate {k} ({', '.join(words)})"):
            covered(str(certificate["kind"]) in KINDS, "this kind")
            require(not spec.w or KINDS[certificate["kind"]] in CHECKS, "it is for tight banks")
            refuted.append(KINDS[certificate["kind"]](spec, certificate))
    with claim(report, "that no bank meets the spec" if every else f"that no bank is shorter than {stated}"):
        require(every or EVERY_LENGTH not in refuted, "every_length should be true")
        if EVERY_LENGTH not in refuted:
            bound = next(n for n in EVERY_LENGTH if not any(n in lengths for lengths in refuted))
            require(every or bound <= stated, f"lower_bound should be {bound}")
            judge = require if len(refuted) == len(result["certificates"]) else covered
            judge(not every and bound == stated, f"the confirmed certificates refute only the lengths below {bound}")


def check_status(result: dict) -> None:
    bound, every = result["lower_bound"], result["every_length"]
    limit = whole(result["spec"].get("max_length") or 0, "max_length", 0)
    require(not every or bound == (limit or MAX_LENGTH) + 1, "lower_bound is not one past the longest length")
    if result["bank"] is None:
        require(result["length"] is None and not result["alternatives"], "a length or alternatives, but no bank")
    else:
        require(not every and whole(result["length"], "length", 1) >= bound, "the bank's own length is refuted")
    status = "found" if result["bank"] is not None else "infeasible" if every or 0 < limit < bound else "unknown"
    require(result["status"] == status, f"it should be {status}")


def recheck(text: str | bytes) -> tuple[int, list[str]]:
    """The exit status and the report for a result's JSON. Raises ValueError if the text is no result."""
    result, report = json.loads(text, parse_float=str), []  # As text, a decimal keeps every digit.
    if not isinstance(result, dict) or type(result.get("format")) is not int or "spec" not in result:
        raise ValueError("it has no format or no spec")
    if result["format"] not in (1, 2, 4):
        return 3, [f"not covered: results of format {result['format']}; only those in one variable are"]
    result = {"bank": None, "length": None, "alternatives": []} | result
    shapes = {"spec": dict, "lower_bound": int, "every_length": bool, "certificates": list, "alternatives": list}
    if wrong := [key for key, shape in (shapes | {"status": str}).items() if type(result.get(key)) is not shape]:
        raise ValueError(f"its {wrong[0]} is missing or malformed")
    if not all(isinstance(certificate, dict) and "kind" in certificate for certificate in result["certificates"]):
        return 1, ["FAULT: a certificate has no kind"]
    with claim(report, "the spec", quiet=True):
        check_claims(result, report)
    with claim(report, f"the status {result['status']!a:.20}, given the stated length and bound"):
        check_status(result)
    verdicts = {line.split(":")[0] for line in report}
    return 1 if "FAULT" in verdicts else 3 if "not covered" in verdicts else 0, report


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if len(arguments) == 1 else 2
    try:
        with open(arguments[0], "rb") as file:
            status, report = recheck(file.read(10**8))
    except (OSError, ValueError, RecursionError) as error:
        print(f"{arguments[0]!r} is no result: {error}", file=sys.stderr)
        return 2
    print(*report, "never covered: id, generators_bound, exponents, L2, existence, optimum, searched, notes", sep="\n")
    print({0: "The result holds.", 1: "The result does NOT hold.", 3: "No fault, but not all is covered."}[status])
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
