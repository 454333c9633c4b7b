import copy
from dataclasses import replace

import numpy as np
import pytest
import pywt.data
from scipy.sparse.linalg import lsqr

import designer
from designer import Bank, Filter, InputError, Pair

RANDOM = np.random.default_rng(0)


def moved(f, steps):
    return Filter(f.start + steps, f.taps)


def with_second_tree(pair, lowpass_steps, highpass_steps, sign=""):
    first, second = pair.trees
    [high] = second.highpass
    high = Filter(high.start + highpass_steps, [f"{sign}({tap})" for tap in high.taps])
    return Pair((first, Bank(moved(second.lowpass, lowpass_steps), (high,))))


@pytest.mark.quick(name=["pair-3-10"])
@pytest.mark.parametrize("name", ["pair-3-10", "pair-dd-2-10"])
@pytest.mark.parametrize("mode", ["periodic", "symmetric", "zero"])
@pytest.mark.parametrize("shape", [(1,), (101,), (37, 22), (9, 13, 11)])
def test_any_size_comes_back_and_the_adjoint_holds(name, mode, shape):
    x = RANDOM.normal(size=shape)
    c = designer.decompose(x, name, 2 if len(shape) == 3 else 3, mode)
    assert all(band.dtype == complex for band in c.details.values()) and c.lowpass.dtype == float
    assert abs(designer.reconstruct(c) - x).max() < 1e-13
    other = c.with_vector(RANDOM.normal(size=c.size))
    assert c.to_vector() @ other.to_vector() == pytest.approx(np.vdot(x, designer.adjoint(other)), abs=1e-11)


def test_tight_trees_keep_the_energy():
    x = RANDOM.normal(size=(32, 16, 8))
    assert np.linalg.norm(designer.decompose(x, "pair-dd-2-10").to_vector()) == pytest.approx(np.linalg.norm(x))


def test_settings_by_axis_and_a_batch():
    x = RANDOM.normal(size=(21, 3, 40)).astype(np.float32)
    c = designer.decompose(x, "pair-2-8", levels=(3, 1), mode=("symmetric", "periodic"), axes=(2, 0))
    assert {band.dtype.name for band in c.details.values()} == {"complex64"}
    assert designer.reconstruct(c).dtype == np.float32
    assert abs(designer.reconstruct(copy.deepcopy(c)) - x).max() < 1e-5
    assert c.frequencies().keys() == c.norms().keys() == c.details.keys()


def energy_swing(bank, mode="periodic"):
    energies = []
    for shift in range(16):
        pulse = np.roll(np.repeat([0.0, 1, 1, 0], 512), shift)
        details = designer.decompose(pulse, bank, 4, mode).details
        energies.append(sum(np.sum(abs(band) ** 2) for key, band in details.items() if key[0] == 4))
    return np.ptp(energies) / np.mean(energies)


@pytest.mark.parametrize("mode", ["periodic", "symmetric"])
@pytest.mark.parametrize("name", ["pair-4-16", "pair-dd-2-10"])
def test_the_energy_of_a_level_hardly_moves_with_a_step(name, mode):
    pair = designer.load(name)
    swing = energy_swing(pair, mode)
    assert swing < 0.05 and swing == pytest.approx(pair.properties["swing"], abs=0.0005)
    assert energy_swing(pair.trees[0], mode) > 5 * swing


def test_offsets_and_signs_that_keep_the_leakage_keep_the_transform():
    pair = designer.load("pair-3-10")
    x = RANDOM.normal(size=(32, 32))
    expected = designer.decompose(x, pair).to_vector()
    for variant in (with_second_tree(pair, 3, -3), with_second_tree(pair, -2, 2, "-")):
        assert (variant.leakage, variant.properties["swing"]) == (pair.leakage, pair.properties["swing"])
        assert designer.decompose(x, variant).to_vector() == pytest.approx(expected)
    swapped = Pair(pair.trees[::-1])
    assert energy_swing(swapped) == pytest.approx(swapped.properties["swing"], abs=0.005)
    assert swapped.properties["swing"] == pair.properties["swing"]


@pytest.mark.quick(dimension=[1, 2])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_wave_lands_in_the_band_that_states_its_frequency(dimension):
    shape = (40,) * dimension
    frequencies = designer.decompose(np.zeros(shape), "pair-3-10", 3).frequencies()
    keys = [key for key in frequencies if key[0] == 2]
    for key in keys[:: 1 + 4 * (dimension == 3)]:
        cycles = np.round(40 * np.array(frequencies[key])) / 40
        c = designer.decompose(np.cos(2 * np.pi * np.tensordot(cycles, np.indices(shape), 1)), "pair-3-10", 2)
        assert max(c.details, key=lambda other: np.linalg.norm(c.details[other])) == key
        # The phase advances with the wave along the first axis.
        band = c.details[key].reshape(10, -1)[:, 0]
        assert band[1] / band[0] == pytest.approx(np.exp(8j * np.pi * cycles[0]), abs=0.2)


def test_an_edge_lands_in_the_band_that_states_its_angle():
    rows, columns = np.indices((128, 128)) - 64
    window = np.exp(-((np.hypot(rows, columns) / 40) ** 4))
    angles = designer.decompose(window, "pair-4-12").orientations()
    assert len({angle for key, angle in angles.items() if key[0] == 3}) == 6
    for degrees in range(15, 180, 30):
        # Above the line that rises at this angle, as a picture is shown.
        height = -rows * np.cos(np.radians(degrees)) - columns * np.sin(np.radians(degrees))
        details = designer.decompose(window * np.tanh(height), "pair-4-12").details
        strongest = max((key for key in details if key[0] == 3), key=lambda key: np.linalg.norm(details[key]))
        assert abs(angles[strongest] - degrees) < 10


def test_the_norms_are_those_of_the_atoms():
    W = designer.operator("pair-dd-2-10", (48, 48), levels=2)
    c = W.coefficients(np.zeros(W.shape[0]))
    for key, norm in list(c.norms().items())[::5]:
        energy = 0
        for unit in (1, 1j):
            c.details[key][5, 5] = unit
            energy += np.sum(designer.adjoint(c) ** 2)
        c.details[key][5, 5] = 0
        assert norm == pytest.approx(energy**0.5)


@pytest.mark.quick(shape=[(13,)])
@pytest.mark.parametrize("shape", [(13,), (45, 31)])
def test_the_operator_is_the_transform(shape):
    x = RANDOM.normal(size=shape)
    W = designer.operator("pair-2-8", shape, mode="symmetric")
    c = designer.decompose(x, "pair-2-8", mode="symmetric")
    vector = W @ x.ravel()
    assert vector == pytest.approx(c.to_vector())
    assert W.coefficients(vector).to_vector() == pytest.approx(vector)
    assert W.H @ vector == pytest.approx(designer.adjoint(c).ravel())
    assert W.inverse(np.outer(vector, [1, 2j])) == pytest.approx(np.outer(x, [1, 2j]))
    assert W @ np.outer(x, [1, 2j]) == pytest.approx(np.outer(vector, [1, 2j]))
    assert lsqr(W, vector, atol=1e-10, btol=1e-10)[0] == pytest.approx(x.ravel(), abs=1e-6)


def test_the_components_sum_to_the_signal():
    x = RANDOM.normal(size=(33, 20))
    assert sum(designer.components(x, "pair-2-8", mode="symmetric")) == pytest.approx(x)


def test_a_pair_denoises_better_than_its_tree():
    clean = pywt.data.camera()[100:229, 200:331].astype(float)
    noisy = clean + 25 * RANDOM.normal(size=clean.shape)
    pair = designer.load("pair-3-10")
    for rule in ("bivariate", "soft", "hard"):
        errors = [np.std(designer.denoise(noisy, bank, 25, rule=rule) - clean) for bank in (pair, pair.trees[0])]
        assert errors[0] < 0.95 * errors[1]


def test_trees_with_dual_filters_come_back():
    trees = (designer.load("bior2.2"), designer.load("bior3.3"))
    x = RANDOM.normal(size=(19, 24))
    with pytest.warns(Warning, match="far from a Hilbert pair"):
        poor = Pair((trees[0], replace(trees[0], name="again")))
        assert designer.reconstruct(designer.decompose(x, poor, mode="symmetric")) == pytest.approx(x)
    first, second = trees
    highpass, dual_highpass = ([moved(side[1], -2)] for side in (second.synthesis, second.analysis))
    near = Pair((first, replace(second, highpass=highpass, dual_highpass=dual_highpass)))
    assert near.leakage < 0.02 < near.properties["dual_leakage"][0]
    for mode in ("periodic", "symmetric"):
        with pytest.warns(Warning, match="the leakage is 2e-01"):
            assert designer.reconstruct(designer.decompose(x, near, mode=mode)) == pytest.approx(x)


@pytest.mark.parametrize(
    ("signal", "options", "cause"),
    [
        (np.ones(8) * 1j, {}, "real signals"),
        (np.ones(8), {"undecimated": True}, "always decimated"),
        (np.ones((8,) * 4), {}, "at most 3 axes"),
        (np.ones((8, 8)), {"levels": (1, 0)}, "at least one level"),
        (np.ones((8, 8)), {"bank": ("pair-2-8", "haar")}, "a single bank is needed"),
    ],
)
def test_what_a_pair_cannot_do_is_said(signal, options, cause):
    with pytest.raises(InputError, match=cause):
        designer.decompose(signal, **{"bank": "pair-2-8"} | options)


@pytest.mark.quick(shape=[(19, 22)])
@pytest.mark.parametrize("mode", ["periodic", "symmetric"])
@pytest.mark.parametrize("shape", [(37,), (19, 22), (9, 8, 11)])
def test_the_layer_is_the_transform(shape, mode):
    torch = pytest.importorskip("torch")
    from designer.nn import Transform

    x = torch.tensor(RANDOM.normal(size=(2, 1, *shape)), requires_grad=True)
    layer = copy.deepcopy(Transform("pair-3-10", levels=2, dimension=len(shape), mode=mode))
    lowpass, details = layer(x)
    for signal in (x, x.detach().numpy()):
        c = designer.decompose(signal, "pair-3-10", 2, mode, axes=range(2, x.ndim))
        assert torch.allclose(lowpass, torch.as_tensor(c.lowpass))
        bands = [torch.as_tensor(c.details[key]) for key in sorted(c.details) if key[0] == 2]
        assert torch.allclose(details[1], torch.stack(bands, 2))
        assert torch.allclose(torch.as_tensor(designer.reconstruct(c)), x)
    back = layer.inverse(lowpass, details, shape)
    assert abs(back - x).max() < 1e-12
    back.square().sum().backward()
    assert torch.allclose(x.grad, 2 * x)
    assert layer.penalty() < 1e-12
    with pytest.raises(InputError, match="cannot be learned"):
        Transform("pair-3-10", learn=True)


@pytest.mark.parametrize("name", ["pair-8-32", "pair-dd-2-10"])
@pytest.mark.parametrize("mode", ["periodic", "symmetric"])
def test_an_impulse_shows_where_the_positions_say(name, mode):
    impulse = np.zeros((256, 200))
    impulse[131, 90] = 1
    coefficients = designer.decompose(impulse, name, 3, mode)
    for key, (rows, columns) in coefficients.positions().items():
        energy = abs(coefficients.details[key]) ** 2
        centre = np.average(rows, weights=energy.sum(axis=1)), np.average(columns, weights=energy.sum(axis=0))
        assert np.allclose(centre, (131, 90), rtol=0, atol=2 ** key[0] / 2)


def test_a_pair_for_each_axis_is_told_to_be_one():
    with pytest.raises(InputError, match="give it once"):
        designer.decompose(np.ones((8, 8)), ("pair-2-8", "pair-2-8"))
