import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from transform_banks import BANKS, KINDS, QUINCUNX, error, noise, random_lattice_bank

import designer
from designer import InputError, adjoint, decompose, operator, reconstruct
from designer.transform.boundaries import MODES

torch = pytest.importorskip("torch")

HAT = BANKS["dhrs-2.16"]
each_kind = pytest.mark.parametrize("kind", KINDS)
each_mode = pytest.mark.parametrize(("mode", "undecimated"), list(product(MODES, (False, True))))


def agree(x, bank, *options, tolerance=1e-11, **named):
    got, wanted = (decompose(signal, bank, *options, **named) for signal in (torch.from_numpy(x), x))
    other = noise(wanted.size, seed=1).astype(wanted.lowpass.dtype)
    for compute in (
        lambda c, _: c.to_vector(),
        lambda c, _: reconstruct(c.threshold(0.3)),
        lambda c, _: reconstruct(c.threshold(0.3, "hard", scaled=False)),
        lambda c, vector: adjoint(c.with_vector(vector)),
    ):
        tensor, array = compute(got, torch.from_numpy(other)), compute(wanted, other)
        assert tensor.numpy().dtype == array.dtype and error(tensor.numpy(), array) < tolerance


@each_kind
@each_mode
def test_torch_and_numpy_agree_on_a_batch(kind, mode, undecimated):
    bank, shape = KINDS[kind]()
    agree(noise(2, *shape, 3), bank, 2, mode, undecimated, range(1, len(shape) + 1))


@each_mode
def test_they_agree_on_a_lopsided_theta_and_on_large_images(mode, undecimated):
    agree(noise(23), BANKS["dh-5.4"], 2, mode, undecimated)
    agree(noise(70, 65), HAT, 3, mode, undecimated)
    if mode != "symmetric":
        agree(noise(9, 8), random_lattice_bank(QUINCUNX, "lopsided"), 3, mode, undecimated)


@each_kind
@pytest.mark.parametrize("dtype", ["f2", "f4", "u1", "c8", "c16"])
def test_types_are_those_of_numpy(kind, dtype):
    bank, shape = KINDS[kind]()
    agree((abs(noise(*shape)) * 20 * (1 + 2j if dtype[0] == "c" else 1)).astype(dtype), bank, 1, tolerance=1e-4)


@each_kind
@each_mode
def test_gradcheck(kind, mode, undecimated):
    bank, shape = KINDS[kind]()

    def everything(x, value):
        c = decompose(x, bank, 2, mode, undecimated)
        shrunk = c.threshold(value)
        return c.to_vector(), reconstruct(shrunk), adjoint(shrunk)

    torch.manual_seed(0)
    inputs = torch.tensor(noise(*shape), requires_grad=True), torch.tensor(0.3, dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(everything, inputs, fast_mode=True, check_forward_ad=True)
    assert torch.autograd.gradgradcheck(everything, inputs, fast_mode=True)


def test_bands_can_be_edited_in_place_and_complex_gradients_are_right():
    def edited(x):
        c = decompose(x, HAT, 2, "symmetric")
        c.details[1, 1][2:] = 0
        return reconstruct(c)

    assert torch.autograd.gradcheck(edited, torch.tensor(noise(7), requires_grad=True))
    assert torch.autograd.gradcheck(edited, torch.tensor(noise(7) + 1j * noise(7, seed=1), requires_grad=True))


@each_kind
@pytest.mark.parametrize("mode", MODES)
def test_tensors_stay_on_their_device(kind, mode):
    # The meta device holds no data, so a trip through the CPU would fail.
    bank, shape = KINDS[kind]()
    c = decompose(torch.empty(shape, device="meta"), bank, 2, mode).threshold(0.1).copy()
    for result in (reconstruct(c), adjoint(c)):
        assert (result.device.type, result.shape, result.dtype) == ("meta", shape, torch.float32)


def test_vmap_batches_it():
    x = torch.tensor(noise(3, 20))
    mapped = torch.vmap(lambda row: reconstruct(decompose(row, HAT).threshold(0.5)))(x)
    assert torch.allclose(mapped, reconstruct(decompose(x, HAT, axes=1).threshold(0.5)))


def test_bad_input_is_named():
    x = torch.ones(16, requires_grad=True)
    mixed = decompose(x, HAT)
    mixed.details[1, 1] = np.zeros(8)
    for call, cause in (
        (lambda: reconstruct(mixed), r"\(1, 1\) is an array, but the low-pass band is a tensor on cpu"),
        (lambda: decompose(torch.ones(0), HAT), "empty"),
        (lambda: decompose(torch.ones(16).to_sparse(), HAT), "dense"),
        (lambda: decompose([x, x], HAT), "stack them"),
        (lambda: decompose(x, HAT).threshold(torch.ones(2)), "threshold must"),
        (lambda: operator("haar", 16).inverse(x), "decompose and reconstruct take tensors"),
    ):
        with pytest.raises(InputError, match=cause):
            call()


def test_nothing_imports_torch():
    code = "import sys, designer as d; d.reconstruct(d.decompose([1, 2], 'haar')); d.operator('haar', 8)"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'torch' not in sys.modules"], check=True)


def test_learned_weights_and_tensors_are_read_as_arrays():
    haar = torch.tensor([[0.5, 0.5], [0.5, -0.5]])
    weights = torch.nn.Parameter(torch.einsum("ai,bj->abij", haar, haar).reshape(4, 1, 2, 2))
    for given in (weights, weights.bfloat16(), list(weights[:, 0]), {"weight": weights}):
        assert designer.load(given) == designer.load(weights.detach().numpy())
    assert designer.search(moments=1, lowpass=weights[0, 0], store=False).length == 2
    x = torch.linspace(0, 9, 64, requires_grad=True).sin()
    scores = [designer.compare("haar", baselines=[], signals=[y], trials=2).rows for y in (x, x.detach().numpy())]
    assert scores[0] == scores[1]
