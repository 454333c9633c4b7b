"""Filters, banks and measures in several variables."""

import json
import pickle
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from lattice_banks import CUBIC, DAUBECHIES, LINEAR, bank_from, directional_haar, tensor, tensor_square

import designer
from designer import Bank, Filter, InputError
from designer.algebra.lattice import Lattice, scalar_matrix, symmetries
from designer.banks.masks.lattice import name_of, named_lattice_mask
from designer.banks.measures.transition import has_stable_shifts, sobolev
from designer.banks.measures.zeros import count_sum_rules

DYADIC = scalar_matrix(2, 2)


def test_expanding_matrices_and_their_cosets_agree_with_numpy():
    random = np.random.default_rng(0)
    for dimension in (2, 3) * 100:
        matrix = random.integers(-2, 3, (dimension, dimension))
        lattice = Lattice(tuple(map(tuple, matrix.tolist())))
        assert lattice.is_expanding == (abs(np.linalg.eigvals(matrix)).min() > 1.001)
        if lattice.is_expanding:
            assert len(lattice.cosets) == round(abs(np.linalg.det(matrix)))
            steps = np.linalg.solve(matrix, np.subtract(lattice.coset((5,) * dimension), 5))
            assert np.allclose(steps, steps.round())


@pytest.mark.parametrize(("group", "dimension", "order"), [("square", 2, 8), ("hexagonal", 2, 12), ("square", 3, 48)])
def test_the_groups_are_closed(group, dimension, order):
    matrices = set(symmetries(group, dimension))
    assert len(matrices) == order
    assert all(tuple(map(tuple, np.dot(a, b).tolist())) in matrices for a, b in product(matrices, repeat=2))


@pytest.mark.parametrize(("line", "exponent"), [(LINEAR, 1.5), (CUBIC, 3.5), (DAUBECHIES, 1.0)])
@pytest.mark.exhaustive
def test_a_tensor_product_has_its_factor_s_measures(line, exponent):
    measured, factor = bank_from(tensor(line, line)).properties, bank_from(line).properties
    assert (measured["sobolev"], measured["stable_shifts"]) == (exponent, True)
    assert measured["sum_rules"] == factor["sum_rules"]
    orders = [0, *factor["vanishing_moments"]]
    assert measured["vanishing_moments"] == [i + j for i, j in product(orders, repeat=2)][1:]


@pytest.mark.parametrize(
    ("name", "rules", "exponent", "stable"),
    [("boxspline:2,2,2", 4, 3.5, True), ("boxspline:1,1,1,1", 2, 2.0, False), ("butterfly", 4, 2.4408, True)],
)
def test_named_masks(name, rules, exponent, stable):
    a, lattice = named_lattice_mask(name, DYADIC), Lattice(DYADIC)
    measured = sobolev(a, lattice, rules)
    smoothness = measured and round(measured, 4), has_stable_shifts(a, lattice, rules, 0)
    assert (a(1), count_sum_rules(a, lattice, 0), smoothness) == (1, rules, (exponent, stable))
    assert name_of(a.shift((3, -1)), DYADIC, 0) == name


def test_an_exponent_is_not_made_up_where_the_dilation_is_not_isotropic():
    bank = bank_from(directional_haar((2, 3)), [[2, 0], [0, 3]])
    assert bank.properties["residual"] < 1e-15 and bank.properties["sobolev"] is None


@pytest.mark.parametrize("name", ["dhrs-2.19", "bior2.2"])
@pytest.mark.exhaustive
def test_the_identity_takes_theta_and_a_dual_side(name):
    bank = tensor_square(designer.load(name))
    assert bank.properties["residual"] < 1e-11
    assert replace(bank, dual_lowpass=bank.highpass[0]).properties["residual"] > 0.01


def test_the_id_ignores_only_what_keeps_the_frame():
    bank = bank_from(directional_haar())
    first, *rest = bank.highpass
    moved = Filter(np.add(first.start, (2, -4)), -first.to_numpy())
    assert replace(bank, highpass=(*rest, moved)).id == bank.id
    everything = [Filter(np.add(f.start, (1, 0)), f.taps) for f in bank.synthesis]
    assert Bank(everything[0], everything[1:]).id == bank.id
    assert replace(bank, highpass=(everything[1], *rest)).id != bank.id
    assert Bank(bank.lowpass, bank.highpass, [[0, 2], [2, 0]]).id != bank.id


def test_a_bank_comes_back_from_json_and_from_a_worker():
    bank = bank_from(directional_haar(points=[(0, 0), (1, 0)]), "quincunx")
    data = json.loads(json.dumps(bank.to_json()))
    assert (data["format"], data["dilation"], bank.dilation, bank.lowpass.shape) == (2, [[1, 1], [1, -1]], 2, (2, 1))
    assert Bank.from_json(data) == pickle.loads(pickle.dumps(bank)) == bank  # noqa: S301


@pytest.mark.parametrize(
    ("start", "taps", "cause"),
    [((0, 0), [[1, 2], [3]], "differ in length"), ((0, 0), [1, 2], "nested 2 deep"), (0, [[1, 2]], "nested deeper")],
)
def test_malformed_taps_are_refused(start, taps, cause):
    with pytest.raises(InputError, match=cause):
        Filter(start, taps)
