"""What a user would write instead of the engine. benchmark_search.py times these beside it."""

import warnings

import cvxpy as cp
import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse
from scipy.optimize import least_squares


def gram_sdp(moments: int, **settings: float) -> int | None:
    """The first length at which SCS calls the textbook program feasible, for any number of symmetric generators.

    Y is the Gram matrix of all the filters. It meets the identity, and Y - a a^T is semidefinite and has the moments.
    """
    for length in range(2 * moments, 5 * moments + 2):
        # Chebyshev polynomials state the moments far better than powers do.
        powers = chebyshev.chebvander(np.linspace(-1, 1, length), moments - 1)
        at_centre = chebyshev.chebvander([0.0], moments - 1)
        whole = cp.Variable((length + 1, length + 1), symmetric=True)
        gram, a = whole[1:, 1:], whole[1:, :1]
        constraints = [whole >> 0, whole[0, 0] == 1, a == a[::-1], powers.T @ a == at_centre.T]
        constraints += [gram @ powers == a @ at_centre, _identity(length) @ cp.vec(gram, order="C") == _lags(length)]
        problem = cp.Problem(cp.Minimize(0), constraints)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver="SCS", **settings)
        if problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return length
    return None


def plain_gram_sdp(order: int) -> tuple[int, float]:
    """The tensor B-spline's Gram SDP in its own box: the generators that SCS gives, and their residual."""
    line = np.poly(-np.ones(order)) / 2**order
    a, points = np.outer(line, line).ravel(), np.indices((order + 1,) * 2).reshape(2, -1).T
    keys = np.array([[*(n % 2), *(k - n)] for n in points for k in points])
    equations, rows = np.unique(keys, axis=0, return_inverse=True)
    sums = sparse.csr_array((np.full(len(keys), 4.0), (rows.ravel(), np.arange(len(keys)))))
    target = ~equations[:, 2:].any(axis=1) - sums @ np.outer(a, a).ravel()
    gram = cp.Variable((len(a), len(a)), PSD=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cp.Problem(cp.Minimize(0), [sums @ cp.vec(gram, order="C") == target]).solve("SCS", eps=1e-9, max_iters=20_000)
    values, vectors = np.linalg.eigh(gram.value)
    filters = vectors[:, values > 1e-9] * values[values > 1e-9] ** 0.5
    return filters.shape[1], float(abs(sums @ (filters @ filters.T).ravel() - target).max())


def whole_bank(moments: int, starts: int = 10) -> int | None:
    """The first length at which least squares from random starts finds a bank with two symmetric generators."""
    generator = np.random.default_rng(0)
    for length in range(2 * moments, 4 * moments + 3):
        # Petukhov's types: the signs of the two high-pass filters, and by how much the first is shorter.
        for signs, cut in [((1, -1), 0), ((1, -1), 2)] if length % 2 else [((1, -1), 0), ((-1, -1), 0), ((-1, -1), 2)]:
            bases = [_symmetric(length, 1, 0), _symmetric(length, signs[0], cut), _symmetric(length, signs[1], 0)]
            if any(_solved(bases, moments, generator) for _ in range(starts)):
                return length
    return None


def _solved(bases: list[np.ndarray], moments: int, generator: np.random.Generator) -> bool:
    length, edges = len(bases[0]), np.cumsum([basis.shape[1] for basis in bases])
    forms = _identity(length).reshape(-1, length, length)
    forms, lags = forms + forms.transpose(0, 2, 1), _lags(length)
    powers = chebyshev.chebvander(np.linspace(-1, 1, length), moments - 1).T
    linear = np.zeros((1 + 2 * moments, edges[-1]))
    linear[0, : edges[0]] = bases[0].sum(axis=0)
    linear[1 : 1 + moments, edges[0] : edges[1]], linear[1 + moments :, edges[1] :] = (
        powers @ bases[1],
        powers @ bases[2],
    )

    def jacobian(x: np.ndarray) -> np.ndarray:
        parts = zip(bases, np.split(x, edges[:-1]), strict=True)
        return np.vstack([np.hstack([forms @ (basis @ part) @ basis for basis, part in parts]), linear])

    def errors(x: np.ndarray) -> np.ndarray:
        values = jacobian(x) @ x
        return np.concatenate([values[: len(lags)] / 2 - lags, values[len(lags) :] - np.eye(len(linear))[0]])

    start = generator.normal(size=edges[-1]) / length**0.5
    fit = least_squares(errors, start, jacobian, method="lm", ftol=1e-15, xtol=1e-15, gtol=1e-15, max_nfev=1000)
    return bool(np.abs(fit.fun).max() < 1e-12)


def _identity(length: int) -> np.ndarray:
    """For each lag and phase, the weights of the Gram matrix's entries."""
    rows = np.zeros((length, 2, length, length))
    for n, m in zip(*np.triu_indices(length), strict=True):
        rows[m - n, n % 2, n, m] = 2
    return rows.reshape(2 * length, -1)


def _lags(length: int) -> np.ndarray:
    return np.repeat(np.eye(length)[0], 2)


def _symmetric(length: int, sign: int, cut: int) -> np.ndarray:
    """A basis of the symmetric or antisymmetric filters that start at 0 and are `cut` shorter than the length."""
    size = max(length - cut, 1)
    basis = (np.eye(size) + sign * np.eye(size)[::-1])[:, : (size + (sign > 0)) // 2]
    return np.pad(basis, ((0, length - size), (0, 0)))
