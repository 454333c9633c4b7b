"""What a study measures of a bank, in floating point. docs/studies.md defines each measure."""

import math
from typing import Any

import numpy as np

from designer.algebra.laurent import box
from designer.banks.bank import Bank
from designer.banks.filter import symbol
from designer.catalog.entries import bank_row
from designer.catalog.load import load
from designer.studies.approximation import shift_variance
from designer.studies.functions import cascade
from designer.transform.alignment import aligned
from designer.transform.boundaries import Array

LABELS = {
    "dilation": "dilation",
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
    "refinable_spread": "spread, refinable function",
    "framelet_spread": "spread, worst framelet",
    "shift_variance": "shift variance",
}


def measure(bank: object) -> dict[str, Any]:
    """Compute the measures by which banks are compared.

    Parameters
    ----------
    bank : Bank, str or path
        A bank, or anything that `load` takes: a file, an id, a name in the catalog or a PyWavelets name.

    Returns
    -------
    dict
        The measures by name, such as "sobolev", "redundancy" and "stopband_energy"; docs/studies.md defines each. One
        that is infinite, or not known to be finite, is None.

    Examples
    --------
    >>> measure("dhrs-2.16")["redundancy"]
    2.0
    """
    bank = load(bank)
    row, d = bank_row(bank), bank.dilation
    with np.errstate(all="ignore"):
        lower, upper = frame_bounds(bank)
        refinable, *framelets = spreads(bank) if min(row["sobolev"], row["sum_rules"]) > 1 else [math.inf, math.inf]
        row |= {
            "stable_shifts": bank.properties["stable_shifts"],
            "mra_order": row["sum_rules"],
            "lower_frame_bound": lower,
            "upper_frame_bound": upper,
            "redundancy": row["generators"] / (d - 1),
            "cost": int(sum(np.count_nonzero(f.to_numpy()) for f in (*bank.analysis, *bank.synthesis))) / (d - 1),
            "stopband_energy": stopband_energy(bank),
            "refinable_spread": refinable,
            "framelet_spread": max(framelets),
            "shift_variance": shift_variance(bank),
        }
    return {key: None if isinstance(row[key], float) and not math.isfinite(row[key]) else row[key] for key in LABELS}


def shown(value: object) -> str:
    """A measure in a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def cell(measures: dict[str, Any], key: str) -> str:
    """One of a bank's measures in a table. Without stable shifts, exponents and orders are only lower bounds."""
    is_bound = key in ("sobolev", "mra_order", "approximation_order") and not measures["stable_shifts"]
    return f"at least {shown(measures[key])}" if is_bound else shown(measures[key])


def frame_bounds(bank: Bank) -> tuple[float, float]:
    """The extreme squared singular values of the analysis side's polyphase matrix, on a fine grid of the circle."""
    d, taps = bank.dilation, aligned(bank, centred=True, undecimated=False).analysis.matrix
    phases = np.pad(taps, ((0, 0), (0, -taps.shape[1] % d))).reshape(len(taps), -1, d)
    matrices = np.fft.rfft(phases, max(2 * phases.shape[1], 8192 // d**2 * 2), axis=1).transpose(1, 0, 2)
    values = np.linalg.eigvalsh(matrices.conj().transpose(0, 2, 1) @ matrices)
    return max(float(values.min()), 0.0), float(values.max())


def stopband_energy(bank: Bank) -> float:
    """The share of the low-pass filter's energy that lies above pi / d."""
    taps = bank.lowpass.to_numpy()
    lags = np.arange(1 - len(taps), len(taps))
    passed = np.correlate(taps, taps, "full") @ np.sinc(lags / bank.dilation) / bank.dilation
    return float(1 - passed / (taps @ taps))


def spreads(bank: Bank) -> list[float]:
    """Time spread times frequency spread, of the refinable function and each framelet. Needs smoothness above 1.

    A framelet's frequencies are those above 0. Their second moment is the norm of its derivative, which the cascade
    approaches too slowly; it comes from the derivative's own refinement equation instead.
    """
    d, mask = bank.dilation, symbol(bank.lowpass)
    gram, derivative_gram = (_gram(np.array([float(tap) for tap in m]), d) for m in (mask, mask // box(d)))
    products = []
    for channel, (f, (x, values)) in enumerate(zip(bank.synthesis, cascade(bank), strict=True)):
        if f.taps:
            taps = f.to_numpy()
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
