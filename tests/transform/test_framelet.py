from dataclasses import replace

import numpy as np
import pytest
import pywt
from flint import fmpq, fmpq_poly
from transform_banks import BANKS, STARLET, error, noise

from designer.algebra.laurent import Laurent, box
from designer.banks.bank import bank_of, residual, symbols, theta_of
from designer.banks.filter import Filter
from designer.catalog.load import load
from designer.catalog.query import Query, find
from designer.catalog.store import shipped
from designer.errors import InputError
from designer.formats.read import read_banks
from designer.transform.boundaries import MODES
from designer.transform.exactness import theta_vanishes
from designer.transform.framelet import adjoint, decompose, reconstruct

VANISHING = {"dh-5.1", "dh-5.5"}
HAT = BANKS["dhrs-2.16"]


def completed(lowpass, dual_lowpass, theta, d):
    """A valid bank from any two low-pass filters and any theta: each phase's own channel takes what is left over."""
    weighted = theta.upsample(d) * dual_lowpass
    deltas = [Laurent([1], p) for p in range(d)]
    parts = [part.upsample(d).adjoint() for part in lowpass.phases(d)]
    duals = [theta.shift(p) / d - part * weighted for p, part in enumerate(parts)]
    return bank_of([lowpass, *deltas], d, theta, [dual_lowpass, *duals])


def random_bank(seed):
    """No symmetry, offsets far from 0, and a lopsided theta with zeros on both sides of the unit circle."""
    rng = np.random.default_rng(seed)
    d = int(rng.integers(2, 6))

    def mask():
        taps = [int(tap) for tap in rng.integers(1, 9, rng.integers(2, 14))]
        return Laurent(taps) / sum(taps)

    theta = Laurent([1])
    for _ in range(rng.integers(0, 4)):
        factor = Laurent([3, int(rng.choice([-2, -1, 1, 2]))][:: rng.choice([1, -1])])
        theta = theta * factor / factor(1)
    bank = completed(mask().shift(int(rng.integers(-3, 4))), mask(), theta.shift(int(rng.integers(-2, 3))), d)
    lag, common = (int(n) for n in rng.integers(-3000, 3000, 2))
    shifts = [common + d * int(n) for n in rng.integers(-3000, 3000, d + 1)]
    lags = [(1 - d) * lag, *[lag] * d]
    synthesis = [f.shift(n) for f, n in zip(symbols(bank.synthesis), shifts, strict=True)]
    analysis = [g.shift(n + m) for g, n, m in zip(symbols(bank.analysis), shifts, lags, strict=True)]
    return bank_of(synthesis, d, theta_of(bank).shift(lag), analysis)


@pytest.mark.parametrize("name", sorted(BANKS.keys() - VANISHING))
def test_the_papers_banks_reconstruct(name):
    bank = BANKS[name]
    for x in (noise(9), noise(1000), noise(7, 10)):
        for mode in MODES:
            for undecimated in (False, True):
                back = reconstruct(decompose(x, bank, 2, mode, undecimated))
                assert error(back, x) < max(1e-12, 1000 * float(residual(bank)))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("undecimated", [False, True])
def test_any_valid_bank_reconstructs_any_length_and_has_a_true_adjoint(seed, undecimated):
    bank = random_bank(seed)
    assert float(residual(bank)) < 1e-40
    for mode in MODES:
        for shape, levels in (((1,), 3), ((2,), 2), ((5,), 3), ((131,), 3), ((4, 7), 1)):
            x = noise(*shape)
            c = decompose(x, bank, levels, mode, undecimated)
            assert error(reconstruct(c), x) < 1e-10
            other = noise(c.size, seed=1)
            scale = np.linalg.norm(c.to_vector()) * np.linalg.norm(other)
            assert abs(c.to_vector() @ other - np.vdot(x, adjoint(c.with_vector(other)))) < 1e-13 * scale


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("lopsided", [False, True])
def test_a_theta_of_wide_range_costs_few_digits(mode, lopsided):
    theta = Laurent([fmpq(16), fmpq(-15)]) ** 2 if lopsided else Laurent.from_y(fmpq_poly([1, 1]) ** 10)
    x = noise(200)
    assert error(reconstruct(decompose(x, completed(box(2) ** 10, box(2) ** 10, theta, 2), 2, mode)), x) < 1e-10


@pytest.mark.parametrize("name", sorted(VANISHING))
def test_a_vanishing_theta_decomposes_but_does_not_reconstruct(name):
    c = decompose(noise(32), BANKS[name])
    assert adjoint(c).shape == (32,)
    with pytest.raises(InputError, match="exact reconstruction is impossible"):
        reconstruct(c)


def test_a_zero_of_theta_is_found_between_grid_points():
    theta = Laurent([7, -3, 7]) ** 2 / 121
    with pytest.raises(InputError, match="impossible"):
        reconstruct(decompose(noise(32), completed(box(2), box(2), theta, 2)))


@pytest.mark.parametrize("name", ["dhrs-2.17", "dhrs-2.20", "ps-4.5"])
@pytest.mark.parametrize(
    ("shape", "mode", "undecimated"),
    [((64,), "periodic", False), ((8, 16), "periodic", False), ((37,), "periodic", True), ((37,), "zero", False)],
)
def test_tight_banks_keep_energy(name, shape, mode, undecimated):
    x = noise(*shape)
    c = decompose(x, BANKS[name], 3, mode, undecimated)
    assert np.linalg.norm(c.to_vector()) == pytest.approx(np.linalg.norm(x), rel=1e-12)
    assert error(adjoint(c), x) < 1e-12


@pytest.mark.parametrize("name", ["haar", "db2", "db3", "db4", "sym5", "coif2", "bior2.2", "bior3.5", "bior4.4"])
@pytest.mark.parametrize(("mode", "theirs"), [("periodic", "periodization"), ("symmetric",) * 2, ("zero",) * 2])
def test_coefficients_are_those_of_pywavelets(name, mode, theirs):
    [bank] = read_banks(name)
    for x in (noise(128), noise(101), noise(91, 96)):
        c = decompose(x, bank, 3, mode)
        lowpass, *details = pywt.wavedecn(x, name, theirs, 3)
        assert error(c.lowpass, lowpass) < 1e-10
        for level, bands in zip((3, 2, 1), details, strict=True):
            for letters, band in bands.items():
                assert error(c.details[level, *map("ad".index, letters)], band) < 1e-10


@pytest.mark.parametrize("name", ["db2", "db3", "bior4.4"])
def test_undecimated_coefficients_are_those_of_pywavelets(name):
    x, wavelet = noise(64), pywt.Wavelet(name)
    c = decompose(x, read_banks(name)[0], 3, undecimated=True)
    for level, (_, band) in zip((3, 2, 1), pywt.swt(x, wavelet, 3), strict=True):
        assert error(c.details[level, 1], band / 2 ** (level / 2)) < 1e-10


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("undecimated", [False, True])
@pytest.mark.parametrize("shape", [(3, 50_000, 1), (2, 3000, 3), (700, 40, 2), (2, 40, 5000), (1, 900, 40)])
def test_chunks_and_layouts_agree_with_a_single_line(mode, undecimated, shape):
    x = noise(*shape)
    c = decompose(x, HAT, 2, mode, undecimated, axes=-2)
    line = decompose(x[-1, :, -1], HAT, 2, mode, undecimated)
    assert all(error(band[-1, :, -1], line.details[key]) < 1e-13 for key, band in c.details.items())
    assert error(reconstruct(c), x) < 1e-13


def test_keys_follow_the_order_of_the_axes():
    x = np.asfortranarray(noise(6, 5, 9))[::-1]
    c, swapped = (decompose(x, BANKS["dhrs-2.18"], 2, "symmetric", axes=axes) for axes in ((0, 2), (2, 0)))
    assert error(c.details[2, 1, 2], swapped.details[2, 2, 1]) < 1e-13
    assert error(reconstruct(swapped), x) < 1e-13


@pytest.mark.parametrize("name", ["dhrs-2.16", "dhrs-2.19"])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("given", "kept"), [("f4", "f4"), ("f2", "f4"), ("u1", "f8"), (">f8", "f8"), ("c8", "c8"), ("c16", "c16")]
)
def test_precision_is_kept(name, mode, given, kept):
    x = (abs(noise(12, 21)) * 20 * (1 + 2j if given[0] == "c" else 1)).astype(given)
    c = decompose(x, BANKS[name], mode=mode)
    back = reconstruct(c)
    assert c.to_vector().dtype == back.dtype == adjoint(c).dtype == np.dtype(kept)
    assert error(back, x.astype(kept)) < 100 * np.finfo(kept).eps


def test_symmetric_mode_sees_no_jump_at_the_ends():
    c = decompose(np.ones(50), BANKS["dhrs-2.19"], mode="symmetric")
    assert max(abs(band).max() for band in c.details.values()) < 1e-13


def test_a_filter_of_zeros_gives_a_band_of_zeros():
    c = decompose(x := noise(20), replace(HAT, highpass=(*HAT.highpass, Filter(0, ("0",)))), mode="zero")
    assert not c.details[1, 3].any()
    assert error(reconstruct(c.threshold(0)), x) < 1e-13


@pytest.mark.parametrize("undecimated", [False, True])
@pytest.mark.parametrize("name", ["dhrs-2.19", "dh-5.4"])
def test_norms_are_those_of_the_analysis_atoms(name, undecimated):
    c = decompose(np.zeros((216, 216)), BANKS[name], 2, undecimated=undecimated)
    c.details[2, 0, 1][3, 4] = 1
    assert np.linalg.norm(adjoint(c)) == pytest.approx(c.norms()[2, 0, 1], rel=1e-12)


@pytest.mark.parametrize("rule", ["soft", "hard"])
def test_thresholding_is_that_of_pywavelets_and_leaves_the_original(rule):
    c = decompose(noise(64), HAT)
    before = c.to_vector()
    for scaled, limit in ((False, 0.7), (True, 0.7 * c.norms()[2, 1])):
        assert np.allclose(c.threshold(0.7, rule, scaled).details[2, 1], pywt.threshold(c.details[2, 1], limit, rule))
    c.copy().details[1, 1][:] = 0
    c.threshold(1).lowpass[:] = 0
    assert np.array_equal(c.to_vector(), before)


@pytest.mark.parametrize(
    ("signal", "options", "cause"),
    [
        ([1, np.nan, 2], {}, r"NaN or infinity at index \[1\]"),
        ([], {}, "empty"),
        (np.zeros((4, 0)), {}, "empty"),
        (3.0, {}, "single number"),
        (["a", "b"], {}, "must hold numbers"),
        ([[1, 2], [3]], {}, "rectangular"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "masked"),
        (np.ones(16), {"levels": 5}, "too many levels"),
        (np.ones(16), {"levels": 0}, "levels must"),
        (np.ones(16), {"levels": 1.5}, "levels must"),
        (np.ones(16), {"mode": "mirror"}, "mode must"),
        (np.ones(16), {"axes": 1}, "axes must"),
        (np.ones((4, 4)), {"axes": (1, -1)}, "twice"),
        (np.ones((1,) * 25), {}, "fewer levels or axes|coefficients"),
    ],
)
def test_bad_input_is_named(signal, options, cause):
    with pytest.raises(InputError, match=cause):
        decompose(signal, HAT, **options)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda details: details.pop((1, 2)), r"\(1, 2\) is missing"),
        (lambda details: details.update({(9, 1): 0}), "is not a band"),
        (lambda details: details.update({(1, 1): np.zeros(3)}), r"shape \(8,\)"),
        (lambda details: details[2, 1].fill(np.nan), "NaN"),
    ],
)
def test_bad_edits_are_named(edit, cause):
    c = decompose(noise(16), HAT)
    edit(c.details)
    with pytest.raises(InputError, match=cause):
        reconstruct(c)


def test_an_invalid_bank_warns():
    with pytest.warns(UserWarning, match="not valid"):
        reconstruct(decompose(noise(16), replace(HAT, highpass=HAT.highpass[:1])))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mode", MODES)
def test_the_starlet_is_exact_undecimated_and_warns_only_when_decimated(mode):
    x = noise(37, 50)
    assert error(reconstruct(decompose(x, STARLET, 3, mode, undecimated=True)), x) < 1e-13
    with pytest.warns(UserWarning, match="valid only undecimated"):
        reconstruct(decompose(x, STARLET, 3, mode))
    with pytest.warns(UserWarning, match="not valid"):
        reconstruct(decompose(x, replace(STARLET, highpass=(Filter(1, ("1",)),)), 3, mode, undecimated=True))


def test_a_sample_of_the_shipped_catalog_reconstructs():
    ids = sorted(row["id"] for row in find([shipped()], Query()) if row["dimension"] == 1)
    banks = [bank for bank in map(load, ids[:: len(ids) // 30]) if not theta_vanishes(bank)]
    assert len(banks) > 20
    for bank in banks:
        for mode in MODES:
            for x in (noise(9), noise(1000), noise(7, 10)):
                assert error(reconstruct(decompose(x, bank, 2, mode)), x) < max(1e-10, 100 * float(residual(bank)))
