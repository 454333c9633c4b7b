"""True banks, rounded as a table would print them. No measure of the table may contradict the true bank's.

python tests/rounded_banks.py     runs every bank at every number of places, and prints the tally
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from functools import cache

import pywt

import designer
from designer.algebra.expressions import value
from designer.algebra.numbers import decimal
from designer.catalog.store import shipped

PLACES = range(4, 17)
WAVELETS = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]
MEASURES = ("sum_rules", "sobolev", "stable_shifts", "vanishing_moments", "symmetry", "group", "approximation_order")


@cache
def shipped_ids():
    return [row["id"] for row in shipped().rows("banks") if row["residual"] < 1e-45]


def rounded_filter(f, places):
    def texts(taps):
        if isinstance(taps, tuple):
            return tuple(map(texts, taps))
        return f"{Decimal(decimal(value(taps))):.{places}f}"

    denominator = f.denominator and rounded_filter(f.denominator, places)
    return designer.Filter(f.start, texts(f.taps), denominator)


def rounded(bank, places):
    """None if so few places leave no bank: a filter may vanish, or a pole reach the circle."""
    try:
        parts = {}
        for key in ("lowpass", "theta", "dual_lowpass"):
            if f := getattr(bank, key):
                parts[key] = rounded_filter(f, places)
        for key in ("highpass", "dual_highpass"):
            parts[key] = [rounded_filter(f, places) for f in getattr(bank, key) or ()]
        table = designer.Bank(dilation=bank.matrix or bank.dilation, **parts)
    except designer.InputError:
        return None
    return table if all(f.taps for f in (*table.synthesis, *table.analysis)) else None


def compared(measured, true):
    """For each figure, its name and whether it is "right", "open" or "wrong"."""
    for key in (key for key in true if key.removeprefix("dual_") in MEASURES):
        is_list = isinstance(true[key], list)
        for figure, truth in zip(measured[key], true[key], strict=True) if is_list else [(measured[key], true[key])]:
            if figure is None and truth is not None:
                yield key, "open"
            elif key.endswith("sobolev") and figure is not None:
                # Each decimal that is printed must hold, and the truth itself has four.
                decimals = max(2, len(str(figure).partition(".")[2]))
                yield key, "right" if abs(figure - truth) <= 0.5 * 10**-decimals + 1.01e-4 else "wrong"
            else:
                yield key, "right" if figure == truth else "wrong"


def verdicts(reference, places=PLACES):
    bank = designer.load(reference)
    tables = {count: rounded(bank, count) for count in places}
    return [
        (reference, count, *verdict)
        for count, table in tables.items()
        if table
        for verdict in compared(table.properties, bank.properties)
    ]


if __name__ == "__main__":
    tally = Counter()
    with ProcessPoolExecutor() as pool:
        for found in pool.map(verdicts, sys.argv[1:] or [*WAVELETS, *shipped_ids()]):
            for reference, places, key, verdict in found:
                tally["4 to 7 places" if places < 8 else "8 to 16 places", verdict] += 1
                if verdict == "wrong":
                    print(reference, places, key, flush=True)
    print(*sorted(tally.items()), sep="\n")
