import json
import random

import pytest

import designer
from designer.banks.bank import Bank
from designer.banks.editing import LOWPASS, THETA, Role, filters_of, with_filters
from designer.banks.filter import Filter, symbol
from designer.catalog.load import load
from designer.mending.diagnosis import examine
from designer.mending.taps import map_taps, negated, scaled
from designer.mending.validity import is_valid

NAMES = ["dhrs-2.16", "dhrs-2.19", "dhrs-2.20", "dhrs-A.2", "dhrs-table-2", "dh-5.3", "dh-5.4", "ps-4.4-2", "ps-4.5"]


def printed(bank, style):
    filters = filters_of(bank).items()
    return with_filters(bank, {r: Filter(f.start, tuple(style % float(t) for t in symbol(f))) for r, f in filters})


def with_tap(bank, role, i, change):
    f = filters_of(bank)[role]
    return with_filters(bank, {role: Filter(f.start, (*f.taps[:i], change(f.taps[i]), *f.taps[i + 1 :]))})


@pytest.mark.parametrize("name", [*NAMES[:-2], "db4", "bior4.4"])
@pytest.mark.parametrize("style", ["%.5f", "%.6f", "%.6g", "%.9f", "%.18e"])
def test_a_rounded_table_is_valid_and_a_wrong_digit_is_not(name, style):
    bank = printed(load(name), style)
    assert is_valid(bank)
    assert not is_valid(with_tap(bank, LOWPASS, 1, lambda tap: style % (float(tap) + 2e-3)))


def test_the_tolerance_follows_the_digits():
    bank = load("db2")
    assert is_valid(printed(bank, "%.4f"))
    for places, error in ((6, 3e-5), (8, 3e-7), (16, 1e-7)):
        wrong = with_tap(printed(bank, f"%.{places}f"), LOWPASS, 0, lambda t: f"{float(t) + error:.{places}f}")  # noqa: B023
        assert not is_valid(wrong) and is_valid(wrong, 1e-3)


def test_short_decimals_excuse_nothing():
    spline = printed(load("dhrs-2.17"), "%r")
    assert not is_valid(with_tap(spline, LOWPASS, 0, lambda _: "0.0626"))
    assert not is_valid(with_tap(load("dhrs-2.16"), LOWPASS, 0, lambda _: "0.2501"))
    for style in ("%.2f", "%.2g", "%.3f"):
        assert not is_valid(printed(load("db2"), style))


def test_padding_zeros_are_not_digits():
    report = examine(printed(printed(load("db3"), "%.6f"), "%.18e"))
    assert report["valid"] and report["digits"] in (5, 6)


def mended(bank):
    report = examine(bank)
    assert not report["valid"] and report["failures"]
    assert is_valid(Bank.from_json(report["repair"]["bank"]))
    return report


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kind", ["shift", "sign", "scale", "tap"])
def test_one_misprint_is_named(name, kind):
    bank, rng = load(name), random.Random(name + kind)
    role, f = rng.choice([(role, f) for role, f in filters_of(bank).items() if role.number])
    i = rng.choice([i for i, tap in enumerate(symbol(f)) if tap])
    wrong = {
        "shift": with_filters(bank, {role: Filter(f.start + 1, f.taps)}),
        "sign": with_tap(bank, role, i, negated),
        "scale": with_filters(bank, {role: map_taps(f, lambda tap: scaled(tap, "*sqrt(3)"))}),
        "tap": with_tap(bank, role, i, lambda tap: f"{tap} + 1/10"),
    }[kind]
    (edit,) = mended(wrong)["repair"]["edits"]
    assert edit["kind"] == kind
    assert kind in ("shift", "scale") or edit["filters"] == [role.key]


def test_a_shift_and_a_sign_together():
    bank = load("ps-4.5")
    short = bank.highpass[1]
    wrong = with_filters(with_tap(bank, Role("highpass", 1), 2, negated), {Role("highpass", 2): Filter(0, short.taps)})
    assert [edit["kind"] for edit in mended(wrong)["repair"]["edits"]] == ["sign", "shift"]


def test_a_whole_bank_at_the_wrong_scale():
    bank = load("dhrs-2.17")
    wrong = with_filters(bank, {r: map_taps(f, lambda t: scaled(t, "*16")) for r, f in filters_of(bank).items()})
    report = mended(wrong)
    assert [edit["amount"] for edit in report["repair"]["edits"]] == ["1/16"]
    assert report["failures"][0] == {"identity": "lowpass_sum", "error": 15}


def test_theta_off_centre_and_a_reversed_dual_side():
    bank = load("dhrs-2.19")
    assert (
        "theta 3 samples earlier"
        in mended(with_filters(bank, {THETA: Filter(0, bank.theta.taps)}))["repair"]["description"]
    )
    bank = load("db3")
    low, high = (Filter(0, f.taps[::-1]) for f in bank.synthesis)
    assert "reverse" in mended(Bank(bank.lowpass, bank.highpass, 2, None, low, (high,)))["repair"]["description"]


def test_a_wrong_phase_spoils_only_the_aliases():
    haar = Bank(Filter(0, ("1/2", "1/2")), (Filter(1, ("1/2", "-1/2")),))
    assert examine(haar)["failures"] == [{"identity": "aliasing", "error": 0.5, "lag": -1}]


def test_nonsense_gets_no_repair():
    report = examine(Bank(Filter(0, ("0.3", "0.9", "-0.1", "1e90")), (Filter(0, ("7", "1", "2", "5")), Filter(0, ()))))
    assert not report["valid"] and report["repair"] is None


@pytest.mark.parametrize("file", ["paper-banks.json", "published-banks.json", "misprinted-banks.json"])
def test_verify_agrees_with_the_reference(file, reference, oracle, cli):
    expected = json.loads((reference / file).read_text())
    reports = cli("verify", reference / file, "--json").json
    for report, data in zip(reports, expected, strict=True):
        measured = data["measured"]
        assert report["valid"] == ("misprinted" not in file) == (report["repair"] is None)
        assert report["residual"] == pytest.approx(measured.pop("residual"), rel=1e-9, abs=1e-100)
        if report["sum_rules"] != measured["sum_rules"]:
            # The oracle trusts every digit, and loses the high zeros of a long table.
            measured = oracle.measure(designer.polish(designer.Bank.from_json(data)).bank.to_json())
            del measured["residual"]
        assert {key: report[key] for key in measured} == measured
