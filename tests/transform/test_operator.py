import pickle
import warnings

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, lsqr
from transform_banks import BANKS, KINDS, QUINCUNX, STARLET, directional_haar, error, noise

import designer
from designer.errors import InputError
from designer.transform import operator
from designer.transform.boundaries import MODES

HAT = BANKS["dhrs-2.16"]


@pytest.fixture(params=["stored", "staged"])
def both_ways(request, monkeypatch):
    if request.param == "staged":
        monkeypatch.setattr(operator, "_SMALL", 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("undecimated", [False, True])
def test_it_is_the_transform_of_any_bank(kind, undecimated, both_ways):
    bank, shape = KINDS[kind]()
    for mode in MODES:
        x, W = noise(*shape), designer.operator(bank, shape, 2, mode, undecimated)
        c = designer.decompose(x, bank, 2, mode, undecimated)
        other = noise(c.size, seed=1)
        assert isinstance(W, LinearOperator) and W.shape == (c.size, x.size)
        assert error(W @ x.ravel(), c.to_vector()) < 1e-13
        assert error(W.H @ other, designer.adjoint(c.with_vector(other)).ravel()) < 1e-13
        assert error(W.inverse(other), designer.reconstruct(c.with_vector(other)).ravel()) < 1e-11
        assert all(error(band, c.details[key]) == 0 for key, band in W.coefficients(c.to_vector()).details.items())


@pytest.mark.parametrize("shape", [(12, 9), (70, 65)])
@pytest.mark.parametrize(
    ("own", "given", "kept"),
    [("f4", "f4", "f4"), ("f4", "u1", "f4"), ("f4", "f8", "f8"), ("f8", "c8", "c16"), ("c8", "f4", "c8")],
)
def test_types_and_columns(shape, own, given, kept):
    W = designer.operator(HAT, shape, 2, undecimated=True, dtype=own)
    columns = (abs(noise(W.shape[1], 3)) * 20 * (1 + 2j if given[0] == "c" else 1)).astype(given)
    c = W @ columns
    assert c.dtype == (W.H @ c).dtype == W.inverse(c).dtype == kept
    assert error(c[:, 1], W @ columns[:, 1]) < 1e-6 and (W @ columns[:, :1]).shape == (len(c), 1)
    assert error(W.T @ c, columns) < 1e-6 and error(W.inverse(c), columns) < 1e-6
    assert error(W.H.H @ columns, c) == 0


def test_scipy_solves_with_it_and_it_can_be_sent_to_a_worker():
    W, x = designer.operator("bior2.2", (20, 30, 3), mode="symmetric", axes=(0, 1)), noise(1800)
    assert error(lsqr(W, W @ x, atol=1e-10, btol=1e-10)[0], x) < 1e-7
    assert error(pickle.loads(pickle.dumps(W)) @ x, W @ x) == 0  # noqa: S301


def test_pylops_takes_it_as_it_is():
    import pylops

    W, x = designer.operator(directional_haar(QUINCUNX), (12, 10), undecimated=True), noise(120)
    identity = pylops.Identity(120)
    assert pylops.utils.dottest(W, rtol=1e-10) and pylops.utils.dottest(identity @ W.H, rtol=1e-10)
    assert error(pylops.VStack([identity, W]) @ x, np.append(x, W @ x)) == 0
    solved = pylops.optimization.sparsity.splitbregman(identity, x, [W], niter_outer=5, epsRL1s=[1e-3])[0]
    assert error(solved, x) < 1e-2
    assert error(W.H @ pylops.optimization.sparsity.fista(W.H, x, eps=1e-4, niter=5)[0], x) < 1e-2
    assert error((2 * W @ identity).H @ (W @ x), 2 * x) < 1e-13


def test_arithmetic_on_it_stays_fit_for_pylops():
    import pylops

    W, x, D = designer.operator(HAT, 16), noise(16), pylops.FirstDerivative(16)
    assert error(pylops.VStack([-W, W / 2]) @ x, np.append(-(W @ x), W @ x / 2)) < 1e-14
    for operator_, factor in ((-W, -1), (W / 2, 0.5), (W + W, 2), (W - 3 * W, -2), (W @ (W.H @ W) ** 2, 1)):
        assert error((operator_ @ D) @ x, factor * (W @ (D @ x))) < 1e-13
    assert error((W.H @ W - D) @ x, x - D @ x) < 1e-13


@pytest.mark.parametrize("length", [256, 4096])
def test_a_single_precision_operator_keeps_a_double_vectors_digits(length):
    single, double = (designer.operator("db4", length, dtype=dtype) for dtype in ("f4", "f8"))
    x = noise(length)
    assert error(single @ x, double @ x) < 1e-14
    assert error(single.H @ (double @ x), x) < 1e-14 and error(single.inverse(double @ x), x) < 1e-14


def test_results_do_not_share_memory_while_they_live():
    W, x = designer.operator(HAT, (100, 100), undecimated=True), noise(10**4)
    kept = W.coefficients(W @ x).details[1, 1, 1][5]
    wanted, address = kept.copy(), (W @ -x).ctypes.data
    second, third = W @ (2 * x), W @ (3 * x)
    assert second.ctypes.data == address and not np.shares_memory(second, third)
    assert np.array_equal(kept, wanted) and error(third, 1.5 * second) < 1e-14


def test_the_inverse_is_refused_or_warned_of_as_reconstruct_is():
    with pytest.raises(InputError, match="impossible"):
        (W := designer.operator(BANKS["dh-5.1"], 16)).inverse(np.ones(W.shape[0]))
    with pytest.warns(UserWarning, match="valid only undecimated"):
        designer.operator(STARLET, 16).inverse(np.ones(16))
    with pytest.raises(InputError, match=r"shape \(16,\), not \(4, 4\)"):
        designer.operator("haar", 16).inverse(np.ones((4, 4)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"shape": shape}, "shape must") for shape in (0, (), (8, -1), 8.0, "8", None, np.ones((8, 8)))),
        ({"shape": (10**6, 10**6)}, "coefficients"),
        *(({"shape": 8, "dtype": dtype}, "dtype must") for dtype in (int, "single precision", 3)),
        ({"shape": 8, "mode": ["zero", "zero"]}, "mode must"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        designer.operator(HAT, **options)


@pytest.mark.parametrize(
    ("shape", "axes"), [((50, 1), "0"), ((1, 50), "1"), ((20, 30, 3), r"\(0, 1\)"), ((1, 4, 9, 9), r"\(2, 3\)")]
)
def test_a_column_or_a_colour_picture_gets_a_warning_that_names_axes(shape, axes):
    for call in (
        lambda **how: designer.decompose(np.ones(shape), HAT, **how),
        lambda **how: designer.operator(HAT, shape, **how),
    ):
        with pytest.warns(UserWarning, match=f"give axes={axes} ") as caught:
            call(levels=1)
        assert caught[0].filename == __file__
        with warnings.catch_warnings(action="error"):
            call(levels=1, axes=range(len(shape)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(3,), (1, 1), (4, 4), (5, 100)])
def test_other_shapes_get_none(shape):
    designer.decompose(np.ones(shape), HAT)
