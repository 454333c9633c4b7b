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


@each_kind
def test_vmap_and_jacfwd_go_over_a_threshold(kind):
    bank, shape = KINDS[kind]()
    c = decompose(torch.tensor(noise(*shape), dtype=torch.float32), bank, 2)

    def denoised(value):
        return reconstruct(c.threshold(value))

    values = torch.tensor([0.1, 0.4, 0.9])
    assert torch.allclose(torch.vmap(denoised)(values), torch.stack([denoised(value) for value in values]), atol=1e-5)
    forward, backward = (jacobian(denoised)(values[1]) for jacobian in (torch.func.jacfwd, torch.func.jacrev))
    assert forward.abs().max() > 0.01 and torch.allclose(forward, backward, atol=1e-5)


@pytest.mark.parametrize("rule", ["soft", "hard"])
def test_a_threshold_for_each_channel_broadcasts(rule):
    x = torch.tensor(noise(2, 3, 8, 8), dtype=torch.float32)
    c = decompose(x, HAT, 2, axes=(2, 3))
    values = torch.tensor([0.0, 0.5, 1.0], dtype=torch.float64).reshape(3, 1, 1)
    for given in (values, values.numpy()):
        y = reconstruct(c.threshold(given, rule))
        assert y.dtype == torch.float32
        for i in range(3):
            assert torch.allclose(y[:, i], reconstruct(c.threshold(i / 2, rule))[:, i], atol=1e-6)


@each_kind
@pytest.mark.parametrize("low", [torch.bfloat16, torch.float16])
def test_autocast_costs_no_digits(kind, low):
    for bank, shape in (KINDS[kind](), ("db4", (32, 32))):
        x = torch.tensor(noise(*shape), dtype=torch.float32)
        with torch.autocast("cpu", dtype=low):
            back = reconstruct(decompose(x, bank))
        assert torch.equal(back, reconstruct(decompose(x, bank)))
    assert error(back.numpy(), x.numpy()) < 1e-6


def test_taps_that_want_gradients_are_refused():
    taps = torch.nn.Parameter(torch.tensor([[0.5, 0.5], [0.5, -0.5]]))
    for given in (taps, 2 * taps, list(taps), {"weight": taps}, ("haar", taps)):
        with pytest.raises(InputError, match="learn=True"):
            decompose(torch.ones(8, 8), given)
    assert decompose(torch.ones(8), taps.detach()).bank.id == designer.load([[0.5, 0.5], [0.5, -0.5]]).id


@pytest.mark.filterwarnings("ignore::torch.jit.TracerWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["haar", "dhrs-2.19"])
def test_a_trace_takes_another_batch_and_refuses_another_size(name):
    bank = designer.load(name)

    def both(x):
        c = decompose(x, bank, 1, axes=(1, 2))
        return c.lowpass, reconstruct(c)

    traced = torch.jit.trace(both, torch.randn(2, 64, 64))
    x = torch.randn(3, 64, 64)
    torch.testing.assert_close(traced(x), both(x))
    for side in (80, 40):
        with pytest.raises(RuntimeError, match="split_with_sizes"):
            traced(torch.randn(2, side, side))


def test_a_compiled_round_trip_gives_the_input():
    @torch.compile(backend="aot_eager")
    def round_trip(x):
        return designer.reconstruct(designer.decompose(2 * x, "db4").threshold(0.0)) / 2

    for side in (32, 41):
        x = torch.randn(side, side, requires_grad=True)
        y = round_trip(x)
        torch.testing.assert_close(y, x)
        torch.testing.assert_close(torch.autograd.grad(y.sum(), x)[0], torch.ones_like(x))


def test_components_and_settings_by_axis_take_tensors():
    x, options = noise(19, 12), (("dhrs-2.19", "db2"), (3, 1), ("symmetric", "zero"))
    agree(x, *options)
    parts = designer.components(torch.from_numpy(x), *options)
    assert error(torch.stack(parts).numpy(), np.stack(designer.components(x, *options))) < 1e-12


def test_denoise_returns_a_tensor_of_the_same_type():
    x = torch.tensor(noise(20, 20)).cumsum(0).bfloat16()
    assert torch.equal(designer.denoise(x), torch.from_numpy(designer.denoise(x.float().numpy())).bfloat16())
    with pytest.raises(InputError, match="no gradients"):
        designer.denoise(x.requires_grad_())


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
        (lambda: decompose(np.ones(16), HAT).threshold(torch.ones(1)), "must not be a tensor"),
        (lambda: operator("haar", 16).inverse(x), "decompose and reconstruct take tensors"),
    ):
        with pytest.raises(InputError, match=cause):
            call()


def test_nothing_but_the_layer_imports_torch():
    calls = "d.reconstruct(d.decompose([1, 2], 'haar')); d.operator('haar', 8); d.denoise(range(9))"
    code = f"import sys, designer as d; from designer import *; {calls}; assert 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_learned_weights_and_tensors_are_read_as_arrays():
    haar = torch.tensor([[0.5, 0.5], [0.5, -0.5]])
    weights = torch.nn.Parameter(torch.einsum("ai,bj->abij", haar, haar).reshape(4, 1, 2, 2))
    for given in (weights, weights.bfloat16(), list(weights[:, 0]), {"weight": weights}):
        assert designer.load(given) == designer.load(weights.detach().numpy())
    assert designer.search(moments=1, lowpass=weights[0, 0], store=False).length == 2
    x = torch.linspace(0, 9, 64, requires_grad=True).sin()
    scores = [designer.compare("haar", baselines=[], signals=[y], trials=2).rows for y in (x, x.detach().numpy())]
    assert scores[0] == scores[1]
