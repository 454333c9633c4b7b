import random

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_poly
from independent import identity_error

from designer.algebra.closed_forms import closed_form
from designer.algebra.completion import symmetric_highpass, tight_highpass
from designer.algebra.elimination import vanishing_degree
from designer.algebra.expressions import value
from designer.algebra.factorisation import SpectralFactors, spectral_factor
from designer.algebra.laurent import Laurent, box
from designer.algebra.numbers import NOISE
from designer.algebra.positivity import negative_point, pivots
from designer.algebra.quadratics import Quadratics
from designer.algebra.radicals import Tower
from designer.banks.bank import bank_of
from designer.errors import InputError

SEEDS = range(15)


def some(pick, length, low=-9):
    return Laurent([fmpq(pick.randint(low, 9) or 1, pick.randint(1, 4)) for _ in range(length)], pick.randint(-5, 5))


@pytest.mark.parametrize("seed", SEEDS)
def test_laurent_operations_agree_with_evaluation(seed):
    pick = random.Random(seed)
    f, g, z, d = some(pick, 7), some(pick, 4), fmpq(3, 2), pick.randint(2, 5)
    assert (f * g - f + 2)(z) == f(z) * g(z) - f(z) + 2
    assert (f.adjoint()(z), f.alternate()(z), f.upsample(d)(z)) == (f(1 / z), f(-z), f(z**d))
    assert sum(z**p * phase(z**d) for p, phase in enumerate(f.phases(d))) == f(z)
    assert (f + f.adjoint()).in_y()((2 - z - 1 / z) / 4) == f(z) + f(1 / z)
    assert f * g / g == f


@pytest.mark.parametrize("seed", SEEDS)
def test_a_filter_is_among_its_spectral_factors(seed):
    f = some(random.Random(seed), 5) * Laurent([1, 1, 1]) * Laurent([1, -1])
    f = f.shift(-f.start) * (1 if f.taps[0] > 0 else -1)
    every = SpectralFactors(f * f.adjoint())
    factors = [s * (1 if s.taps[0] > 0 else -1) for s in (every[number] for number in range(every.count))]
    assert min((s - f).peak() for s in factors) < NOISE
    assert np.abs(np.roots([float(tap) for tap in factors[0]])).max() < 1 + 1e-6


def test_a_sign_change_has_no_spectral_factor():
    with pytest.raises(ArithmeticError):
        spectral_factor(Laurent([1, 1, 1], -1))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.exhaustive
def test_a_completion_is_tight_and_no_longer_than_its_mask(seed, symmetric):
    pick = random.Random(seed)
    d, f = pick.randint(2, 5), some(pick, pick.randint(2, 9), low=1)
    f = f + f.adjoint().shift(f.start + f.end) if symmetric else f
    mask = box(d) * f / f(1)  # Positive taps and one sum rule make it sub-QMF.
    bank = bank_of([mask, *(symmetric_highpass if symmetric else tight_highpass)(mask, d)], d)
    assert identity_error(bank) < 1e-13
    assert (bank.length, len(bank.highpass) <= d + symmetric) == (mask.length, True)
    assert not symmetric or "none" not in bank.properties["symmetry"]


@pytest.mark.parametrize("seed", range(40))
def test_negative_points_agree_with_sturm(seed):
    pick, x = random.Random(seed), sympy.Symbol("x")
    poly = fmpq_poly([pick.randint(-1, 30), pick.randint(-30, 9), pick.randint(-9, 30)]) * fmpq_poly([-1, 3]) ** 2
    exact = sympy.Poly([int(c) for c in poly.coeffs()[::-1]], x)
    turns = [root for root in exact.diff().real_roots() if 0 < root < 1]
    point = negative_point(poly)
    assert (point is None) == all(exact.as_expr().subs(x, t).evalf(30) > -1e-25 for t in (0, 1, *turns))
    assert point is None or poly(point) < 0


def test_a_dip_too_narrow_to_sample_is_found():
    square = fmpq_poly([-1, 3]) ** 2
    assert negative_point(square + fmpq(1, 10**60)) is None
    assert negative_point(square - fmpq(1, 10**60)) is not None


@pytest.mark.parametrize(
    ("rows", "expected"),
    [([[1, 1], [1, 1]], True), ([[0, 0], [0, 1]], True), ([[0, 1], [1, 9]], False), ([[1, 2], [2, 3]], False)],
)
def test_semidefiniteness(rows, expected):
    assert (min(pivots([[fmpq(entry) for entry in row] for row in rows]) or [-1]) >= 0) == expected


def planted(pick, size, count, point):
    x, forms = [1, *point], []
    for _ in range(count):
        form = {(i, j): fmpq(pick.randint(-9, 9)) for j in range(1, size + 1) for i in range(j + 1)}
        forms.append(form | {(0, 0): -sum(c * x[i] * x[j] for (i, j), c in form.items())})
    return forms


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("modular", [True, False])
@pytest.mark.exhaustive
def test_elimination_refutes_only_systems_with_no_solution(seed, modular):
    pick = random.Random(seed)
    size = pick.randint(2, 4)
    forms = planted(pick, size, size + 1, [fmpq(pick.randint(-9, 9), 7) for _ in range(size)])
    assert vanishing_degree(Quadratics(size, tuple(forms)), size, modular) is None
    assert vanishing_degree(Quadratics(size, tuple(forms[1:])), size, modular) is None
    forms[0][0, 0] += fmpq(1, 1009)
    assert vanishing_degree(Quadratics(size, tuple(forms)), size, modular)


@pytest.mark.parametrize(("constant", "real"), [(1, False), (-1, True), (0, True)])
def test_the_eliminant_tells_real_from_complex(constant, real):
    system = Quadratics(2, ({(1, 1): 1, (2, 2): 1, (0, 0): constant}, {(1, 2): 3, (0, 1): 1, (2, 2): 1}))
    assert (vanishing_degree(system, 2, modular=False) is None) == real


def test_an_enclosure_needs_a_true_solution():
    radius = fmpq(1, 10**20)
    assert Quadratics(1, ({(1, 1): 1, (0, 0): -2},)).encloses([value("sqrt(2)")], radius)
    assert not Quadratics(1, ({(1, 1): 1, (0, 0): -2},)).encloses([fmpq(141421, 100000)], radius)
    assert not Quadratics(1, ({(1, 1): 1, (0, 0): fmpq(1, 10**100)},)).encloses([fmpq(1, 10**50)], radius)


@pytest.mark.parametrize("text", ["-3/7", "sqrt(6)/16", "(5 - 3*sqrt(5))/32", "-sqrt((7 - 2*sqrt(3))/11)"])
def test_closed_forms_are_recognised(text):
    assert closed_form(value(text)) == text


def test_nested_radicals_are_denested():
    tower = Tower()
    assert tower.read("sqrt(2) + sqrt(3)") - tower.read("sqrt(5 + 2*sqrt(6))") == 0
    assert tower.read("sqrt(5 - 2*sqrt(6)) * (sqrt(2) + sqrt(3))") == 1


@pytest.mark.parametrize(
    ("text", "number"), [("-2**2", -4), ("2**-1", 0.5), ("1 - 2 - 3", -4), ("8/2/2", 2), (".5e1", 5), ("8**(2/3)", 4)]
)
def test_expressions_have_pythons_precedence(text, number):
    assert float(value(text)) == pytest.approx(number)


@pytest.mark.parametrize(
    "text", ["", "1/0", "sqrt(-1)", "9**9**9", "1e9999", "(" * 99 + "1" + ")" * 99, "__import__('os')", "1 2", "nan"]
)
def test_bad_expressions_are_refused(text):
    with pytest.raises(InputError):
        value(text)
