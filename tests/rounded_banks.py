"""True banks, rounded as a table would print them. No measure of the table may contradict the true bank's.

python tests/rounded_banks.py     runs the wavelets and five shipped banks of each kind, and prints the tally
"""

import random
import sys
from collections import Counter, defaultdict
from decimal import Decimal

import pywt

import designer
from designer.algebra.expressions import value
from designer.algebra.numbers import decimal
from designer.catalog.store import shipped

PLACES = range(4, 17)
WAVELETS = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]
MEASURES = ("sum_rules", "sobolev", "stable_shifts", "vanishing_moments", "symmetry", "group", "approximation_order")
KIND = ("principle", "dilation", "matrix", "rational", "symmetric")


def shipped_sample(count, longest=512):
    """So many true banks of each kind, drawn with a fixed seed."""
    kinds = defaultdict(list)
    for row in shipped().rows("banks"):
        if row["residual"] < 1e-45 and row["length"] ** row["dimension"] <= longest:
            kinds[tuple(row[column] for column in KIND)].append(row["id"])
    draws = random.Random(0)
    return [bank for ids in kinds.values() for bank in draws.sample(ids, min(count, len(ids)))]


def rounded_filter(f, places, scale="1"):
    """The taps times the scale are rounded, as in a table whose low-pass filter sums to sqrt(2)."""

    def texts(taps):
        if isinstance(taps, tuple):
            return tuple(map(texts, taps))
        printed = f"{Decimal(decimal(value(taps) * value(scale))):.{places}f}"
        return printed if scale == "1" else f"{printed}/{scale}"

    denominator = f.denominator and rounded_filter(f.denominator, places)
    return designer.Filter(f.start, texts(f.taps), denominator)


def rounded(bank, places, scale="1"):
    """None if so few places leave no bank: a filter may vanish, or a pole reach the circle."""
    try:
        parts = {"theta": bank.theta and rounded_filter(bank.theta, places)}
        for key in ("lowpass", "dual_lowpass"):
            if f := getattr(bank, key):
                parts[key] = rounded_filter(f, places, scale)
        for key in ("highpass", "dual_highpass"):
            parts[key] = [rounded_filter(f, places, scale) for f in getattr(bank, key) or ()]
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
                yield key, "right" if abs(figure - truth) <= 0.7 * 10**-decimals + 0.51e-4 else "wrong"
            else:
                yield key, "right" if figure == truth else "wrong"


def verdicts(reference, places=PLACES):
    """The places, the figure and the verdict, for each figure of each table."""
    bank, draws = designer.load(reference), random.Random(reference)
    for count in places:
        table = rounded(bank, count, draws.choice(["1", f"sqrt({bank.dilation})"]))
        if table:
            yield from ((count, *verdict) for verdict in compared(table.properties, bank.properties))


if __name__ == "__main__":
    tally = Counter()
    for reference in sys.argv[1:] or [*WAVELETS, *shipped_sample(5)]:
        tally["banks", ""] += 1
        for places, key, verdict in verdicts(reference):
            tally["4 to 7 places" if places < 8 else "8 to 16 places", verdict] += 1
            if verdict == "wrong":
                print(reference, places, key, flush=True)
    print(*sorted(tally.items()), sep="\n")
