"""Demands on the low-pass filter's response. SciPy measures every bank."""

import math

import numpy as np
import pytest
import pywt
from scipy import signal
from searching import as_json, solved

import designer
from designer import InputError

STOP = {"moments": 4, "stopband": (0.6, 40)}


def gains(f, low=0.0, high=1.0):
    return abs(signal.freqz(f.to_numpy(), worN=np.linspace(low, high, 4001) * np.pi)[1])


def assert_meets(result):
    lowpass, spec = result.bank.lowpass, result.spec
    for edge, decibels in spec.stopband:
        assert gains(lowpass, low=edge).max() <= 10 ** (-decibels / 20) * (1 + 1e-9)
    for edge, decibels in spec.passband:
        assert gains(lowpass, high=edge).min() >= 10 ** (-decibels / 20) * (1 - 1e-9)
    if spec.interpolating:
        taps = lowpass.to_numpy()
        fixed = taps[len(taps) // 2 :: spec.dilation]
        assert np.allclose(fixed, np.eye(len(fixed))[0] / spec.dilation, 0, 1e-15)


def spectra(bank):
    w = np.linspace(0, 1, 4001)
    powers = [gains(f) ** 2 for f in bank.highpass]
    energies = [np.trapezoid(power, w) for power in powers]
    centres = [np.trapezoid(power * w, w) / energy for power, energy in zip(powers, energies, strict=True)]
    spread = sum(np.trapezoid(power * (w - centre) ** 2, w) for power, centre in zip(powers, centres, strict=True))
    return centres, math.sqrt(spread / sum(energies))


@pytest.mark.parametrize(
    ("options", "length"),
    [
        ({"moments": 1, "stopband": (0.5, 40)}, 8),
        (STOP, 16),
        ({"moments": 2, "stopband": (0.6, 40), "passband": (0.3, 0.5)}, 16),
        ({"moments": 6, "stopband": (0.55, 60)}, 27),
        ({"moments": 3, "interpolating": True}, 11),
        ({"moments": 2, "stopband": (0.7, 40), "symmetric": False}, 7),
        ({"moments": 2, "stopband": (0.65, 40), "symmetric": False, "generators": 1}, 18),
        ({"moments": 2, "stopband": (0.45, 40), "dilation": 3}, 13),
    ],
)
def test_the_shortest_bank_is_found_and_proved(options, length):
    result = solved(**options)
    assert (result.length, result.lower_bound, result.existence) == (length, length, "exact")
    assert_meets(result)
    assert as_json(result)["format"] == 4


@pytest.mark.exhaustive
@pytest.mark.by_hand
def test_many_unknowns_and_100_decibels():
    result = solved(moments=4, stopband=(0.55, 100), passband=(0.44, 0.1))
    assert result.proved_shortest and result.length > 70
    assert_meets(result)


@pytest.mark.parametrize("objective", ["stopband", "small", "sparse"])
@pytest.mark.exhaustive
def test_every_objective_keeps_the_demands(objective):
    result = solved(
        moments=2, stopband=((0.55, 20), (0.7, 50)), passband=(0.2, 0.5), min_length=17, objective=objective
    )
    assert result.length == 17
    assert_meets(result)


def test_smoothness_is_met_and_said_to_be_numerical():
    result = solved(moments=4, smoothness=4)
    assert (result.length, result.lower_bound) == (15, 13) and result.bank.properties["sobolev"] >= 4
    assert any("numerically" in note for note in result.notes)


def test_two_symmetric_generators_keep_the_convex_bound():
    result = solved(moments=2, stopband=(0.7, 40), passband=(0.3, 0.5), generators=2)
    assert (result.length, result.lower_bound, result.searched) == (14, 13, (13,))
    assert len(result.bank.highpass) == 2
    assert_meets(result)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"passband": (0.6, 1)}, "passband aliases"),
        ({"passband": (0.4, 1), "dilation": 3}, "passband aliases"),
        ({"passband": (0.4, 1), "stopband": (0.35, 20)}, "bands overlap"),
        ({"stopband": (0.45, 30), "symmetric": False, "generators": 1}, "stopband aliases"),
        ({"stopband": (0.45, 30), "interpolating": True}, "interpolating aliases"),
        ({"interpolating": True, "generators": 2, "sum_rules": 3}, "interpolating square"),
        ({"lowpass": "bspline:4", "stopband": (0.5, 12.1)}, "stopband"),
        ({"lowpass": "bspline:4", "passband": (0.5, 12)}, "passband"),
        ({"lowpass": "bspline:4", "interpolating": True}, "not interpolating"),
    ],
)
def test_what_no_length_can_meet_is_refused_with_a_proof(options, reason):
    result = solved(moments=1, **options)
    assert result.every_length and [c["reason"] for c in result.certificates] == [reason]


def test_a_given_filter_that_meets_its_demands_gets_its_bank():
    # cos^4(pi / 4) is 12.04 dB down.
    assert solved(moments=1, lowpass="bspline:4", stopband=(0.5, 12), passband=(0.5, 12.1)).length == 5
    assert solved(moments=1, lowpass="bspline:2", interpolating=True).length == 3


def test_a_pass_band_past_the_middle_is_possible_if_it_allows_3_decibels():
    assert_meets(solved(moments=1, passband=(0.52, 3.5)))


def true_bank(seed):
    """A bank that no search with demands made, and the options that describe it."""
    pick = np.random.default_rng(seed)
    order = int(pick.integers(2, 7))
    if seed % 3 == 0:
        name = f"{pick.choice(['db', 'sym'])}{order}"
        assert name in pywt.wavelist()
        return designer.load(name), {"moments": int(pick.integers(1, order + 1)), "symmetric": False, "generators": 1}
    if seed % 3 == 1:
        dilation = int(pick.integers(2, 4))
        return solved(moments=1, lowpass=f"bspline:{order}", dilation=dilation).bank, {
            "moments": 1,
            "dilation": dilation,
        }
    return solved(moments=order).bank, {"moments": int(pick.integers(1, order + 1)), "symmetric": seed % 2 == 0}


@pytest.mark.quick(seed=range(6))
@pytest.mark.parametrize("seed", range(48))
@pytest.mark.by_hand
def test_demands_that_a_true_bank_meets_are_never_refuted_at_its_length(seed):
    bank, options = true_bank(seed)
    pick = np.random.default_rng(seed)
    stop, passed = round(pick.uniform(1.1, 1.6) / bank.dilation, 3), round(pick.uniform(0.4, 0.9) / bank.dilation, 3)
    attenuation = -20 * np.log10(gains(bank.lowpass, low=stop).max())
    loss = -20 * np.log10(gains(bank.lowpass, high=passed).min())
    demands = {"stopband": (stop, math.floor(attenuation * 1e3) / 1e3), "passband": (passed, loss * 1.0001)}
    result = solved(**options, **demands, max_length=bank.length)
    assert result.status == "found" and result.lower_bound <= result.length <= bank.length
    assert_meets(result)


@pytest.mark.quick(generators=[3])
@pytest.mark.parametrize(("generators", "most"), [(3, 0.126), (4, 0.077)])
@pytest.mark.exhaustive
def test_bands_are_narrow_and_in_order(generators, most):
    result = solved(**STOP, objective="bands", generators=generators)
    centres, bandwidth = spectra(result.bank)
    assert result.length == 16 and len(centres) == generators and centres == sorted(centres) and bandwidth <= most
    assert designer.measure(result.bank)["bandwidth"] == pytest.approx(bandwidth, 1e-5)
    assert_meets(result)


@pytest.mark.quick(options=[{"lowpass": "bspline:3", "symmetric": False}])
@pytest.mark.parametrize(
    "options",
    [{"lowpass": "bspline:3", "symmetric": False}, {"lowpass": "bspline:4", "principle": "oep"}, {"dilation": 3}],
)
def test_bands_take_one_generator_more_than_the_dilation(options):
    bank = solved(moments=1, sum_rules=2, objective="bands", **options).bank
    centres, bandwidth = spectra(bank)
    assert len(centres) == bank.dilation + 1 and centres == sorted(centres)
    assert bandwidth < spectra(solved(moments=1, sum_rules=2, **options).bank)[1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"stopband": (1.2, 40)}, "fraction of the Nyquist"),
        ({"stopband": "0.6:-40"}, "decibels"),
        ({"passband": "0.3"}, "an edge and decibels"),
        ({"interpolating": True, "symmetric": False}, "symmetric"),
        ({"stopband": (0.6, 40), "dimension": 2}, "one variable"),
        ({"smoothness": 2, "lowpass": "bspline:2", "dual_lowpass": "bspline:2"}, "tight frames only"),
    ],
)
def test_bad_demands_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        designer.search(moments=1, store=False, **options)


def test_the_command_takes_repeated_demands(cli):
    words = ["--stopband", "0.8:50", "--stopband", "0.6:20", "--passband", "0.2:1", "--json"]
    assert cli("search", "--moments", 1, *words).json["spec"]["stopband"] == [[0.6, 20], [0.8, 50]]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"passband": (1, 20)}, "at 1 of Nyquist it is more than 120 dB down"),
        ({"passband": (0.5, 20), "dilation": 4}, "it is more than 120 dB down"),
        # The hat's response is cos^2(w/2).
        ({"stopband": (0.9999, 200)}, "at 0.9999 of Nyquist it is 152.2 dB down"),
        ({"stopband": (0.50049, 7)}, "at 0.50049 of Nyquist it is 6.034 dB down"),
        ({"stopband": (0.5, 6.0206)}, "at 0.5 of Nyquist it is 6.0205999 dB down"),
    ],
)
def test_a_missed_band_is_told_in_digits_that_hold(options, said):
    assert said in solved(moments=1, lowpass="bspline:2", **options).notes[0]


def test_a_filter_at_its_limit_is_not_said_to_miss_it():
    taps = ("13/60", "20/60", "20/60", "7/60")  # At Nyquist it is 1/10.
    result = solved(moments=1, dilation=3, symmetric=False, lowpass=taps, stopband=(1, 20))
    assert result.status == "unknown" and "too near its limit" in " ".join(result.notes)


def test_an_exponent_without_stable_shifts_is_told_as_a_bound():
    # A hat convolved with one twice as wide, whose true exponent is 3.5.
    result = solved(moments=1, lowpass=tuple(f"{n}/16" for n in (1, 2, 3, 4, 3, 2, 1)), smoothness=3)
    assert "only known to be at least 2.0000" in " ".join(result.notes)
    assert "exponent is 1.5000," in " ".join(solved(moments=1, lowpass="bspline:2", smoothness=3).notes)


@pytest.mark.parametrize(("length", "exponent"), [(8, 1.82), (10, 2.26), (14, 3.02)])
@pytest.mark.quick(length=[8])
def test_orthogonal_wavelets_are_as_smooth_as_ojanens(length, exponent):
    """Daubechies' have 1.78, 2.10 and 2.66."""
    assert solved(moments=2, symmetric=False, generators=1, smoothness=exponent).length == length


def test_a_system_with_no_unknown_is_no_trouble_under_a_time_limit():
    options = {"generators": 2, "interpolating": True, "stopband": (0.9, 40), "max_length": 15}
    assert solved(moments=1, time_limit=100, **options).status == "unknown"
