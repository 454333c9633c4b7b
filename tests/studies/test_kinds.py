"""Banks in several variables and rational banks, against tensor products and closed forms."""

import base64
import io
import re
from functools import reduce

import numpy as np
import pytest
from kinds import butterworth, directional_haar, haar, quincunx_haar, stretched_haar, tensor
from PIL import Image
from scipy.signal import freqz, lfilter

import designer
from designer import Bank, Filter, InputError, cascade, compare, measure, plot, responses

IMAGE = np.kron(np.random.default_rng(0).random((5, 6)), np.ones((9, 9))) + np.linspace(0, 2, 54)


@pytest.mark.parametrize(("name", "dimension"), [("db2", 2), ("haar", 3)])
def test_a_tensor_product_has_the_products_of_the_functions_and_responses(name, dimension):
    bank, [(x, phi), (y, psi)] = tensor(name, dimension), cascade(name, 3)
    points, values = cascade(bank, 3)[1]
    assert np.allclose(values, reduce(np.multiply.outer, [phi] * (dimension - 1) + [psi]))
    assert np.allclose(points, np.stack(np.meshgrid(*[x] * (dimension - 1), y, indexing="ij"), axis=-1))
    w = np.random.default_rng(0).normal(size=(4, 5, dimension))
    low, high = responses(name, w)
    assert np.allclose(responses(bank, w)[1], low[..., :-1].prod(axis=-1) * high[..., -1])
    with pytest.raises(InputError, match="coordinates"):
        responses(bank, [0.0])


def test_a_skew_dilation_has_its_own_tile():
    # M = (0 2; 1 0) and the digits (0, 0), (1, 0) tile the unit square.
    (points, phi), (places, psi) = cascade(haar([(0, 0), (1, 0)], "0,2;1,0", "skew"), 5)
    assert np.allclose(phi, 1) and np.allclose(points.mean(axis=(0, 1)), 0.5) and points.min() > 0
    assert np.allclose(psi, np.where(places[..., 1] < 0.5, 1, -1))


def test_a_tensor_product_has_the_measures_that_follow_from_its_factor():
    one, two = measure("dhrs-2.16"), measure(tensor("dhrs-2.16"))
    assert 1 - two["stopband_energy"] == pytest.approx((1 - one["stopband_energy"]) ** 2)
    assert 1 + two["shift_variance"] == pytest.approx((1 + one["shift_variance"]) ** 2)
    assert (two["redundancy"], two["cost"], two["refinable_spread"]) == (8 / 3, 128 / 3, None)
    one, two = measure("bior2.2"), measure(Bank(*(side := tensor("rbio2.2")).synthesis[:1], side.highpass))
    assert two["upper_frame_bound"] == pytest.approx(one["upper_frame_bound"] ** 2)
    assert two["lower_frame_bound"] == pytest.approx(one["lower_frame_bound"] ** 2)


def test_the_stop_band_of_the_quincunx_matrix_lies_outside_the_diamond():
    x, y = np.meshgrid(*[np.pi * (np.arange(-500, 500) + offset) / 500 for offset in (0.25, 0.5)])
    power = np.cos(x / 2) ** 2
    outside = power[abs(x) + abs(y) > np.pi].sum() / power.sum()
    assert measure(quincunx_haar())["stopband_energy"] == pytest.approx(outside, abs=1e-3)


def test_a_rational_bank_is_measured_and_drawn_whole():
    bank, w = butterworth(), np.linspace(0, np.pi, 2001)
    assert np.allclose(responses(bank, w)[0], freqz([1, 3, 3, 1], [6, 0, 2], w)[1])
    measured, power = measure(bank), abs(responses(bank, w)[0]) ** 2
    assert (measured["length"], measured["cost"]) == (None, 20)
    assert (measured["lower_frame_bound"], measured["upper_frame_bound"]) == pytest.approx((1, 1))
    assert measured["stopband_energy"] == pytest.approx(np.trapezoid(power[1000:]) / np.trapezoid(power), rel=1e-4)
    x, phi = cascade(bank)[0]
    assert (np.trapezoid(phi, x), np.trapezoid(phi**2, x)) == pytest.approx((1, 1))
    taps = plot(bank, parts="taps").axes[0].lines[-1].get_ydata()
    assert len(taps) > 12 and np.allclose(taps, lfilter([1, 3, 3, 1], [6, 0, 2], np.eye(len(taps))[0]))


def test_what_a_pole_near_the_circle_puts_out_of_reach_is_absent():
    slow = Filter(0, ("1/20000", "1/20000"), Filter(0, (1, "-9999/10000")))
    measured = measure(Bank(slow, [Filter(0, (1, -1))]))
    assert (measured["shift_variance"], measured["refinable_spread"], measured["mra_order"]) == (None, None, 1)


def test_the_maps_are_the_banks():
    maps = {axes.get_title().split(",")[0]: axes for axes in plot(stretched_haar(), parts=["taps"]).axes}
    assert np.allclose(maps["$b_{1}[n]$"].images[0].get_array(), [[1 / 6], [-1 / 6]])
    square = plot(quincunx_haar(), parts="functions").axes[0]
    (left, right, bottom, top), values = square.images[0].get_extent(), square.images[0].get_array()
    assert values.mean() * (right - left) * (top - bottom) == pytest.approx(1, rel=0.01)
    assert "diverge" not in square.get_title()


def test_a_slice_in_three_variables_misses_no_filter():
    titles = [axes.get_title() for axes in plot(tensor("haar", 3), parts="responses").axes]
    assert len(titles) == 8 and all("peak 1\nslice at" in title for title in titles)


def test_the_report_takes_every_kind(cli, tmp_path):
    catalog, banks = designer.Catalog(tmp_path / "a"), [designer.load("db2"), butterworth(), quincunx_haar()]
    for bank in (*banks, stretched_haar()):
        catalog.add_bank(bank)
    assert cli("report", "--output", tmp_path / "site", "--catalog", catalog.path).status == 0
    index = (tmp_path / "site/index.html").read_text("utf-8")
    charts = dict(re.findall(r"<figcaption>(.*?)</figcaption>(.*?)</figure>", index, re.S))
    assert list(charts) == ["Dilation 2", "2 variables, quincunx", "2 variables, dilation 2,0;0,3"]
    assert [bank.id in charts["Dilation 2"] for bank in banks] == [True, False, False]
    pages = [(tmp_path / f"site/banks/{bank.id}.html").read_text("utf-8") for bank in banks]
    assert "denominator from <i>n</i> = 0</span><code>6, 0, 2<" in pages[1] and "[1/2], [-1/2]" in pages[2]
    taps = Image.open(io.BytesIO(base64.b64decode(re.findall(r'class="taps"[^>]*base64,([^"]*)', pages[2])[1])))
    [[(red, _, blue), (low_red, _, high_blue)]] = np.array(taps.convert("RGB")).tolist()
    assert red > blue and low_red < high_blue
    assert [designer.load(tmp_path / f"site/banks/{bank.id}.csv") for bank in banks] == banks


@pytest.mark.parametrize("undecimated", [False, pytest.param(True, marks=pytest.mark.exhaustive)])
def test_a_tensor_product_denoises_as_its_factor_does(undecimated):
    table = compare(tensor("dhrs-2.16"), "dhrs-2.16", baselines=[], signals=IMAGE, undecimated=undecimated, trials=4)
    planar, separable = table.to_pandas()["snr_signal"]
    assert planar == pytest.approx(separable, abs=0.15) and "dhrs-2.16: 8, 2.667, 26.67." in table.notes[-1]


@pytest.mark.exhaustive
def test_each_bank_denoises_what_it_can_take(tmp_path):
    banks = quincunx_haar(), directional_haar(), butterworth()
    comparison = compare(banks, baselines=[], signals=["doppler", IMAGE], trials=1, snr=10)
    table = comparison.to_pandas()
    assert table["snr_doppler"].isna().tolist() == [True, True, False] and table["snr_signal"].min() > 12
    assert table["truncation_slope"].round().dropna().to_dict() == {"recursive": 3}
    assert "only images" in comparison.notes[0] and "1,1;1,-1" in str(comparison)
    comparison.save(tmp_path / "figure.png")


def test_a_legend_says_what_a_bank_with_no_name_is():
    bank = Bank(Filter(0, ("1/2", "1/2")), [Filter(0, ("1/2", "-1/2"))])
    legend = compare(bank, baselines="db2", signals=[]).figure().legends[0]
    assert [entry.get_text() for entry in legend.get_texts()] == [f"{bank.id}: {bank.label}", "db2"]
