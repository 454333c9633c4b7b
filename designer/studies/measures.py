"""What a study measures of a bank, in floating point. docs/reference/studies.md defines each measure."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from designer.algebra.laurent import box
from designer.algebra.quotients import Quotient
from designer.banks.bank import Bank, lattice_of
from designer.banks.filter import Filter, quotient
from designer.banks.measures.bandwidth import bandwidth
from designer.catalog.entries import bank_row
from designer.catalog.load import load_any
from designer.pairs.pair import Pair
from designer.studies.approximation import shift_variance
from designer.studies.functions import cascade
from designer.studies.pairs import joint_measures
from designer.studies.sequences import MAX_SAMPLES, TooLarge, matrix_of, taps_of
from designer.transform.boundaries import Array

LABELS = {
    "dimension": "variables",
    "dilation": "dilation",
    "matrix": "dilation matrix",
    "length": "length",
    "generators": "generators",
    "symmetric": "symmetric",
    "moments": "vanishing moments",
    "stable_shifts": "stable shifts",
    "sobolev": "Sobolev exponent",
    "mra_order": "MRA order",
    "approximation_order": "approximation order",
    "lower_frame_bound": "lower frame bound",
    "upper_frame_bound": "upper frame bound",
    "redundancy": "redundancy",
    "cost": "products per sample",
    "stopband_energy": "stop-band energy",
    "bandwidth": "bandwidth",
    "refinable_spread": "spread, refinable function",
    "framelet_spread": "spread, worst framelet",
    "shift_variance": "shift variance",
}
_MAX_GRAM = 1024
"""The longest low-pass filter whose spreads are computed."""


def measure(bank: object) -> dict[str, Any]:
    """Compute the measures by which banks are compared.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.

    Returns
    -------
    dict
        The measures by name, such as "sobolev", "redundancy" and "stopband_energy"; the manual defines each. One
        that is infinite, not known to be finite, or not defined for this kind of bank is None. A dual tree also has its
        "leakage".

    Examples
    --------
    >>> measure("dhrs-2.16")["redundancy"]
    2.0
    """
    bank = load_any(bank)
    if isinstance(bank, Pair):
        return joint_measures(bank, *map(measure, bank.trees))
    row = bank_row(bank)
    redundancy, cost = expense(bank, bank.dimension)
    row |= {
        "length": None if bank.is_rational else row["length"],
        "stable_shifts": bank.properties["stable_shifts"],
        "mra_order": row["sum_rules"],
        "redundancy": redundancy,
        "cost": cost,
    }
    with np.errstate(all="ignore"), suppress(TooLarge):
        row["lower_frame_bound"], row["upper_frame_bound"] = frame_bounds(bank)
        row["stopband_energy"] = stopband_energy(bank)
        row["shift_variance"] = shift_variance(bank)
        if bank.dimension == 1:
            row["bandwidth"] = bandwidth([taps_of(f).values for f in bank.highpass if f.taps])
            has_derivative = min(row["sobolev"] or 0, row["sum_rules"] or 0) > 1
            if has_derivative:
                row["refinable_spread"], *framelets = spreads(bank)
                row["framelet_spread"] = max(framelets)
    measured = {key: row.get(key) for key in LABELS}
    return {key: None if isinstance(x, float) and not math.isfinite(x) else x for key, x in measured.items()}


def labels_for(measures: Sequence[dict[str, Any]]) -> dict[str, str]:
    """The measures that a table of these banks shows."""
    several = any(row["matrix"] for row in measures)
    labels = {key: label for key, label in LABELS.items() if several or key not in ("dimension", "matrix")}
    if all("leakage" in row for row in measures):
        labels["leakage"] = "leakage"
    return labels


def shown(value: object) -> str:
    """A measure in a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def cell(measures: dict[str, Any], key: str) -> str:
    """One of a bank's measures in a table. Without stable shifts, exponents and orders are only lower bounds."""
    is_bound = key in ("sobolev", "mra_order", "approximation_order") and not measures["stable_shifts"]
    return f"at least {shown(measures[key])}" if is_bound and measures[key] is not None else shown(measures[key])


def expense(bank: Bank, axes: int, undecimated_levels: int | None = None) -> tuple[float, float]:
    """Coefficients and products per sample, for analysis and synthesis of an array with so many axes.

    A bank in one variable runs along each axis in turn. The transform is decimated over many levels, or undecimated.
    """
    d, channels, passes = bank.dilation, len(bank.synthesis), axes // bank.dimension
    products = sum(_products(f, 1 if undecimated_levels else d) for f in (*bank.analysis, *bank.synthesis))
    if undecimated_levels:
        bands = undecimated_levels * (channels**passes - 1) + 1
        return bands, undecimated_levels * products * sum(channels**k for k in range(passes))
    level = products * sum(channels**k * d ** (passes - 1 - k) for k in range(passes))
    return (channels**passes - 1) / (d**passes - 1), level / (d**passes - 1)


def _products(f: Filter, dilation: int) -> int:
    """For one output. A recursion runs after the down-sampling, and its leading tap is 1."""
    if not f.denominator:
        return int(np.count_nonzero(f.to_numpy()))
    return sum(tap != 0 for part in quotient(f).polyphase(dilation) for tap in part.cleaned()) - 1


def frame_bounds(bank: Bank) -> tuple[float, float]:
    """The extreme squared singular values of the analysis side's polyphase matrix, on a fine grid of the torus."""
    d, s, matrix = bank.dilation, bank.dimension, matrix_of(bank)
    lattice = lattice_of(bank)
    filters = [taps_of(f) for f in bank.analysis]
    inverse, cosets = np.array(lattice.scaled_inverse), {point: i for i, point in enumerate(lattice.cosets)}
    longest = max(max(f.values.shape) for f in filters)
    side = 2 * math.ceil(max(longest / d ** (1 / s), (2 ** (13 + s) / d**2) ** (1 / s) / 2))
    if side**s * d**2 > 4 * MAX_SAMPLES:
        raise TooLarge
    gram: Any = 0
    for f in filters:
        points, phases = f.points.reshape(-1, s), np.zeros((*[side] * s, d))
        steps = points @ inverse.T // d
        columns = [cosets[tuple(point)] for point in (points - steps @ matrix.T).tolist()]
        np.add.at(phases, (*(steps % side).T, columns), f.values.ravel())
        row = np.fft.rfftn(phases, axes=range(s))
        gram += d * row.conj()[..., None] * row[..., None, :]
    values = np.linalg.eigvalsh(gram)
    return max(float(values.min()), 0.0), float(values.max())


def stopband_energy(bank: Bank) -> float:
    """The share of the low-pass filter's energy that lies above pi / d, or outside M^-T [-pi, pi]^s."""
    taps = taps_of(bank.lowpass)
    lags = taps.autocorrelation()
    ideal = np.sinc(lags.points @ np.linalg.inv(matrix_of(bank)).T).prod(axis=-1) / bank.dilation
    return float(1 - (lags.values * ideal).sum() / (taps.values**2).sum())


def spreads(bank: Bank) -> list[float]:
    """Time spread times frequency spread, of the refinable function and each framelet. Needs smoothness above 1.

    A framelet's frequencies are those above 0. Their second moment is the norm of its derivative, which the cascade
    approaches too slowly; it comes from the derivative's own refinement equation instead.
    """
    d, mask = bank.dilation, quotient(bank.lowpass)
    if taps_of(bank.lowpass).values.size > _MAX_GRAM:
        raise TooLarge
    derivative = Quotient(mask.numerator // box(d), mask.denominator)
    gram, derivative_gram = (_gram(m.expansion()[1], d) for m in (mask, derivative))
    products = []
    for channel, (f, (x, values)) in enumerate(zip(bank.synthesis, cascade(bank), strict=True)):
        if f.taps:
            taps = taps_of(f).values
            square = d**2 * _energy(np.convolve(taps, [1, -1]), derivative_gram) / _energy(taps, gram)
            power = abs(np.fft.rfft(values, size := 2 ** (4 * len(values)).bit_length())) ** 2
            mean = np.average(2 * np.pi * np.fft.rfftfreq(size, x[1] - x[0]), weights=power) if channel else 0
            products.append(float(np.sqrt(np.cov(x, aweights=values**2, ddof=0) * (square - mean**2))))
    return products


def _gram(mask: Array, dilation: int) -> Array:
    """The inner products of a refinable function with its shifts: the transition operator's fixed point of sum 1."""
    reach = (len(mask) - 1) // (dilation - 1)
    shifts = np.arange(-reach, reach + 1)
    lags = np.pad(np.correlate(mask, mask, "full"), (dilation + 1) * reach)
    operator = dilation * lags[len(lags) // 2 + dilation * shifts[:, None] - shifts]
    # The columns of the operator sum to 1, so adding ones to each row fixes the sum and nothing else.
    return np.asarray(np.linalg.lstsq(operator - np.eye(len(shifts)) + 1, np.ones(len(shifts)))[0])


def _energy(taps: Array, gram: Array) -> float:
    lags = np.convolve(np.correlate(taps, taps, "full"), gram)
    return float(lags[len(lags) // 2])
