"""Seeded parameters that no paper lists. The identity is checked apart from the product, on the unit circle."""

import random
from fractions import Fraction

import numpy as np
import pytest
import pywt

from designer.algebra.laurent import Laurent, Z, box
from designer.algebra.numbers import decimal
from designer.banks.filter import Filter, symbol
from designer.banks.masks.line import named_mask
from designer.constructions.methods import construct

seeds = pytest.mark.parametrize("seed", range(8))


def response(f, w):
    return np.exp(-1j * np.outer(w, f.start + np.arange(f.length))) @ f.to_numpy() if f else np.ones_like(w)


def built(method, **parameters):
    """The bank and its properties, after a check of Daubechies and Han's equation (2.5)."""
    bank = construct(method, **parameters)
    d, w = bank.dilation, np.linspace(0.1, 6, 23)
    for j in range(d):
        pairs = zip(bank.synthesis, bank.analysis, strict=True)
        terms = [response(f, w + 2 * np.pi * j / d).conj() * response(g, w) for f, g in pairs]
        total = terms[0] * response(bank.theta, d * w) + sum(terms[1:])
        assert abs(total - (j == 0) * response(bank.theta, w)).max() < 1e-9 * max(1, abs(np.array(terms)).max())
    assert bank.properties["residual"] < 1e-45
    assert bank.source
    return bank, bank.properties


def is_symmetric(properties):
    return "none" not in properties["symmetry"] + properties.get("dual_symmetry", [])


def random_mask(rng, rules, dilation=2, symmetric=False):
    """Positive taps, so that it is sub-QMF and its function is in L2."""
    rest = Laurent([rng.randint(1, 9) for _ in range(rng.randint(1, 3))])
    if symmetric:
        rest = rest * rest.adjoint()
    # A dominant tap keeps further zeros off the unit circle.
    rest += 300
    return (box(dilation) ** rules * rest / rest(1)).shift((dilation - 1) * rng.randint(-2, 2))


@pytest.mark.parametrize("order", [1, 3, 5, 9, 14])
def test_ron_shen(order):
    _, properties = built("ron-shen", order=order)
    assert properties["vanishing_moments"] == list(range(order, 0, -1))
    assert set(properties["lengths"]) == {order + 1}
    assert is_symmetric(properties)


@seeds
@pytest.mark.parametrize("kind", [1, 2, 3])
def test_pseudosplines(seed, kind):
    rng = random.Random(seed)
    order = rng.randint(3, 14)
    degree = rng.randrange(order - 1)
    bank, properties = built("pseudospline", order=order, degree=degree, type=kind)
    assert (properties["sum_rules"], min(properties["vanishing_moments"])) == (order, degree + 1)
    assert properties["approximation_order"] == min(order, 2 * degree + 2)
    assert len(bank.highpass) == (2 if kind == 3 else 3)
    assert bank.length <= (3 if kind == 3 else 1) * (order + degree) + 1


@pytest.mark.parametrize("order", [1, 2, 7])
def test_last_pseudospline_is_daubechies_basis(order):
    bank, _ = built("pseudospline", order=order, degree=order - 1)
    assert len(bank.highpass) == 1
    np.testing.assert_allclose(bank.lowpass.to_numpy() * 2**0.5, pywt.Wavelet(f"db{order}").rec_lo, atol=1e-12)


@seeds
@pytest.mark.parametrize("generators", [2, 3])
def test_oep(seed, generators):
    rng = random.Random(seed)
    order = rng.randint(3, 13)
    moments = rng.randint(1, order)
    bank, properties = built("oep", lowpass=f"bspline:{order}", moments=moments, generators=generators)
    assert (len(bank.highpass), min(properties["vanishing_moments"])) == (generators, moments)
    assert response(bank.theta, np.linspace(0, np.pi, 99)).real.min() > 0
    assert bank.dual_highpass is None


def test_oep_from_a_mask_that_is_no_spline():
    assert built("oep", lowpass="pseudospline:5,2")[1]["vanishing_moments"] == [5, 5, 5]


def test_large_taps_get_more_digits():
    assert construct("spline-biframe", order=48).properties["residual"] < 1e-50


@seeds
@pytest.mark.parametrize("kind", [1, 2])
def test_pseudospline_biframes(seed, kind):
    rng = random.Random(seed)
    order = rng.randint(3, 11)
    degree = rng.randrange(1, order - 1)
    _, properties = built("pseudospline-biframe", order=order, degree=degree, type=kind)
    assert is_symmetric(properties)
    assert min(properties["vanishing_moments"]) == min(properties["dual_vanishing_moments"]) == degree + 1


@seeds
def test_spline_biframes(seed):
    rng = random.Random(seed)
    order = rng.randint(2, 12)
    moments = rng.randint(1, order)
    bank, properties = built("spline-biframe", order=order, moments=moments)
    assert is_symmetric(properties) and bank.note is None
    assert (properties["dual_lengths"], properties["dual_vanishing_moments"]) == ([order + 1] * 3, [order] * 2)
    assert min(properties["vanishing_moments"]) == moments + (order - moments) % 2


@seeds
@pytest.mark.parametrize("generators", [2, 3])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.exhaustive
def test_biframes(seed, generators, symmetric):
    rng = random.Random(seed)
    m = rng.randint(2, 5)
    n = m + 2 * rng.randint(0, 1) if symmetric else rng.randint(2, 5)
    a, b = random_mask(rng, m, symmetric=symmetric), random_mask(rng, n, symmetric=symmetric)
    bank, properties = built("biframe", lowpass=a, dual_lowpass=b, generators=generators)
    assert (symbol(bank.lowpass), symbol(bank.dual_lowpass), len(bank.highpass)) == (a, b, generators)
    assert (min(properties["vanishing_moments"]), min(properties["dual_vanishing_moments"])) == (n, m)
    assert is_symmetric(properties) or not symmetric


@seeds
def test_short_tight_frames(seed):
    rng = random.Random(seed)
    d = rng.randint(2, 4)
    mask = random_mask(rng, rng.randint(1, 5), d)
    bank, _ = built("tight", lowpass=mask, dilation=d)
    assert symbol(bank.lowpass) == mask
    assert len(bank.highpass) <= d and bank.length == mask.length


@seeds
def test_mep(seed):
    rng = random.Random(seed)
    d = rng.randint(2, 4)
    bank, _ = built("mep", lowpass=random_mask(rng, 3, d), dual_lowpass=random_mask(rng, 2, d), dilation=d)
    assert bank.theta is None and [f.length for f in bank.dual_highpass] == [1] * d
    assert "mere filter bank" in bank.note and "analysis side has no vanishing moment" in bank.note


def test_mep_of_biorthogonal_masks_has_one_generator():
    bank, _ = built("mep", lowpass=Filter(-1, (1, 2, 1)), dual_lowpass=Filter(-2, (-1, 2, 6, 2, -1)))
    assert len(bank.highpass) == 1 and bank.note is None


@seeds
def test_chui_he(seed):
    rng = random.Random(seed)
    mask = random_mask(rng, rng.randint(2, 9), symmetric=True)
    bank, properties = built("chui-he", lowpass=mask)
    assert is_symmetric(properties) and len(bank.highpass) <= 3 and bank.length <= mask.length + 1


@seeds
@pytest.mark.parametrize(
    ("length", "key", "branch"), [(4, "beta", None), (6, "beta", None), (6, "gamma", 1), (6, "gamma", 2)]
)
@pytest.mark.exhaustive
def test_symmetric_families(seed, length, key, branch):
    value = Fraction(random.Random(seed).randint(1, 48), 97)
    bank, properties = built("symmetric-family", length=length, branch=branch, **{key: value})
    assert is_symmetric(properties) and (len(bank.highpass), bank.length) == (2, length)
    assert bank.lowpass.taps[1 if key == "beta" else 2] == str(value)
    assert construct("symmetric", lowpass=bank).id == bank.id


@seeds
@pytest.mark.parametrize("extra", [0, 1, 2])
@pytest.mark.exhaustive
def test_dual_pairs(seed, extra):
    rng = random.Random(seed)
    d, m, n = rng.randint(2, 5), rng.randint(1, 3), rng.randint(1, 3)
    a, b = random_mask(rng, m, d), random_mask(rng, n, d)
    bank, properties = built("dual-pair", lowpass=a, dual_lowpass=b, dilation=d, extra_moments=extra)
    assert np.all(np.array(properties["vanishing_moments"]) >= [n] + [n + 2 * extra] * (d - 1))
    assert np.all(np.array(properties["dual_vanishing_moments"]) >= [m + 2 * extra] + [m] * (d - 1))
    assert bank.note is None


@seeds
def test_dual_pairs_with_the_users_factors(seed):
    rng = random.Random(seed)
    d = rng.randint(2, 3)
    g = Laurent([rng.randint(1, 4), 5]) * box(d) ** rng.randint(0, 1) * (1 - Z) ** rng.randint(0, 1)
    c = [Z**k * 9 + Laurent([rng.randint(-1, 1) for _ in range(d + 1)]) for k in range(d)]
    c[0] *= (1 - Z**d) ** rng.randint(0, 1)
    bank, properties = built("dual-pair", lowpass="bspline:4", dilation=d, g=g, c=c, moments=1, dual_moments=2)
    assert [symbol(f) for f in bank.highpass] == [(1 - Z) * g * f for f in c]
    assert min(properties["dual_vanishing_moments"]) >= 2


@seeds
@pytest.mark.parametrize("shift", [0, 1, -3])
@pytest.mark.exhaustive
def test_symmetric_dual_pairs(seed, shift):
    rng = random.Random(seed)
    d, m, n, extra = rng.randint(2, 6), rng.randint(1, 3), rng.randint(1, 3), rng.randint(0, 2)
    a, b = random_mask(rng, m, d, True), random_mask(rng, n, d, True)
    bank, properties = built(
        "symmetric-dual-pair", lowpass=a, dual_lowpass=b, dilation=d, extra_moments=extra, shift=shift
    )
    assert is_symmetric(properties)
    assert min(properties["vanishing_moments"][1:]) >= n + 2 * extra
    assert properties["dual_vanishing_moments"][0] >= m + 2 * extra
    for mask, highpass in ((a, bank.highpass), (b, bank.dual_highpass)):
        centres = {(2 * f.start + f.length - 1 + Fraction(mask.start + mask.end, d - 1)) / (2 * d) for f in highpass}
        assert centres == {Fraction(shift, 2) + Fraction(a.start + a.end, 2 * d - 2)}


@seeds
def test_single_wavelet(seed):
    rng = random.Random(seed)
    d, order = rng.randint(2, 4), rng.randint(1, 6)
    g = (1 - Z) ** order * Laurent([rng.randint(1, 3), 4])
    bank, properties = built("single-wavelet", lowpass="bspline:2", dilation=d, g=g)
    assert [symbol(f) for f in bank.highpass] == [g.shift(k) for k in range(d)]
    assert properties["dual_sum_rules"] == order and bank.note is None


def test_radicals_in_g():
    bank, properties = built("single-wavelet", lowpass="bspline:3", g="1 + sqrt(2), 0, -sqrt(3 + sqrt(8))")
    assert properties["dual_vanishing_moments"] == [2, 2] and bank.theta.length <= 5


def test_a_pair_outside_l2_is_labelled():
    bank, _ = built("dual-pair", lowpass=Filter(0, (-1, 3, 3, -1)), dual_lowpass="bspline:2")
    assert "synthesis refinable function is not known to be in L2" in bank.note


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("ron-shen", {"order": 5}),
        ("pseudospline", {"order": 7, "degree": 2}),
        ("pseudospline", {"order": 3, "degree": 2}),
        ("tight", {"lowpass": "pseudospline:9,3"}),
        ("tight", {"lowpass": "bspline:3", "dilation": 3}),
        ("chui-he", {"lowpass": "bspline:8"}),
        ("mep", {"lowpass": "bspline:3", "dual_lowpass": "bspline:1"}),
        ("oep", {"lowpass": "bspline:5", "moments": 3}),
        ("dual-pair", {"lowpass": "bspline:3", "dilation": 4}),
    ],
)
@pytest.mark.exhaustive
def test_virtual_components(method, parameters):
    given = construct(method, **parameters)
    rng = random.Random(0)
    components = len(given.synthesis) - given.dilation
    free = [[rng.randint(1, 5), rng.randint(-5, 5)] for _ in range(components)] or None
    banks = [built("virtual-components", bank=given, free=choice)[0] for choice in (None, free)]
    for bank in banks:
        assert bank.synthesis == given.synthesis and bank.theta is None
        moments = bank.properties.get("dual_vanishing_moments", bank.properties["vanishing_moments"])
        assert min(moments) >= given.properties["sum_rules"]
    assert (banks[0].id == banks[1].id) == (components == 0)


def test_virtual_components_keep_symmetry_and_take_fewer_moments():
    _, properties = built("virtual-components", bank=construct("ron-shen", order=6), moments=4)
    assert is_symmetric(properties) and min(properties["dual_vanishing_moments"]) == 4


@pytest.mark.parametrize("digits", [7, 12, 60])
@pytest.mark.parametrize("method", ["tight", "oep", "biframe", "dual-pair"])
@pytest.mark.exhaustive
def test_rounded_masks_keep_their_moments(method, digits):
    table = Filter(0, tuple(decimal(tap, digits) for tap in named_mask("pseudospline:5,2")))
    bank, properties = built(method, lowpass=table)
    assert (properties["sum_rules"], min(properties["vanishing_moments"])) == (5, 3 if method == "tight" else 5)
    assert float((symbol(bank.lowpass) - symbol(table)).peak()) < 10.0 ** (2 - digits)
    assert ("moved by" in (bank.note or "")) == (digits < 50)


@pytest.mark.parametrize("digits", [7, 16, 60])
@pytest.mark.parametrize("family", [{"length": 5, "branch": 1}, {"length": 6, "gamma": "1/3", "branch": 2}])
def test_rounded_masks_keep_petukhovs_criterion(family, digits):
    mask = symbol(construct("symmetric-family", **family).lowpass)
    bank, properties = built("symmetric", lowpass=Filter(0, tuple(decimal(tap, digits) for tap in mask)))
    assert is_symmetric(properties) and len(bank.highpass) == 2


@pytest.mark.parametrize("name", ["db12", "sym6", "coif2"])
def test_an_orthogonal_wavelets_mask_gives_its_wavelet(name):
    wavelet = pywt.Wavelet(name)
    bank, _ = built("tight", lowpass=Filter(0, tuple(wavelet.rec_lo)))
    np.testing.assert_allclose(
        abs(np.concatenate([f.to_numpy() for f in bank.highpass])) * 2**0.5, np.abs(wavelet.rec_hi), atol=1e-10
    )


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("pseudospline", {"order": 6, "degree": 2, "type": 3}),
        ("oep", {"lowpass": "bspline:7", "generators": 2}),
        ("biframe", {"lowpass": "pseudospline:4,1", "dual_lowpass": "bspline:3"}),
        ("symmetric-dual-pair", {"lowpass": "bspline:2", "dilation": 3, "extra_moments": 1}),
    ],
)
def test_the_oracle_agrees(oracle, method, parameters):
    bank = construct(method, **parameters)
    measured = oracle.measure(bank.to_json())
    assert measured["residual"] < 1e-45
    assert measured["vanishing_moments"] == bank.properties["vanishing_moments"]
