"""The Gram-matrix SDP of a given low-pass filter: one block for each window, and theta's unknowns."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq, fmpq_mat

from designer.algebra.numbers import rational, significant
from designer.programs.highpass.layouts import Scales
from designer.programs.numerics.solver import Floats, proposals
from designer.proofs.constraints.band import Slot
from designer.proofs.constraints.windows import Window


def multipliers(scales: Scales, windows: list[Window]) -> Iterator[list[fmpq]]:
    """Solutions of the dual program, as far inside its cone as possible so that they survive rounding."""
    import cvxpy as cp

    band, d = scales.band, scales.band.dilation
    count = d * max(window.length for window in windows)
    sizes, targets = scales.sizes[:count], scales.targets[:count].T
    weights, margin = cp.Variable(count), cp.Variable()
    constraints = [targets[0] @ weights <= -margin, cp.norm(weights) <= 1]
    constraints += [row @ weights == 0 for row in targets[1:]]
    for window in windows:
        tensor = scales.tensor(Slot(window), Slot(window))[:count]
        block, side = (tensor + tensor.transpose(0, 2, 1)).reshape(count, -1) / 2, tensor.shape[1]
        constraints.append(cp.reshape(weights @ block, (side, side), order="C") >> margin * np.eye(side))
    directions = [[rows[i % d][i // d] for i in range(count)] for rows in band.targets[1:]]
    for found, width in proposals(cp.Problem(cp.Maximize(margin), constraints), weights, margin):
        if width > 1e-10:
            yield _projected([significant(rational(value), 48) for value in found / sizes], directions, sizes)


def _projected(values: list[fmpq], rows: list[list[fmpq]], sizes: Floats) -> list[fmpq]:
    """The nearest multipliers from which theta's unknowns drop out exactly."""
    if not rows:
        return values
    metric = [significant(rational(1 / size**2), 4) for size in sizes]
    directions = fmpq_mat([[entry * weight for entry, weight in zip(row, metric, strict=True)] for row in rows])
    excess = fmpq_mat(rows) * fmpq_mat(len(values), 1, values)
    change = directions.transpose() * (fmpq_mat(rows) * directions.transpose()).solve(excess)
    return [value - step for value, step in zip(values, change.entries(), strict=True)]
