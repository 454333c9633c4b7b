"""To and from PyWavelets, whose low-pass filters sum to sqrt(2) and whose analysis filters run backwards."""

import math
import re
from typing import Any

from designer.banks.bank import Bank, without_unit_theta
from designer.banks.filter import Filter, require_finite, require_one_variable, symbol
from designer.errors import InputError
from designer.formats.banks.reading import Reading
from designer.formats.normalisation import normalised


def is_wavelet_name(text: object) -> bool:
    if not isinstance(text, str) or not re.fullmatch(r"(?i)haar|dmey|(db|sym|coif|bior|rbio)[0-9.]+", text):
        return False
    import pywt

    return text.lower() in pywt.wavelist(kind="discrete")


def wavelet_reading(wavelet: Any) -> Reading:
    """The bank of a PyWavelets name, or of any object with its `filter_bank`."""
    if isinstance(wavelet, str):
        import pywt

        wavelet = pywt.Wavelet(wavelet.lower())
    *analysis, low, high = (tuple(map(float, taps)) for taps in wavelet.filter_bank)
    lowpass, highpass, *dual = (Filter(0, taps) for taps in (low, high, *(taps[::-1] for taps in analysis)))
    sides: dict[str, Any] = {} if dual == [lowpass, highpass] else {"dual_lowpass": dual[0], "dual_highpass": dual[1:]}
    bank = Bank(lowpass, (highpass,), name=getattr(wavelet, "name", None) or None, source="PyWavelets", **sides)
    bank, assumed = normalised(bank)
    return Reading(bank, tuple(assumed))


def to_wavelet(bank: Bank) -> Any:
    import pywt

    require_one_variable(bank.dimension, "PyWavelets' Wavelet")
    require_finite(bank.is_rational, "PyWavelets' Wavelet")
    if bank.dilation != 2 or len(bank.highpass) != 1 or without_unit_theta(bank).theta:
        raise InputError("PyWavelets takes only banks with dilation 2, one high-pass filter and no theta")
    (low, high), (dual_low, dual_high) = ([symbol(f) for f in side] for side in (bank.synthesis, bank.analysis))
    # All four share one window of even length. Moving a channel by whole periods keeps the frame, and the window short.
    lag = 2 * int((low.start + low.end - high.start - high.end) / 4)
    filters = [dual_low, dual_high.shift(lag), low, high.shift(lag)]
    start, end = min(f.start for f in filters), max(f.end for f in filters)
    taps = [[math.sqrt(2) * float(f[n]) for n in range(start, end + 1 + (end - start + 1) % 2)] for f in filters]
    wavelet = pywt.Wavelet(bank.name or bank.id, [taps[0][::-1], taps[1][::-1], taps[2], taps[3]])
    wavelet.orthogonal, wavelet.biorthogonal = bank.synthesis == bank.analysis, True
    return wavelet
