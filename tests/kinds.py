"""Small banks in several variables, and a rational one, built from their definitions."""

from functools import reduce
from itertools import combinations, product

import numpy as np

import designer
from designer import Bank, Filter


def tensor(name, dimension=2):
    """The tensor product of a bank with itself."""
    bank = designer.load(name)
    filters = [
        Filter([f.start for f in factors], reduce(np.multiply.outer, [f.to_numpy() for f in factors]))
        for factors in product(bank.synthesis, repeat=dimension)
    ]
    return Bank(filters[0], filters[1:], bank.dilation, name=f"tensor {name}")


def haar(points, dilation, name):
    """The mean over one point of each coset, and the differences of all pairs of them."""

    def of(taps):
        box = np.full(np.ptp(points, axis=0) + 1, "0", dtype=object)
        for point, sign in taps.items():
            box[point] = f"{sign}/{len(points)}"
        return Filter((0,) * box.ndim, box.tolist())

    pairs = [of({p: 1, q: -1}) for p, q in combinations(points, 2)]
    return Bank(of(dict.fromkeys(points, 1)), pairs, dilation, name=name)


def quincunx_haar():
    return haar([(0, 0), (1, 0)], "quincunx", "quincunx haar")


def directional_haar():
    return haar([(0, 0), (0, 1), (1, 0), (1, 1)], 2, "directional haar")


def stretched_haar():
    """Its dilation is not isotropic."""
    return haar(list(product(range(2), range(3))), "2,0;0,3", "stretched haar")


def butterworth():
    """The orthogonal half-band pair of order 3, with one pole."""
    below = Filter(0, (6, 0, 2))
    high = Filter(-2, (-1, 3, -3, 1), Filter(-2, (2, 0, 6)))
    return Bank(Filter(0, (1, 3, 3, 1), below), [high], name="recursive")
