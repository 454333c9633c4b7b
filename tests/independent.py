"""Measurements in plain floating point, which share no code with the engine."""

import numpy as np


def response(f, angles):
    top = np.exp(-1j * np.outer(angles, f.start + np.arange(f.length))) @ f.numerator.to_numpy()
    return top / response(f.denominator, angles) if f.denominator else top


def identity_error(bank):
    """The largest error of the mixed oblique identity, in the frequency domain."""
    d, angles = bank.dilation, np.linspace(0.1, 6, 41)

    def theta(w):
        return response(bank.theta, w) if bank.theta else np.ones(len(w))

    errors = []
    for j in range(d):
        pairs = zip(bank.synthesis, bank.analysis, strict=True)
        low, *high = (response(f, angles + 2 * np.pi * j / d).conj() * response(g, angles) for f, g in pairs)
        errors.append(np.abs(theta(d * angles) * low + sum(high) - (j == 0) * theta(angles)).max())
    return max(errors)


def has_moments(f, count):
    """Of every total degree below the count."""
    taps, axes = f.to_numpy(), np.meshgrid(*(np.linspace(-1, 1, side) for side in f.shape), indexing="ij")
    powers = (e for e in np.ndindex((count,) * f.dimension) if sum(e) < count)
    moments = ((taps * np.prod([x**k for x, k in zip(axes, e, strict=True)], axis=0)).sum() for e in powers)
    return all(abs(moment) < 1e-11 * max(1, np.abs(taps).sum()) for moment in moments)
