from itertools import product

import numpy as np
import pytest
from flint import fmpq

from designer.algebra.laurent import Laurent, box
from designer.banks.measures.stability import has_stable_shifts


def least_periodised_transform(a, dilation):
    """The minimum over w of the sum of |phi^(w + 2 pi k)|^2, which is 0 for unstable shifts."""
    w = 2 * np.pi * (np.arange(120)[:, None] / 120 + np.arange(-20, 21))
    values = np.ones(w.shape)
    for level in range(1, 30):
        values *= np.abs(np.polyval(np.array(a.taps, dtype=float), np.exp(1j * w / dilation**level))) ** 2
    return values.sum(axis=1).min()


FACTORS = [(1,), (1, 0, 1), (1, -1, 1), (1, 1, 1), (1, 0, 0, 1), (1, 0, 3), (1, -1, 1, -1, 1), (1, 0, 1, 0, 1), (1, 3)]


@pytest.mark.parametrize(("dilation", "factor"), list(product((2, 3), FACTORS)))
def test_the_exact_test_agrees_with_the_definition(dilation, factor):
    a = box(dilation) * Laurent(factor) / sum(factor)
    assert has_stable_shifts(a, dilation, fmpq(0)) == (least_periodised_transform(a, dilation) > 1e-12)


def test_rounded_taps_can_be_known_stable_but_not_unstable():
    assert has_stable_shifts(box(2) ** 3, 2, fmpq(1, 1000)) is True
    assert has_stable_shifts(box(4), 2, fmpq(1, 1000)) is None
