"""Which of two sets of high-pass filters is better: by the objective, then the taps, then the localisation."""

from collections.abc import Sequence

import numpy as np

from designer.algebra.laurent import Laurent
from designer.banks.measures.bandwidth import bandwidth, spectrum
from designer.errors import InputError
from designer.programs.numerics import objectives
from designer.programs.numerics.solver import Floats
from designer.proofs.questions.question import Question


def merit(question: Question, highpass: Sequence[Laurent]) -> tuple[float, int, int, float]:
    """Smaller is better. A caller whose objective is about the low-pass filter leaves it out."""
    filters = [np.array(f.taps, dtype=float) for f in highpass]
    cost = 0.0
    if question.objective in ("small", "stopband"):
        cost = highpass_cost(question, [taps[:, None] for taps in filters])(np.zeros(0))
    elif question.objective == "sparse":
        cost = sum(int(np.count_nonzero(taps)) for taps in filters)
    elif question.objective == "bands":
        cost = bandwidth(filters)
    elif question.objective not in (None, "smoothness"):
        raise InputError(f"the objective {question.objective} is not offered for high-pass filters")
    return round(cost, 6), sum(map(len, filters)), len(filters), round(spread(filters), 6)


def centre_frequency(f: Laurent) -> float:
    return spectrum(np.array(f.taps, dtype=float)).centre


def spread(filters: Sequence[Floats]) -> float:
    """Each filter's standard deviation in time times that in frequency on [0, pi], averaged by energy."""
    energies = [taps @ taps for taps in filters]
    products = [
        _deviation(taps**2) * _deviation(np.abs(np.fft.rfft(taps, 2048)) ** 2) * np.pi / 1024 for taps in filters
    ]
    return float(np.average(products, weights=energies))


def _deviation(density: Floats) -> float:
    places = np.arange(len(density))
    return float(np.sqrt(np.average((places - np.average(places, weights=density)) ** 2, weights=density)))


def highpass_cost(question: Question, filters: list[Floats]) -> objectives.Cost:
    if question.objective == "stopband":
        return objectives.stopband([], filters, question.dilation)
    return objectives.tap_sum(np.vstack(filters))
