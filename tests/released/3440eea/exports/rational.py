"""Framelet bank 36a9681c3956: taps[i] is the coefficient of z^(start + i); a filter is its taps over its denominator's; the low-pass taps sum to 1."""

NAME = 'tight lowpass=butterworth:2'
DILATION = 2
THETA = None
SYNTHESIS = [  # The low-pass filter first.
    {"start": -2, "taps": [
        0.0625, 0.25, 0.375, 0.25, 0.0625,
    ], "denominator": {"start": -2, "taps": [
        0.125, 0.0, 0.75, 0.0, 0.125,
    ]}},
    {"start": -2, "taps": [
        0.0625, -0.25, 0.375, -0.25, 0.0625,
    ], "denominator": {"start": -2, "taps": [
        0.125, 0.0, 0.75, 0.0, 0.125,
    ]}},
    {"start": -3, "taps": [
        0.08838834764831845, 0.0, -0.1767766952966369, 0.0, 0.08838834764831845,
    ], "denominator": {"start": -2, "taps": [
        0.125, 0.0, 0.75, 0.0, 0.125,
    ]}},
]
ANALYSIS = SYNTHESIS

# Every digit, in bank format 2: designer.Bank.from_json(BANK).
BANK = {
    'format': 2,
    'name': 'tight lowpass=butterworth:2',
    'source': 'A. Petukhov, Explicit construction of framelets (preprint, 2000), Theorem 3',
    'dilation': 2,
    'lowpass': {'start': -2, 'taps': ['1/16', '1/4', '3/8', '1/4', '1/16'], 'denominator': {'start': -2, 'taps': ['1/8', '0', '3/4', '0', '1/8']}},
    'highpass': [{'start': -2, 'taps': ['1/16', '-1/4', '3/8', '-1/4', '1/16'], 'denominator': {'start': -2, 'taps': ['1/8', '0', '3/4', '0', '1/8']}}, {'start': -3, 'taps': ['sqrt(2)/16', '0', '-sqrt(2)/8', '0', 'sqrt(2)/16'], 'denominator': {'start': -2, 'taps': ['1/8', '0', '3/4', '0', '1/8']}}],
}
