"""Banks with rational masks, against formulas, SciPy's designs and responses in plain floating point."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from independent import identity_error, response
from scipy import signal

from designer import Bank, Filter, InputError, construct, load

W = np.linspace(0.01, 3.1, 60)


def mask(b, a, start=0):
    return Filter(start, tuple(b), Filter(0, tuple(a)))


def assert_tight(bank):
    assert bank.properties["residual"] < 1e-45 and identity_error(bank) < 1e-10 and not bank.theta


@pytest.mark.parametrize("order", range(1, 9))
def test_the_butterworth_masks_give_a_symmetric_pair(order):
    bank = construct("tight", lowpass=f"butterworth:{order}")
    assert_tight(bank)
    assert np.allclose(response(bank.lowpass, W), 1 / (1 + np.tan(W / 2) ** (2 * order)), rtol=0, atol=1e-12)
    assert bank.properties["vanishing_moments"] == [2 * order, order] and "none" not in bank.properties["symmetry"]
    assert "." not in str([f.to_json() for f in bank.synthesis])


@pytest.mark.parametrize("lowpass", ["butterworth:2", signal.butter(3, 0.5)])
def test_the_sobolev_exponent_is_the_decay_of_the_fourier_transform(lowpass):
    bank = construct("tight", lowpass=lowpass)

    def energy(octave):
        w = np.pi * np.arange(2**octave, 2 ** (octave + 1), 1 / 16)
        return (np.prod([abs(response(bank.lowpass, w / 2**j)) for j in range(1, 25)], axis=0) ** 2).sum()

    assert bank.properties["sobolev"] == pytest.approx(np.log2(energy(8) / energy(10)) / 4, abs=2e-3)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.exhaustive
def test_a_random_mask_is_completed_or_refused_as_its_samples_say(seed):
    rng, d = np.random.default_rng(seed), 2 + seed % 3
    top, bottom = np.array([1]), np.array([1])
    for _ in range(rng.integers(2, 5)):
        top = np.convolve(top, np.ones(d, dtype=int))
    for _ in range(rng.integers(1, 4)):
        factor = np.array([20, rng.integers(-12, 3), rng.integers(-3, 4) or 1])
        bottom = np.convolve(bottom, factor[:: rng.choice([1, -1])])
    given = mask(top, bottom, int(rng.integers(-5, 5)))
    gain, w = top.sum() / bottom.sum(), np.linspace(0, np.pi, 2000)
    if sum(abs(response(given, w + 2 * np.pi * j / d) / gain) ** 2 for j in range(d)).max() > 1 + 1e-9:
        with pytest.raises(InputError, match=r"not sub-QMF: .* exceeds 1 by"):
            construct("tight", lowpass=given, dilation=d)
        return
    bank = construct("tight", lowpass=given, dilation=d)
    assert_tight(bank)
    assert len(bank.highpass) == d and bank.note is None
    assert np.allclose(response(bank.lowpass, W), response(given, W) / gain, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("given", "generators"),
    [
        (mask(np.convolve([1, 2, 1], [3, -1]), [3, -1]), 2),  # A common factor.
        (mask(np.convolve([1, 1], [1, 3]), [3, 1]), 1),  # Haar's mask times an all-pass filter.
        (mask([1, 2, 2, 2, 1], [7, -1]), 2),  # Zeros at both aliases of pi/2.
        (mask([1, 2, 1], [1, "1 - sqrt(2)"]), 2),
        (mask(np.convolve([1, 2, 1], [10000, -9999]), [20000, -19999]), 2),  # Both parts nearly sum to 0.
        (mask(["0.175", "0.35", "0.175"], [1, "-0.3"]), 2),
        (mask([1, 2, 1], [1, str(Fraction(1, 10**12) - 1)]), 2),  # A pole next to the circle.
    ],
)
def test_awkward_masks_are_taken_as_they_stand(given, generators):
    bank = construct("tight", lowpass=given)
    assert_tight(bank)
    assert len(bank.highpass) == generators and bank.note is None


@pytest.mark.parametrize(
    ("order", "cutoff", "written", "generators"),
    [
        (3, 0.5, repr, 1),
        (8, 0.5, repr, 1),
        (4, 0.5, "{:.4f}".format, 1),
        (5, 0.5, "{:.7g}".format, 1),
        (5, 0.3, repr, 2),
    ],
)
def test_scipys_filters_are_restored_with_all_their_moments(order, cutoff, written, generators):
    bank = construct("tight", lowpass=mask(*(map(written, part.tolist()) for part in signal.butter(order, cutoff))))
    assert_tight(bank)
    assert bank.properties["vanishing_moments"] == [order] * generators and "moved by up to" in bank.note
    power = 1 / (1 + (np.tan(W / 2) / np.tan(cutoff * np.pi / 2)) ** (2 * order))
    assert np.allclose(abs(response(bank.lowpass, W)) ** 2, power, rtol=0, atol=1e-12)


def test_a_zero_phase_half_band_filter_in_doubles_is_the_butterworth_mask():
    b, a = signal.butter(3, 0.5)
    bank = construct("tight", lowpass=(np.convolve(b, b), np.convolve(a, a[::-1])))
    assert bank.id == construct("tight", lowpass="butterworth:3").id


@pytest.mark.parametrize("source", ["dhrs-2.19", {"lowpass": "bspline:3", "generators": 2}])
def test_an_oep_bank_becomes_a_uep_bank_with_the_same_framelets(source):
    oep = load(source) if isinstance(source, str) else construct("oep", **source)
    uep = construct("oep-to-uep", bank=oep)
    assert_tight(uep)
    for key in ("vanishing_moments", "sum_rules", "sobolev", "approximation_order"):
        assert uep.properties[key] == oep.properties[key]

    def framelets(bank):
        refinable = np.prod([response(bank.lowpass, 8 * W / 2**j) for j in range(1, 50)], axis=0)
        return [response(f, 8 * W) * refinable for f in bank.highpass]

    assert np.allclose(framelets(uep), framelets(oep), rtol=0, atol=1e-9)


RATIONAL = construct("tight", lowpass="butterworth:2")
PLANE = Bank(Filter((0, 0), [["1/2"], ["1/2"]]), [Filter((0, 0), [["1/2"], ["-1/2"]])], "quincunx")
# The mask (1 + z^3)/2 is Haar's times t(z^2)/t(z) with t = (1 + z + z^2)/3, so theta = |t|^2 has zeros on the circle.
STRETCHED = Bank(
    Filter(0, ("1/2", "1/2")),
    [Filter(0, ["1/6"] * 3 + ["-1/6"] * 3)],
    theta=Filter(-2, [f"{n}/9" for n in (1, 2, 3, 2, 1)]),
)


@pytest.mark.parametrize(
    ("method", "parameters", "cause"),
    [
        ("tight", {"lowpass": mask(*signal.butter(4, 0.6))}, "exceeds 1 by 8.6e-01 at w = 0.5 pi"),
        ("tight", {"lowpass": mask([1, -1], [3, 1])}, "not a low-pass filter"),
        ("tight", {"lowpass": {"start": 0, "taps": [1, 1], "denominator": {"start": 0, "taps": [1, 0, 1]}}}, "pole"),
        ("tight", {"lowpass": "butterworth:0"}, "N from 1 to 32"),
        ("tight", {"lowpass": "butterworth:2", "dilation": 3}, "for dilation 2"),
        ("tight", {"lowpass": mask([1, 1], [100, *[1] * 70])}, "the limit is 65"),
        ("tight", {"lowpass": PLANE.lowpass}, "one variable"),
        ("symmetric", {"lowpass": "butterworth:2"}, "construct tight"),
        ("oep", {"lowpass": RATIONAL}, "construct tight"),
        ("dual-pair", {"lowpass": "bspline:2", "g": RATIONAL.lowpass}, "finite filters only"),
        ("virtual-components", {"bank": RATIONAL}, "finite filters only"),
        ("virtual-components", {"bank": PLANE}, "one variable"),
        ("oep-to-uep", {"bank": "dhrs-2.16"}, "UEP bank already"),
        ("oep-to-uep", {"bank": "dh-5.2"}, "dual side"),
        ("oep-to-uep", {"bank": replace(load("dhrs-2.19"), highpass=load("dhrs-2.19").highpass[1:])}, "is off by"),
        ("oep-to-uep", {"bank": STRETCHED}, "not positive"),
    ],
)
def test_a_refusal_names_its_cause(method, parameters, cause):
    with pytest.raises(InputError) as caught:
        construct(method, **parameters)
    assert cause in str(caught.value) and "\n" not in str(caught.value)


def test_the_command_shows_and_stores_a_rational_bank(cli):
    made = cli("construct", "tight", "--lowpass", "butterworth:3")
    assert made.status == 0 and "low-pass, denominator" in made.out and "rational tight frame" in made.out
    assert cli("show", "tight lowpass=butterworth:3", "--json").json["lowpass"]["denominator"]["start"] == -2
