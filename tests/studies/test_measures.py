import math

import numpy as np
import pytest
import pywt
from scipy.interpolate import BSpline

from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.catalog.load import load
from designer.errors import InputError
from designer.studies.approximation import truncation
from designer.studies.functions import cascade, responses
from designer.studies.measures import measure
from designer.transform.framelet import decompose, reconstruct

# Daubechies, Han, Ron and Shen 2003, Table 1: the approximation orders of the system and of the MRA.
TABLE_1 = {
    "haar": (1, 1),
    "bior2.2": (2, 2),
    "bior4.4": (4, 4),
    "dhrs-2.16": (2, 2),
    "dhrs-2.17": (2, 4),
    "dhrs-2.18": (2, 2),
    "dhrs-2.19": (4, 4),
    "dhrs-2.20": (4, 4),
    "dhrs-table-3": (4, 4),
}


@pytest.mark.parametrize(("name", "orders"), [*TABLE_1.items(), ("dh-5.3", (4, 4)), ("dh-5.4", (3, 3))])
def test_truncation_errors_fall_at_the_approximation_order(name, orders):
    measured = measure(name)
    assert (measured["approximation_order"], measured["mra_order"]) == orders
    assert truncation(load(name)).slope == pytest.approx(orders[0], abs=0.25)


@pytest.mark.parametrize(("name", "order", "constant"), [("haar", 1, 12**-0.5), ("dhrs-2.18", 2, 720**-0.5)])
def test_truncation_errors_have_the_constants_of_spline_projection(name, order, constant):
    # The root of |B_2m| / (2m)!, with Bernoulli's numbers 1/6 and -1/30.
    assert truncation(load(name)).errors[5] == pytest.approx(constant * (2 * np.pi / 2**6) ** order, rel=0.01)


@pytest.mark.parametrize("name", ["dhrs-2.20", "bior2.2", "dhrs-2.18"])
def test_truncation_is_what_the_transform_gives_without_its_fine_details(name):
    x = np.sin(2 * np.pi * np.arange(2**14) / 2**14)
    coarse = reconstruct(decompose(x, load(name), levels=10).map(lambda _, band: 0 * band))
    assert truncation(load(name)).errors[3] == pytest.approx(np.linalg.norm(coarse - x) / np.linalg.norm(x), rel=1e-4)


@pytest.mark.parametrize(("name", "order"), [("dhrs-2.17", 4), ("dh-5.4", 3)])
def test_the_cascade_gives_b_splines_and_their_combinations(name, order):
    bank = load(name)
    d = bank.dilation
    spline = BSpline.basis_element(bank.lowpass.start / (d - 1) + np.arange(order + 1), extrapolate=False)
    for f, (x, values) in zip(bank.synthesis, cascade(bank), strict=True):
        wanted = d * sum(tap * np.nan_to_num(spline(d * x - n)) for n, tap in enumerate(f.to_numpy(), f.start))
        assert abs(values - wanted).max() < 1e-4 * abs(wanted).max()


def test_the_cascade_of_the_dual_side_is_that_of_pywavelets():
    _, theirs, *_ = pywt.Wavelet("bior4.4").wavefun(level=6)
    ours = cascade("bior4.4", steps=6, dual=True)[1][1]
    assert np.allclose(abs(ours), abs(np.trim_zeros(theirs)))


@pytest.mark.parametrize("steps", [0, 2.5, 60, 10**9])
def test_the_cascade_refuses_senseless_steps(steps):
    with pytest.raises(InputError, match="steps"):
        cascade("haar", steps)


def test_responses_keep_the_offset():
    w, bank = np.linspace(0, 3, 7), Bank(Filter(-1, ("1/4", "1/2", "1/4")), (Filter(0, ("1/2", "-1/2")),))
    assert np.allclose(responses(bank, w), [np.cos(w / 2) ** 2, (1 - np.exp(-1j * w)) / 2])


def test_measures_that_are_known_in_closed_form():
    haar, hat = measure("haar"), measure("dhrs-2.16")
    assert haar["stopband_energy"] == pytest.approx(1 / 2 - 1 / math.pi)
    assert haar["refinable_spread"] is None
    assert (haar["redundancy"], haar["cost"], hat["redundancy"], hat["cost"]) == (1, 8, 2, 16)
    assert hat["refinable_spread"] == pytest.approx(math.sqrt(3 / 10), rel=1e-4)
    assert (hat["lower_frame_bound"], hat["upper_frame_bound"]) == pytest.approx((1, 1))


def test_a_framelets_spread_is_that_of_its_fourier_transform():
    w, spreads = np.linspace(0, 600, 60001), []
    for response, (x, values) in zip(responses("dhrs-2.17", w / 2)[1:], cascade("dhrs-2.17")[1:], strict=True):
        power = abs(response * np.sinc(w / 4 / np.pi) ** 4) ** 2
        spreads.append(math.sqrt(np.cov(w, aweights=power, ddof=0) * np.cov(x, aweights=values**2, ddof=0)))
    assert measure("dhrs-2.17")["framelet_spread"] == pytest.approx(max(spreads), rel=1e-3)


@pytest.mark.parametrize("name", ["bior2.2", "dhrs-2.19", "dh-5.4"])
def test_frame_bounds_are_the_extremes_of_the_transforms_matrix(name):
    c = decompose(np.eye(240), load(name), levels=1, axes=1)
    values = np.linalg.svd(np.hstack([c.lowpass, *c.details.values()]), compute_uv=False) ** 2
    measured = measure(name)
    assert (measured["lower_frame_bound"], measured["upper_frame_bound"]) == pytest.approx(values[[-1, 0]], rel=1e-3)


@pytest.mark.parametrize("name", ["db4", "dhrs-2.16", "bior2.2"])
def test_shift_variance_is_that_of_the_impulse_responses(name):
    coarse = reconstruct(decompose(np.eye(256)[:8], load(name), axes=1).map(lambda _, band: 0 * band))
    aligned = np.array([np.roll(response, -shift) for shift, response in enumerate(coarse)])
    assert measure(name)["shift_variance"] == pytest.approx(aligned.var(0).sum() / (aligned.mean(0) ** 2).sum())
