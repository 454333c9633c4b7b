from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from transform_banks import BANKS, QUINCUNX, directional_haar, error, noise, random_lattice_bank, tensor_product

from designer.algebra.lattice import Lattice
from designer.algebra.multivariate import Multivariate
from designer.banks.bank import residual
from designer.banks.filter import filter_of, multivariate
from designer.errors import InputError
from designer.transform.boundaries import MODES
from designer.transform.exactness import theta_vanishes
from designer.transform.framelet import adjoint, decompose, reconstruct

MATRICES = {
    "quincunx": QUINCUNX,
    "sqrt3": ((2, -1), (1, -2)),
    "skew": ((2, 1), (0, 2)),
    "unequal": ((2, 0), (0, -3)),
    "swap": ((0, 2), (1, 0)),
    "sqrt5": ((1, -2), (2, 1)),
    "three variables": ((1, 0, 1), (-1, -1, 1), (0, -1, 0)),
}
each_matrix = pytest.mark.parametrize("matrix", MATRICES.values(), ids=MATRICES)
LONG = pytest.param("dh-5.4", 2, marks=pytest.mark.exhaustive)
each_kind = pytest.mark.parametrize("undecimated", [False, True])


def picture(matrix):
    return noise(37, 50) if len(matrix) == 2 else noise(5, 6, 7)


def check(x, c):
    other = noise(c.size, seed=1)
    scale = np.linalg.norm(c.to_vector()) * np.linalg.norm(other)
    assert abs(c.to_vector() @ other - np.vdot(x, adjoint(c.with_vector(other)))) < 1e-13 * scale
    assert error(reconstruct(c), x) < 1e-10


@each_matrix
@each_kind
def test_any_valid_bank_reconstructs_any_size_and_has_a_true_adjoint(matrix, undecimated):
    for theta, modes in ((None, MODES), ("lopsided", ("periodic", "zero"))):
        bank = random_lattice_bank(matrix, theta)
        assert residual(bank) == 0
        for mode, x in product(modes, (picture(matrix), noise(1, *[2] * (len(matrix) - 1)))):
            check(x, decompose(x, bank, 2, mode, undecimated))


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(20))
def test_random_matrices_reconstruct(seed):
    rng, s = np.random.default_rng(seed), 3 if seed % 4 == 0 else 2
    draws = (Lattice(tuple(map(tuple, rng.integers(s - 5, 6 - s, (s, s)).tolist()))) for _ in range(10**4))
    matrix = next(lattice.matrix for lattice in draws if 2 <= abs(lattice) <= 9 - 2 * s and lattice.is_expanding)
    x = noise(*rng.integers(1, 40 if s == 2 else 9, s))
    for mode, undecimated in product(MODES, (False, True)):
        bank = random_lattice_bank(matrix, None if mode == "symmetric" else "lopsided")
        check(x, decompose(x, bank, 5 - s, mode, undecimated))


@each_matrix
@each_kind
@pytest.mark.parametrize("mode", ["periodic", "zero"])
def test_the_coefficients_are_products_with_the_shifts_of_the_cascaded_filters(matrix, undecimated, mode):
    bank, lattice, s = directional_haar(matrix), Lattice(matrix), len(matrix)
    levels = 3 if abs(lattice) == 2 else 2
    wanted = multivariate(bank.highpass[-1])
    for _ in range(levels - 1):
        wanted = wanted.upsample(lattice) * multivariate(bank.lowpass)
    gain = 1 if undecimated else abs(lattice) ** (levels / 2)
    c = decompose(np.zeros((100, 100) if s == 2 else (28,) * 3), bank, levels, mode, undecimated)
    band, firsts = c.details[levels, len(bank.highpass)], set()
    for step in product(range(2), repeat=s):
        band[...] = 0
        band[*(np.array(band.shape) // 2 - step)] = 1
        atom = adjoint(c)
        points = np.argwhere(abs(atom) > 1e-12)
        assert np.array_equal(points - points[0], np.array(list(wanted.taps)) - next(iter(wanted.taps)))
        assert np.allclose(atom[*points.T], [gain * float(tap) for tap in wanted])
        firsts.add(tuple(points[0]))
    assert np.linalg.norm(atom) == pytest.approx(c.norms()[levels, len(bank.highpass)], rel=1e-12)
    moves = np.array(list(firsts)) - min(firsts)
    steps = np.linalg.solve(np.linalg.matrix_power(matrix, 0 if undecimated else levels), moves.T)
    assert len(firsts) == 2**s and np.allclose(steps, steps.round())


@each_matrix
def test_tight_banks_keep_energy(matrix):
    bank = directional_haar(matrix)
    divisible = noise(*[bank.dilation**2] * len(matrix))
    cases = [(picture(matrix), "zero", False), (picture(matrix), "zero", True), (picture(matrix), "periodic", True)]
    for x, mode, undecimated in [*cases, (divisible, "periodic", False)]:
        c = decompose(x, bank, 2, mode, undecimated)
        assert np.linalg.norm(c.to_vector()) == pytest.approx(np.linalg.norm(x), rel=1e-12)
        assert error(adjoint(c), x) < 1e-12


def test_quincunx_bands_waste_nothing():
    bank = directional_haar(QUINCUNX)
    c = decompose(noise(32, 48), bank, 8)
    assert [c.details[level, 1].shape for level in (1, 2, 3, 4)] == [(32, 24), (16, 24), (16, 12), (8, 12)]
    assert c.size == 32 * 48
    assert decompose(noise(200, 200), bank, 6, "zero").size < 1.1 * 200**2


@pytest.mark.parametrize(("name", "dimension"), [("dhrs-2.16", 3), ("dhrs-2.18", 2), ("ps-4.5", 2), LONG])
def test_a_tensor_product_has_the_coefficients_of_the_separable_transform(name, dimension):
    bank, x = BANKS[name], noise(37, 50) if dimension == 2 else noise(5, 6, 7)
    whole = tensor_product(bank, dimension)
    channels = list(product(range(len(bank.analysis)), repeat=dimension))
    for mode, undecimated in product(MODES, (False, True)):
        got, wanted = (decompose(x, b, 2, mode, undecimated) for b in (whole, bank))
        assert error(got.to_vector(), wanted.to_vector()) < 1e-13
        assert all(band.shape == wanted.details[j, *channels[i]].shape for (j, i), band in got.details.items())
        assert error(reconstruct(got.threshold(0.5)), reconstruct(wanted.threshold(0.5))) < 1e-9


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("dtype", ["f4", "c16"])
def test_other_axes_are_a_batch(mode, dtype):
    bank = random_lattice_bank(QUINCUNX, None if mode == "symmetric" else "lopsided")
    x = (noise(9, 2, 12, 3) + (1j * noise(9, 2, 12, 3, seed=1) if dtype == "c16" else 0)).astype(dtype)
    c, one = decompose(x, bank, 2, mode, axes=(2, 0)), decompose(x[:, 1, :, 2].T, bank, 2, mode)
    assert all(error(band[:, 1, :, 2].T, one.details[key]) < 1e-6 for key, band in c.details.items())
    assert reconstruct(c).dtype == dtype and error(reconstruct(c), x) < 1e-5


def test_large_arrays_are_cut_into_chunks():
    x = noise(2, 300, 301)
    check(x, decompose(x, random_lattice_bank(QUINCUNX), 1, "zero", axes=(1, 2)))


@each_matrix
def test_symmetric_mode_sees_no_jump_at_the_edges(matrix):
    c = decompose(np.ones_like(picture(matrix)), directional_haar(matrix), 3, "symmetric")
    assert max(abs(band).max() for band in c.details.values()) < 1e-13


def test_theta_is_undone_in_symmetric_mode_or_the_obstacle_is_named():
    x, even = noise(37, 50), random_lattice_bank(QUINCUNX, "even")
    check(x, decompose(x, even, 3, "symmetric", undecimated=True))
    with pytest.raises(InputError, match="staggers the samples; use periodic or zero"):
        reconstruct(decompose(x, even, 2, "symmetric"))
    with pytest.raises(InputError, match="not even in each variable"):
        reconstruct(decompose(x, random_lattice_bank(QUINCUNX, "lopsided"), 1, "symmetric"))


def test_a_zero_of_theta_is_found_between_grid_points():
    across, down = (
        Multivariate({(-1, 0): 7, (0, 0): -3, (1, 0): 7}, 2),
        Multivariate({(0, -1): 5, (0, 0): 2, (0, 1): 5}, 2),
    )
    theta, bank = across * across + down * down, random_lattice_bank(QUINCUNX)
    assert theta_vanishes(replace(bank, theta=filter_of(theta / theta(1))))
    assert not theta_vanishes(replace(bank, theta=filter_of((theta + 0.01) / theta(1))))


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ((20,), {}, "takes 2 axes, and the signal has 1$"),
        ((20, 20, 3), {}, "the signal has 3; name them in axes"),
        ((20, 20), {"axes": 0}, "axes names 1"),
        ((16, 40), {"levels": 9}, "length 16 takes 8"),
    ],
)
def test_bad_input_is_named(shape, options, cause):
    with pytest.raises(InputError, match=cause):
        decompose(np.ones(shape), directional_haar(QUINCUNX), **options)


def test_a_period_far_larger_than_the_picture_is_refused_and_other_modes_go_deeper():
    bank = directional_haar(MATRICES["sqrt5"])
    with pytest.raises(InputError, match="level 7's lattice repeats only in a box of 78125 x 78125"):
        decompose(np.zeros((512, 512)), bank, 7)
    check(x := noise(30, 30), decompose(x, bank, 5, "zero"))
