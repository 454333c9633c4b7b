from itertools import product

import numpy as np
import pytest
from scipy.signal import lfilter
from transform_banks import allpass_pair, butterworth, error, noise, random_rational_bank

from designer.banks.bank import residual
from designer.transform.boundaries import MODES
from designer.transform.framelet import adjoint, decompose, reconstruct

RATIONAL = {
    "butterworth 2": lambda: butterworth(2),
    "butterworth 8": lambda: butterworth(8),
    "butterworth 14": lambda: butterworth(14),
    "all-pass": lambda: allpass_pair((9, 10)),
    **{f"random {seed}": lambda seed=seed: random_rational_bank(seed) for seed in range(4)},
}


@pytest.mark.parametrize("name", RATIONAL)
def test_any_length_comes_back_and_the_adjoint_is_true(name):
    bank = RATIONAL[name]()
    assert float(residual(bank)) < 1e-40
    for mode, undecimated, shape in product(MODES, (False, True), ((1,), (101,), (1000,), (37, 50))):
        # With the tails of a sharp filter these would take seconds.
        if mode == "zero" and name in ("butterworth 14", "all-pass") and shape != (101,):
            continue
        x = noise(*shape)
        c = decompose(x, bank, 3 if x.ndim == 1 else 1 if mode == "zero" else 2, mode, undecimated)
        assert error(reconstruct(c), x) < 1e-10
        other = noise(c.size, seed=1)
        scale = np.linalg.norm(c.to_vector()) * np.linalg.norm(other)
        assert abs(c.to_vector() @ other - np.vdot(x, adjoint(c.with_vector(other)))) < 1e-13 * scale


@pytest.mark.parametrize("name", ["butterworth 8", "all-pass"])
@pytest.mark.parametrize(
    ("shape", "mode", "undecimated"),
    [((8, 16), "periodic", False), ((101,), "periodic", True), ((101,), "zero", False), ((101,), "zero", True)],
)
def test_tight_banks_keep_energy(name, shape, mode, undecimated):
    x = noise(*shape)
    c = decompose(x, RATIONAL[name](), 3, mode, undecimated)
    assert np.linalg.norm(c.to_vector()) == pytest.approx(np.linalg.norm(x), rel=1e-12)
    assert error(adjoint(c), x) < 1e-12


@pytest.mark.parametrize(("mode", "padding"), [("periodic", "wrap"), ("symmetric", "symmetric"), ("zero", "constant")])
@pytest.mark.parametrize("step", [1, 2])
def test_a_band_is_a_run_of_scipys_recursive_filter_on_the_extension(mode, padding, step):
    bank, x = allpass_pair((1, 3)), noise(30)
    above, below = bank.lowpass.numerator.to_numpy(), bank.lowpass.denominator.to_numpy()
    # Analysis correlates, which is filtering backward in time.
    filtered = lfilter(above, below, np.pad(x, 300, padding)[::-1])[::-1] * step**0.5
    band = decompose(x, bank, 1, mode, undecimated=step == 1).lowpass
    assert len(band) * step in {"periodic": [30], "symmetric": [60], "zero": range(60, 150)}[mode]
    assert min(error(filtered[i::step][: len(band)], band) for i in range(200, 310)) < 1e-11


def test_symmetric_mode_sees_no_jump_at_the_ends_and_magnifies_no_error_there():
    c = decompose(np.ones(51), butterworth(10), 5, "symmetric")
    assert max(abs(band).max() for band in c.details.values()) < 1e-12
    assert abs(reconstruct(c.with_vector(noise(c.size)))).max() < 5


@pytest.mark.parametrize("undecimated", [False, True])
def test_norms_are_those_of_the_analysis_atoms(undecimated):
    c = decompose(np.zeros(1024), butterworth(4), 3, undecimated=undecimated)
    c.details[3, 2][5] = 1
    assert np.linalg.norm(adjoint(c)) == pytest.approx(c.norms()[3, 2], rel=1e-10)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("dtype", ["f4", "c8"])
def test_precision_is_kept(mode, dtype):
    x = (noise(3, 40, 2) * (1 + 2j if dtype == "c8" else 1)).astype(dtype)
    c = decompose(x, butterworth(4), mode=mode, axes=1)
    assert c.to_vector().dtype == reconstruct(c).dtype == adjoint(c).dtype == dtype
    assert error(reconstruct(c), x) < 1e-5
