"""Valid banks for the transform's tests, made by formulas that need no search."""

import json
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
from flint import fmpq

from designer.algebra.lattice import Lattice, image, plus, scalar_matrix
from designer.algebra.laurent import ONE, Laurent, Y, flip
from designer.algebra.multivariate import Multivariate
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank, bank_of, terms_of
from designer.banks.filter import Filter, filter_of

PAPERS = json.loads((Path(__file__).parents[1] / "catalogs/papers.json").read_text(encoding="utf-8"))
BANKS = {entry["name"]: Bank.from_json(entry) for entry in PAPERS}
QUINCUNX = ((1, 1), (1, -1))
STARLET = Bank(
    Filter(0, ("1",)),
    (Filter(0, ("1",)),),
    dual_lowpass=Filter(-2, ("1/16", "1/4", "3/8", "1/4", "1/16")),
    dual_highpass=(Filter(-2, ("-1/16", "-1/4", "5/8", "-1/4", "-1/16")),),
)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def error(got, wanted):
    assert got.shape == wanted.shape
    return np.linalg.norm(got - wanted) / np.linalg.norm(wanted)


@cache
def directional_haar(matrix, seed=0):
    """Tight for any dilation: the mean of one point from each coset, and the differences of all pairs."""
    lattice, rng = Lattice(matrix), np.random.default_rng(seed)
    s, m = lattice.dimension, abs(lattice)
    points = [plus(p, image(matrix, rng.integers(-1, 2, s).tolist())) for p in lattice.cosets]
    highpass = [Multivariate({p: 1, q: -1}, s) / m for p, q in combinations(points, 2)]
    return bank_of([Multivariate(dict.fromkeys(points, 1), s) / m, *highpass], matrix)


@cache
def random_lattice_bank(matrix, theta=None):
    """Two random low-pass filters; each coset's own channel takes what is left over. Theta is "even" or "lopsided"."""
    lattice, rng = Lattice(matrix), np.random.default_rng(0)
    s, m = lattice.dimension, abs(lattice)

    def mask():
        f = Multivariate({n: int(rng.integers(1, 9)) for n in product(range(3, 9 - s), *[range(-1, 1)] * (s - 1))}, s)
        return f / f(1)

    weight = Multivariate.constant(1 if theta is None else 12, s)
    for step, sign in product(scalar_matrix(1, s) if theta else (), (1, -1)):
        weight += Multivariate({tuple(sign * x for x in step): 1 if theta == "even" else fmpq(1, 2) - sign}, s)
    lowpass, dual, weight = mask(), mask(), weight / weight(1)
    weighted, deltas = weight.upsample(lattice) * dual, [Multivariate({p: 1}, s) for p in lattice.cosets]
    parts = zip(deltas, lowpass.cosets(lattice), strict=True)
    duals = [delta * (weight / m - part.adjoint() * weighted) for delta, part in parts]
    return bank_of([lowpass, *deltas], matrix, weight, [dual, *duals])


def tensor_product(bank, dimension=2):
    """Of a bank with no theta; or, with one, by weighting the low-pass factors of the high-pass filters."""
    synthesis, analysis, d, theta = terms_of(bank)
    weighted = [synthesis[0] * theta.adjoint().upsample(d), *synthesis[1:]]
    primal, dual = (
        [Multivariate.tensor(fs) for fs in product(side, repeat=dimension)] for side in (weighted, analysis)
    )
    primal[0] = Multivariate.tensor([synthesis[0]] * dimension)
    return bank_of(primal, d, Multivariate.tensor([theta] * dimension), dual)


@cache
def butterworth(order):
    """The symmetric pair of an even order: the mask's flip, and a multiple of sin^order(w) over its denominator."""
    low, below = (1 - Y) ** order, (1 - Y) ** order + Y**order
    rest = ((1 - Y) * Y) ** (order // 2)
    scaled = Filter(rest.start + 1, tuple(f"sqrt(2)*({tap})" for tap in rest), filter_of(below))
    return Bank(filter_of(Quotient(low, below)), (filter_of(Quotient(Y**order, below)), scaled))


@cache
def allpass_pair(pole):
    """Orthogonal and causal: half the sum of an all-pass filter in z^2 and a delay."""
    above, below = Laurent([fmpq(*pole), 0, 1]), Laurent([1, 0, fmpq(*pole)])
    low = (above + below.shift(1)) / 2
    return bank_of([Quotient(low, below), Quotient(flip(low), below.adjoint())])


@cache
def random_rational_bank(seed):
    """Two rational low-pass filters and a rational theta, all lopsided and with poles on both sides of the circle."""
    rng = np.random.default_rng(seed)
    d = int(rng.integers(2, 4))

    def factor():
        return Laurent([6, int(rng.choice([-2, -1, 1, 2]))][:: rng.choice([1, -1])], int(rng.integers(-3, 4)))

    def quotient():
        above, below = factor() * factor(), factor()
        return Quotient(above / above(1), below / below(1))

    lowpass, dual, theta = quotient(), quotient(), quotient() if seed % 2 else Quotient(ONE)
    weighted, deltas = theta.upsample(d) * dual, [Quotient(Laurent([1], p)) for p in range(d)]
    parts = zip(deltas, lowpass.cosets(d), strict=True)
    duals = [delta * (theta * fmpq(1, d) - part.adjoint() * weighted) for delta, part in parts]
    primal, duals = list(map(filter_of, [lowpass, *deltas])), list(map(filter_of, [dual, *duals]))
    return Bank(primal[0], primal[1:], d, filter_of(theta) if seed % 2 else None, duals[0], duals[1:])


# Each kind of bank, with a shape to try it on.
KINDS = {
    "tight": lambda: (BANKS["dhrs-2.16"], (9, 7)),
    "theta": lambda: (BANKS["dhrs-2.19"], (11,)),
    "quincunx": lambda: (random_lattice_bank(QUINCUNX), (7, 6)),
    "lattice theta": lambda: (random_lattice_bank(((2, 0), (0, 2)), "even"), (5, 6)),
    "rational": lambda: (random_rational_bank(1), (10,)),
}
