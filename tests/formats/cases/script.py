"""Daubechies' four taps, as a user of PyWavelets would build them."""
from math import sqrt

import matplotlib.pyplot as plt
import numpy as np
import pywt


def mirrored(f):
    return [(-1) ** k * tap for k, tap in enumerate(f[::-1])]


c = np.array([1 + sqrt(3), 3 + sqrt(3), 3 - sqrt(3), 1 - sqrt(3)])
rec_lo = c / (4 * sqrt(2))
rec_hi = mirrored(rec_lo)
dec_lo, dec_hi = rec_lo[::-1], list(rec_hi)
dec_hi.reverse()
filter_bank = [dec_lo, dec_hi, rec_lo, rec_hi]
wavelet = pywt.Wavelet("mine", filter_bank=filter_bank)
if __name__ == "__main__":
    figure, axes = plt.subplots()
    for f in filter_bank:
        axes.stem(f)
