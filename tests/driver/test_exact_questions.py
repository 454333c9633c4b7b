"""A user's own filter: nothing false is proved of it, and what was done to it is shown."""

import json
from fractions import Fraction
from math import comb
from pathlib import Path

import numpy as np
import pytest
import pywt
import true_banks
from searching import as_json, solved

import designer
from designer import Filter, InputError
from designer.banks.spec import Spec
from designer.proofs.questions.kinds import question_of

CLAIMS = Path(__file__).parents[1] / "claims"
DB2 = CLAIMS / "db2-4places.txt"


@pytest.mark.parametrize(
    ("length", "options"),
    [
        (9, {"moments": 4, "lowpass": "bior4.4", "dual_lowpass": "rbio4.4", "generators": 1}),
        (4, {"moments": 2, "symmetric": False, "generators": 1, "lowpass": DB2}),
        (12, {"moments": 4, "symmetric": False, "generators": 1, "lowpass": CLAIMS / "coif2-3places.txt"}),
        (6, {"moments": 1, "dilation": 3, "symmetric": False, "lowpass": CLAIMS / "d3-8places.txt"}),
        (5, {"moments": 1, "generators": 2, "lowpass": CLAIMS / "ps43-4places.txt"}),
        (6, {"moments": 3, "lowpass": "db3", "dual_lowpass": "db3", "symmetric": False, "generators": 1}),
    ],
)
def test_a_table_of_a_true_filter_gets_its_bank(length, options):
    result = solved(**options)
    assert result.length == result.lower_bound == length
    assert result.spec.lowpass.to_numpy() == pytest.approx(result.bank.lowpass.to_numpy(), abs=1e-15)
    assert 0 < result.asked["lowpass"]["moved"] < float(result.spec.radius)
    assert any("restored" in note for note in result.notes)


def test_the_nine_seven_pair_comes_back_in_its_usual_scale():
    bank = solved(moments=4, lowpass="bior4.4", dual_lowpass="rbio4.4", generators=1).bank
    assert np.abs(bank.highpass[0].to_numpy()) == pytest.approx(np.abs(designer.load("bior4.4").highpass[0].to_numpy()))


def test_a_table_with_fewer_digits_right_than_printed_keeps_its_sum_rules():
    assert solved(moments=4, lowpass="rbio4.4", principle="oep", max_length=14).certificates[0]["kind"] == "count"


@pytest.mark.parametrize(("name", "places"), [("db16", 4), ("coif3", 4), ("db20", 8)])
def test_a_files_end_zeros_count(name, places, tmp_path):
    wavelet = pywt.Wavelet(name)
    (path := tmp_path / "taps.txt").write_text("\n".join(f"{tap:.{places}f}" for tap in wavelet.rec_lo))
    assert solved(moments=wavelet.vanishing_moments_psi, symmetric=False, generators=1, lowpass=path).bank


def test_quantised_taps_are_restored():
    options = {"symmetric": False, "generators": 1}
    binary = tuple(round(tap * 2**15) / 2**15 for tap in pywt.Wavelet("db4").rec_lo)
    whole = tuple(round(tap * 1000) for tap in pywt.Wavelet("db10").rec_lo)
    assert solved(moments=4, lowpass=binary, **options).length == 8
    assert solved(moments=10, lowpass=whole, tolerance=1e-3, **options).length == 20


def test_small_taps_that_were_rounded_to_zero_come_back():
    taps = tuple(f"{tap:.6f}" for tap in pywt.Wavelet("db16").rec_lo)
    assert float(taps[-1]) == 0
    result = solved(moments=16, symmetric=False, generators=1, lowpass=taps)
    assert result.bank.lowpass.to_numpy() * 2**0.5 == pytest.approx(pywt.Wavelet("db16").rec_lo, abs=1e-12)


@pytest.mark.parametrize("seed", range(48))
@pytest.mark.quick(seed=[0, 1, 2, 4, 5, 6, 8, 10, 11, 12])
@pytest.mark.by_hand
def test_no_true_bank_is_refuted(seed):
    verdict, (_, places, _) = true_banks.outcome(seed)
    assert verdict == "found" or (verdict == "undecided" and places < 6)


@pytest.mark.parametrize("places", [3, 4, 8, 16])
@pytest.mark.parametrize("order", [2, 3, 4, 8])
def test_a_spline_in_decimals_still_has_one_moment(order, places):
    taps = tuple(f"{comb(order, k) / 2**order * 2**0.5:.{places}f}" for k in range(order + 1))
    result = solved(moments=2, lowpass=taps)
    assert result.every_length and float(result.spec.radius) > 10.0**-places
    assert any(f"within {float(result.spec.radius):g} of the given" in note for note in result.notes)


def test_a_refusal_states_a_radius_that_check_confirms(cli, tmp_path):
    data = as_json(solved(moments=3, symmetric=False, lowpass=DB2))
    assert (data["format"], data["status"]) == (2, "infeasible") and float(data["spec"]["radius"]) > 0.01
    # The quadratic B-spline has 3 sum rules, and is 0.22 away.
    assert designer.check(data | {"spec": data["spec"] | {"radius": "0.25"}})
    (path := tmp_path / "result.json").write_text(json.dumps(data))
    assert f"within {data['spec']['radius']}" in cli("check", path).out


def test_petukhovs_criterion_is_refuted_for_a_table_and_for_exact_digits():
    rounded = solved(moments=1, generators=2, lowpass=("0.088388", "0.353553", "0.530330", "0.353553", "0.088388"))
    exact = solved(moments=1, generators=2, lowpass=(0.0625, 0.25, 0.375, 0.25, 0.0625))
    assert [result.certificates[0]["reason"] for result in (rounded, exact)] == ["Petukhov"] * 2


def test_the_tolerance_is_the_users_to_set():
    options = {"moments": 2, "symmetric": False, "generators": 1, "lowpass": DB2}
    literal = solved(**options, tolerance=0)
    assert (literal.status, literal.spec.radius) == ("infeasible", "0")
    assert any("exactly as written" in note for note in literal.notes)
    quantised = options | {"lowpass": (15826, 27411, 7345, -4240)}
    assert solved(**quantised).status == "infeasible"
    assert solved(**quantised, tolerance=1e-4).id == solved(**options).id
    for bad in (-1, 1, "x", float("nan")):
        with pytest.raises(InputError, match="tolerance"):
            designer.search(**options, tolerance=bad)


def test_digits_that_may_be_exact_are_left_alone_if_they_serve():
    result = solved(moments=1, lowpass=(0.05, 0.25, 0.4, 0.25, 0.05))
    assert result.bank.lowpass.taps == ("1/20", "1/4", "2/5", "1/4", "1/20") and result.spec.radius == "0"


@pytest.mark.parametrize("seed", range(30))
def test_no_obstruction_holds_within_a_radius_that_has_a_true_filter(seed):
    random = np.random.default_rng(seed)
    filters, options, length = true_banks.from_catalog(random)
    radius = 10 ** random.uniform(-12, -2)
    for key, (start, taps) in filters.items():
        moved = taps + 0.9 * radius * random.choice([-1, 1], len(taps))
        options[key] = Filter(start, tuple(str(Fraction(tap)) for tap in moved))
    spec = Spec(**options, radius=f"{radius:.20f}")
    assert question_of(spec).certify({"kind": "obstruction"}) is None
    assert question_of(spec).certify({"kind": "count"}).data["below"] <= length


def test_a_dual_low_pass_filter_stays_where_it_is_unless_it_must_move():
    options = {"moments": 1, "symmetric": False, "filter_bank": True, "max_length": 8}
    kept = solved(CLAIMS / "lifted-haar.json", dual_lowpass=CLAIMS / "lifted-haar-dual-lowpass.json", **options)
    assert (kept.length, kept.spec.dual_lowpass.start) == (2, 0)
    moved = solved("dhrs-2.16", moments=2, dual_lowpass=Filter(7, ("-1/8", "1/4", "3/4", "1/4", "-1/8")))
    assert moved.spec.dual_lowpass == moved.bank.dual_lowpass and moved.asked["dual_lowpass"]["start"] == 7
    assert any("moved from z^7" in note for note in moved.notes)


@pytest.mark.parametrize("places", [4, 9, 16])
def test_a_rounded_dual_low_pass_filter_is_restored_to_that_of_a_dual(places):
    true = solved("ps-4.2-chui-he", moments=3, min_length=8).family.member("1/70", "1/30").dual_lowpass
    taps = tuple(f"{tap * 2**0.5:.{places}f}" for tap in true.to_numpy())
    result = solved("ps-4.2-chui-he", moments=3, dual_lowpass=taps, filter_bank=True)
    assert result.bank.dual_lowpass.to_numpy() == pytest.approx(true.to_numpy(), abs=2 * 10.0 ** -min(places, 15))


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("cdf97.result", "does not hold"),
        ("lifted-haar.result", "does not hold"),
        ("both-found", "off by 8.0e-04"),
        ("family-sym", "not symmetric"),
        ("false-gram", "certificate 1 (gram) does not hold"),
        ("name-radius-found", "not the given one"),
        ("spline-one-generator-false", "at least 2 are proved to be needed"),
    ],
)
def test_false_results_are_rejected(name, fault):
    assert fault in designer.check(CLAIMS / f"{name}.json")[0]


@pytest.mark.parametrize(
    ("demand", "fault"),
    [
        ({"sum_rules": 3}, "fewer than 3 sum rules"),
        ({"properties": (2,)}, "property 2"),
        ({"properties": (3,)}, "property 3"),
    ],
)
def test_every_member_of_a_family_must_meet_the_spec(demand, fault):
    options = {"moments": 1, "min_length": 8, "filter_bank": True}
    wider = as_json(solved("ps-4.2-chui-he", **options))["family"]
    faults = designer.check(as_json(solved("ps-4.2-chui-he", **options, **demand)) | {"family": wider})
    assert any(fault in line for line in faults)


def test_an_optimum_is_not_global_where_a_shorter_filter_is_smoother():
    result = solved(moments=1, generators=2, min_length=5)
    assert designer.load(CLAIMS / "hat-length5.json").properties["sobolev"] > result.bank.properties["sobolev"]
    assert result.optimum == "local" and any("low-pass filter has 5 taps" in note for note in result.notes)


@pytest.mark.parametrize("length", [7, 8, 10])
def test_as_many_filters_are_counted_as_are_listed(length):
    result = solved(moments=2, generators=2, min_length=length, all=True)
    counts = [note for note in result.notes if "of this length" in note and "families" not in note]
    assert all(f" {len(result.banks)} low-pass filter" in note for note in counts)
    assert counts or length != 8


def test_measures_are_bounds_where_the_shifts_are_unstable(cli):
    out = cli("search", "--moments", 1, "--lowpass", CLAIMS / "box4.txt").out
    assert "Sobolev exponent        at least 1.0" in out and "approximation order     at least 1" in out
    assert "at least" not in cli("search", "--moments", 1, "--lowpass", "bspline:2").out


D4 = {"moments": 2, "symmetric": False, "generators": 1, "max_length": 5}


@pytest.mark.parametrize("tolerance", [None, 0.01])
@pytest.mark.parametrize("principle", ["uep", "oep"])
def test_digits_that_happen_to_have_the_sum_rules_keep_their_tolerance(principle, tolerance):
    result = solved(**D4, lowpass=CLAIMS / "d4-2places.txt", principle=principle, tolerance=tolerance)
    assert result.length == result.lower_bound == 4


@pytest.mark.parametrize(
    "options",
    [
        {"moments": 2, "lowpass": (0.25, 0.5, 0.25), "principle": "oep"},
        {"moments": 1, "lowpass": ("0.353553", "0.707107", "0.353553")},
        {"moments": 1, "lowpass": Filter((0, 0), [[0.25, 0.25], [0.25, 0.25]])},
    ],
)
def test_the_proofs_cover_all_of_a_stated_tolerance(options):
    assert float(solved(**options, tolerance=0.003).spec.radius) >= 0.003


@pytest.mark.parametrize(("name", "places", "printed"), [("db2", 4, 6), ("db3", 3, 6), ("db4", 4, 12)])
def test_a_table_that_was_padded_with_zeros_is_as_good_as_without_them(name, places, printed):
    wavelet = pywt.Wavelet(name)
    taps = tuple(f"{round(tap / 2**0.5, places):.{printed}f}" for tap in wavelet.rec_lo)
    assert solved(moments=wavelet.vanishing_moments_psi, symmetric=False, lowpass=taps).length == len(taps)


def test_a_filter_with_no_room_for_a_defect_is_restored_to_a_qmf():
    assert solved(moments=2, symmetric=False, lowpass=("0.341501", "0.591501", "0.158499", "-0.091501")).length == 4


def test_more_digits_than_a_result_holds_do_no_harm():
    assert solved(moments=4, generators=2, lowpass=CLAIMS / "eighty-digits.json").length == 14


def test_radicals_that_cancel_are_evaluated_exactly():
    assert solved(moments=1, lowpass=CLAIMS / "spline-cancel.json").bank.lowpass.taps == ("1/4", "1/2", "1/4")
    tiny = designer.Filter(0, ("(sqrt(10**400 + 1) - 10**200) * 10**200", "sqrt(2) / 10**250"))
    assert tiny.to_numpy() == pytest.approx([0.5, 2**0.5 * 1e-250], rel=1e-15, abs=0)
