"""True banks from many sources, their low-pass filters as a table would give them, and the question that each answers.

python tests/true_banks.py 2000     runs that many cases, and prints the tally
"""

import math
import sys
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pywt

import designer
from designer.catalog.store import shipped

LONGEST = 40


@cache
def stored_ids():
    rows = [row for row in shipped().rows("banks") if row["dimension"] == 1 and not row["rational"]]
    # Bi-frames and OEP banks are fitted in floating point, which is slow for long ones.
    return [row["id"] for row in rows if row["length"] <= (LONGEST if row["principle"] == "uep" else 12)]


@cache
def wavelet_names():
    names = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]
    return [name for name in names if pywt.Wavelet(name).rec_len <= LONGEST]


def facts(bank):
    """The low-pass filters as (start, taps), the options that the bank meets, and its length."""
    measured = bank.properties
    options = {
        "dilation": bank.dilation,
        "moments": min(measured["vanishing_moments"]),
        "sum_rules": measured["sum_rules"] or None,
        "generators": len(bank.highpass),
        "symmetric": "none" not in measured["symmetry"] + measured.get("dual_symmetry", []),
        "principle": "oep" if bank.theta else "uep",
    }
    filters = {"lowpass": bank.lowpass}
    if bank.dual_highpass:
        filters["dual_lowpass"] = bank.analysis[0]
        options |= {"dual_moments": min(measured["dual_vanishing_moments"]), "filter_bank": True}
    return {key: (f.start, f.to_numpy()) for key, f in filters.items()}, options, bank.length


def from_catalog(random):
    while True:
        filters, options, length = facts(designer.load(str(random.choice(stored_ids()))))
        if options["moments"] and options.get("dual_moments", 1):
            return filters, options, length


def from_pywavelets(random):
    name = str(random.choice(wavelet_names()))
    filters, options, length = facts(designer.load(name))
    if pywt.Wavelet(name).orthogonal:
        # Measured from 16 digits, a long filter seems to have more moments than it has.
        options["moments"] = options["sum_rules"] = pywt.Wavelet(name).vanishing_moments_psi
    return filters, options, length


def paraunitary(random):
    """The first column of a product of random delays, which are the identity at z = 1, has one sum rule."""
    d, degree = int(random.integers(2, 6)), int(random.integers(1, 4))
    channels = d + int(random.integers(0, 3))
    column = np.append(np.ones(d), np.zeros(channels - d))[None] / math.sqrt(d)
    for _ in range(degree):
        v = random.normal(size=channels)
        along = np.outer(column @ v, v) / (v @ v)
        column = np.vstack([column - along, np.zeros(channels)]) + np.vstack([np.zeros(channels), along])
    taps = column[:, :d].ravel() / math.sqrt(d)
    options = {"dilation": d, "moments": 1, "generators": channels - 1, "symmetric": False}
    return {"lowpass": (0, taps)}, options, len(taps)


def lifted(random):
    """The d-band Haar bank after two random lifting steps, each of which keeps one moment on both sides."""
    d = int(random.integers(2, 6))
    helmert = [np.array([1] * k + [-k] + [0] * (d - 1 - k), dtype=object) for k in range(1, d)]
    rows = [np.ones(d, dtype=object), *helmert]
    sides = [
        [np.pad(row * Fraction(1, d), 3 * d) for row in rows],
        [np.pad(row * Fraction(1, row @ row), 3 * d) for row in rows],
    ]
    for ours, theirs in (sides, sides[::-1]):
        for k in range(1, d):
            weight = Fraction(int(random.integers(1, 10**6)), 7 * 10**6 + 1)
            step = int(random.choice([-d, d]))
            ours[0] = ours[0] + weight * (np.roll(ours[k], step) - ours[k])
            theirs[k] = theirs[k] - weight * (np.roll(theirs[0], -step) - theirs[0])
    (low, *high), (dual_low, *dual_high) = (
        [designer.Filter(-3 * d, tuple(map(str, f))) for f in side] for side in sides
    )
    bank = designer.Bank(low, high, d, None, dual_low, dual_high)
    assert bank.properties["residual"] == 0
    return facts(bank)


SOURCES = (from_catalog, from_catalog, from_pywavelets, paraunitary, paraunitary, lifted)


def case(seed):
    """A search's options, the true bank's length, and how the case was made."""
    random = np.random.default_rng(seed)
    source = SOURCES[seed % len(SOURCES)]
    filters, options, length = source(random)
    places, total = int(random.integers(3, 17)), options["dilation"] ** random.choice([0, 0.5, 1])
    # In a third of the cases the last digits are wrong too: up to 2 units at 3 places, and 10,000 from 12 on.
    error = 10.0**-places * min(10 ** ((places - 2.3) * 0.42), 1e4) * (random.random() < 1 / 3)
    for key, (start, taps) in filters.items():
        noisy = taps * total + error * random.uniform(-1, 1, len(taps))
        options[key] = designer.Filter(start, tuple(f"{tap:.{places}f}" for tap in noisy))
    return options, length, (source.__name__, places, bool(error))


def outcome(seed, time_limit=None):
    """ "found", "undecided", or "false" if the result contradicts the true bank or does not check; and the making."""
    options, length, making = case(seed)
    result = designer.search(store=False, time_limit=time_limit, **options)
    if result.status == "infeasible" or result.lower_bound > length or designer.check(result):
        return "false", making
    return "found" if result.bank else "undecided", making


if __name__ == "__main__":
    tally = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        verdict, making = outcome(seed, time_limit=60)
        tally[verdict, "from 6 places" if making[1] >= 6 else "3 to 5 places"] += 1
        if verdict != "found":
            print(seed, verdict, *making, flush=True)
    print(*sorted(tally.items()), sep="\n")
