"""Whether a stored bank meets demands on its response. No column can say that, so its taps are read."""

import numpy as np

from designer.algebra.numbers import rational
from designer.banks.demands import Demands
from designer.banks.filter import Filter, symbol
from designer.catalog.schema import Row
from designer.catalog.tables import Tables
from designer.proofs.conformity import demand_faults
from designer.proofs.constraints.response import interpolation_error

_SAMPLES = 1024


def meets(tables: Tables, row: Row, demands: Demands) -> bool:
    """For a finite bank in one variable. The bands are tested on its taps as written, at every frequency."""
    (member,) = tables.select("SELECT min(rowid), key, position FROM members WHERE id = ?", [row["id"]])
    written = tables.bank_in(tables.document(member["key"]), member)
    lowpass = Filter.from_json(written["lowpass"], "lowpass")
    if _plainly_misses(lowpass, demands):
        return False
    a = symbol(lowpass)
    if demands.interpolating:
        error = interpolation_error(a, row["dilation"])
        # A rounded table is off by about its residual.
        if error is None or error > rational(max(row["residual"], 1e-45)):
            return False
    bands = Demands(demands.stopband, demands.passband)
    return not any(demand_faults(a, row["dilation"], bands))


def _plainly_misses(lowpass: Filter, demands: Demands) -> bool:
    """A look at a grid, which spares most filters the exact test."""
    taps = lowpass.to_numpy()
    noise = 1e-12 * np.abs(taps).sum()
    gains = np.abs(np.fft.rfft(taps, 2 * max(_SAMPLES, len(taps))))
    frequencies = np.linspace(0, 1, len(gains))
    for edge, decibels in demands.stopband:
        if gains[frequencies >= edge].max() > 10 ** (-decibels / 20) + noise:
            return True
    for edge, decibels in demands.passband:
        if gains[frequencies <= edge].min() < 10 ** (-decibels / 20) - noise:
            return True
    return False
