import copy
import io
from itertools import product

import numpy as np
import pytest
from transform_banks import BANKS, QUINCUNX, STARLET, butterworth, directional_haar, noise, random_lattice_bank

import designer
from designer import InputError
from designer.transform.boundaries import MODES

torch = pytest.importorskip("torch")
Transform = designer.nn.Transform

HAT = BANKS["dhrs-2.16"]
SQRT3 = ((2, -1), (1, -2))
CASES = {
    "haar": ("haar", (9, 12), 2),
    "a frame": (HAT, (7, 5), 3),
    "long axes": ("db2", (67, 70), 2),
    "a dual pair": ("bior2.4", (131,), 4),
    "dilation 3": ("ps-4.5", (11, 80), 2),
    "one sample": ("db3", (1,), 3),
    "a volume": (HAT, (5, 4, 6), 2),
    "by axis": (("db2", HAT, "haar"), (9, 6, 5), (3, 0, 1)),
    "quincunx": (random_lattice_bank(QUINCUNX), (7, 10), 3),
    "sqrt3": (directional_haar(SQRT3), (8, 5), 2),
    "a plane and a line": ((directional_haar(QUINCUNX), "db2"), (5, 6, 7), (2, 2, 1)),
}
each_mode = pytest.mark.parametrize(("mode", "undecimated"), list(product(MODES, (False, True))))


@pytest.fixture(params=["direct", "as recorded"])
def both_ways(request, monkeypatch):
    """A recorded graph, and a GPU, take another way than the CPU does."""
    monkeypatch.setattr("designer.nn.chunks._STACK", 500)
    if request.param == "as recorded":
        monkeypatch.setattr("designer.nn.level.is_recording", lambda: True)
        monkeypatch.setattr("designer.transform.tensors.is_recording", lambda: True)


def close(got, wanted, tolerance=1e-11):
    torch.testing.assert_close(got, wanted, atol=tolerance, rtol=0)


def as_layer_gives(c):
    levels = sorted({key[0] for key in c.details})
    return c.lowpass, [torch.stack([c.details[key] for key in sorted(c.details) if key[0] == j], 2) for j in levels]


@each_mode
@pytest.mark.parametrize("case", CASES)
def test_it_is_the_transform_of_the_functions_with_their_gradients(case, mode, undecimated, both_ways):
    bank, sides, levels = CASES[case]
    layer = Transform(bank, levels, len(sides), mode, undecimated)
    x = torch.tensor(noise(2, 3, *sides), requires_grad=True)
    c = designer.decompose(x, bank, levels, mode, undecimated, range(2, x.ndim))
    lowpass, details = layer(x)
    close((lowpass, details), as_layer_gives(c))

    vector = torch.tensor(noise(c.size, seed=1), requires_grad=True)
    other = c.with_vector(vector)
    other_lowpass, other_details = as_layer_gives(other)
    close(torch.autograd.grad([lowpass, *details], x, [other_lowpass, *other_details])[0], designer.adjoint(other))
    got, wanted = layer.inverse(other_lowpass, other_details, sides), designer.reconstruct(other)
    close(got, wanted)
    close(*(torch.autograd.grad(y, vector, x, retain_graph=True) for y in (got, wanted)))

    longest = layer.inverse(lowpass, details)
    assert all(side >= given for side, given in zip(longest.shape, x.shape, strict=True))
    assert layer(longest)[1][0].shape == details[0].shape


@pytest.mark.parametrize("learn", [False, True])
def test_derivatives_of_every_sort(learn):
    layer = Transform("bior2.2", 2, mode=("symmetric", "periodic"), learn=learn).double()

    def bent(x):
        lowpass, details = layer(x)
        return layer.inverse(lowpass.sin(), [bands.square() for bands in details], x.shape)

    x = torch.tensor(noise(1, 2, 5, 7), requires_grad=True)
    assert torch.autograd.gradcheck(bent, x, fast_mode=True, check_forward_ad=True, check_batched_grad=True)
    assert torch.autograd.gradgradcheck(bent, x, fast_mode=True)
    close(torch.vmap(bent)(x), bent(x))
    close(torch.func.jacfwd(bent)(x), torch.autograd.functional.jacobian(bent, x))


@pytest.mark.parametrize("batch", [(), (1, 1), (0, 3), (2, 1, 3)])
@pytest.mark.parametrize("bank", ["db2", directional_haar(QUINCUNX)], ids=["db2", "quincunx"])
def test_any_batch_and_outputs_that_can_be_edited_in_place(batch, bank):
    layer, x = Transform(bank), torch.randn(*batch, 12, 8).mT.requires_grad_()
    lowpass, details = layer(x)
    assert lowpass.is_contiguous() and all(bands.is_contiguous() for bands in details)
    y = layer.inverse(lowpass.mul_(2), [bands.mul_(2) for bands in details]).div_(2)
    close(y, x, 1e-5)
    close(torch.autograd.grad(y.sum(), x)[0], torch.ones_like(x), 1e-5)


@pytest.mark.parametrize("low", [torch.bfloat16, torch.float16])
@pytest.mark.parametrize("learn", [False, True])
def test_low_precision_rounds_only_the_results(low, learn, both_ways):
    layer, x = Transform("db4", 1, learn=learn), torch.randn(2, 3, 16, 80)
    with torch.autocast("cpu", dtype=low):
        close(layer.inverse(*layer(x)), x, 3e-6)
        assert layer.penalty() < 1e-12
    wanted = layer(x.to(low).float())[0]
    layer.to(low)
    assert {buffer.dtype for buffer in layer.buffers()} == {low}
    lowpass, details = layer(x.to(low))
    assert lowpass.dtype == details[0].dtype == layer.inverse(lowpass, details).dtype == low
    torch.testing.assert_close(lowpass.float(), wanted, rtol=torch.finfo(low).eps, atol=1e-4)
    close(layer.double().inverse(*layer(x.double())), x.double(), 1e-14)


def test_it_follows_its_device_and_can_be_built_without_memory():
    layer = Transform("db2", mode="symmetric", learn=True).to("meta")
    x = torch.empty(2, 3, 9, 9, device="meta")
    assert layer.inverse(*layer(x), x.shape).shape == x.shape and layer.penalty().is_meta
    with pytest.raises(InputError, match="on cpu, but the layer is on meta"):
        layer(torch.ones(2, 3, 9, 9))
    with torch.device("meta"):
        lazy = Transform("db2")
    x = torch.randn(1, 1, 8, 8)
    close(lazy.to_empty(device="cpu")(x), Transform("db2")(x), 0)


def test_its_state_is_its_taps():
    fixed, x = Transform("db4"), torch.randn(1, 2, 16, 16)
    assert not list(fixed.parameters()) and "filters.0.sides.0.taps" in fixed.state_dict()
    other = Transform("sym4")
    other.load_state_dict(fixed.state_dict())
    close(other.double()(x.double()), fixed(x.double()), 1e-13)
    with torch.device("meta"):
        lazy = Transform("db4")
    lazy.load_state_dict(fixed.state_dict(), assign=True)
    close(lazy(x), fixed(x), 0)

    learned, fresh = (Transform("bior4.4", learn=True) for _ in range(2))
    for parameter in learned.parameters():
        torch.nn.init.normal_(parameter, std=0.01)
    torch.save(learned.state_dict(), file := io.BytesIO())
    fresh.load_state_dict(torch.load(io.BytesIO(file.getvalue())))
    torch.save(learned, whole := io.BytesIO())
    for same in (fresh, copy.deepcopy(learned), torch.load(io.BytesIO(whole.getvalue()), weights_only=False)):
        close(same(x), learned(x), 0)
    for side in learned.filters[0].sides:
        side.reset_parameters()
    close(learned(x), Transform("bior4.4")(x), 1e-5)


@pytest.mark.filterwarnings("error")
def test_a_bank_that_is_valid_only_undecimated():
    layer, x = Transform(STARLET, undecimated=True, learn=True), torch.randn(1, 1, 9, 9)
    close(layer.inverse(*layer(x)), x, 1e-5)
    assert layer.penalty() < 1e-12
    with pytest.warns(UserWarning, match="valid only undecimated") as caught:
        assert Transform(STARLET).penalty() > 0.1
    assert caught[0].filename == __file__


def test_a_pairs_layer_does_not_quote_the_shapes_of_its_trees():
    layer = designer.nn.Transform("pair-2-8", levels=1)
    with pytest.raises(designer.InputError, match=r"that the layer gives for a signal of \(20, 20\)"):
        layer.inverse(*layer(torch.randn(2, 9, 12)), (20, 20))


def test_bad_input_is_named():
    layer = Transform("haar")
    lowpass, details = layer(torch.ones(2, 3, 8, 8))
    for call, cause in (
        (lambda: Transform("dhrs-2.19"), "theta"),
        (lambda: Transform(butterworth(2)), "rational"),
        (lambda: Transform("haar", dimension=4), "1, 2 or 3"),
        (lambda: Transform(directional_haar(QUINCUNX), dimension=1), "dimension=2"),
        (lambda: Transform("haar", levels=(1, 2, 3)), "one for each axis"),
        (lambda: Transform(torch.nn.Parameter(torch.ones(2, 2))), "require gradients"),
        (lambda: Transform("haar", 5)(torch.ones(1, 1, 8, 8)), "too many levels"),
        (lambda: layer(np.ones((8, 8))), "must be a tensor"),
        (lambda: layer(torch.ones(8, 8, dtype=torch.uint8)), "floating-point"),
        (lambda: layer(torch.ones(8)), "at least 2 axes"),
        (lambda: layer(torch.ones(2, 0, 8)), "empty"),
        (lambda: layer.inverse(lowpass, details[:1]), "list of 2"),
        (lambda: layer.inverse(lowpass, details[::-1]), r"details\[1\] must have shape"),
        (lambda: layer.inverse(lowpass[:1], details), "must have shape"),
        (lambda: layer.inverse(lowpass, details, (10, 8)), r"for a signal of \(10, 8\)"),
        (lambda: layer.inverse(lowpass, details, (8,)), "last 2"),
        (lambda: layer.inverse(lowpass, details, (8.0, 8)), "whole numbers"),
    ):
        with pytest.raises(InputError, match=cause):
            call()
