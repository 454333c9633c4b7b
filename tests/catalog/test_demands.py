"""Demands in the catalog, in plans, in plots and in the report."""

import numpy as np
import pytest
from scipy import signal
from searching import solved

import designer
from designer.catalog.query import Query, find
from designer.catalog.store import shipped
from designer.studies.report.attenuation import attenuations
from designer.sweeps.plan import SweepPlan


@pytest.fixture
def mine(tmp_path):
    catalog = designer.Catalog(tmp_path / "mine.sqlite")
    catalog.add_result(solved(moments=4, stopband=(0.6, 40)))
    return catalog


@pytest.mark.exhaustive
def test_list_keeps_just_the_banks_that_meet_the_demands(cli):
    common = ["list", "--dilation", 2, "--no-rational", "--max-length", 9, "--json"]
    expected = []
    for row in cli(*common).json:
        taps = designer.load(row["id"]).lowpass.to_numpy()
        stopped, passed = (abs(signal.freqz(taps, worN=np.linspace(*w, 999) * np.pi)[1]) for w in ((0.7, 1), (0, 0.2)))
        expected += [row["id"]] * bool(stopped.max() <= 10 ** (-21 / 20) and passed.min() >= 10 ** (-1 / 20))
    demands = ["--stopband", "0.7:21", "--passband", "0.2:1"]
    assert len(expected) > 3 and [row["id"] for row in cli(*common, *demands).json] == expected
    assert [row["id"] for row in cli(*common, *demands, "--limit", 3).json] == expected[:3]


def test_list_finds_interpolating_and_smooth_banks(cli):
    names = [row["name"] for row in cli("list", "--interpolating", "--json").json]
    assert "dhrs-2.16" in names and "dhrs-2.17" not in names
    assert min(row["sobolev"] for row in cli("list", "--smoothness", 6, "--json").json) >= 6
    assert cli("list", "--rational", "--stopband", "0.6:40").status == 2


def test_a_proof_with_demands_covers_only_regions_that_demand_as_much(cli, mine):
    region = ["list", "--catalog", mine.path, "--moments", 4, "--symmetric", "--dilation", 2, "--principle", "uep"]
    region += ["--max-length", 15]
    assert "Proved empty: " in cli(*region, "--stopband", "0.55:50").out
    assert "Never searched" in cli(*region, "--stopband", "0.6:39").out
    assert "Never searched" in cli(*region).out


def test_results_are_listed_by_what_they_demanded(cli, mine):
    words = ["list", "--results", "--catalog", mine.path, "--json", "--stopband"]
    assert [row["demands"] for row in cli(*words, "0.7:30").json] == ["stopband=0.6:40"]
    assert cli(*words, "0.5:30").json == []


@pytest.mark.parametrize(
    ("line", "texts"),
    [
        ("stopband = [0.6, 40]", ["stopband=0.6:40"]),
        ('stopband = ["0.6:40", [0.7, 50]]', ["stopband=0.6:40", "stopband=0.7:50"]),
        ('passband = [["0.2:0.1", "0.3:1"]]', ["passband=0.2:0.1 passband=0.3:1"]),
        ("interpolating = [true, false]", ["interpolating", ""]),
    ],
)
def test_a_plan_takes_demands(tmp_path, mine, line, texts):
    (tmp_path / "plan.toml").write_text(f"[[search]]\nmoments = 2\n{line}")
    assert [str(task.spec.demands) for task in SweepPlan(tmp_path / "plan.toml", mine)] == texts


def test_a_plot_in_decibels_shades_the_demands_of_the_search(mine):
    bank = solved(moments=4, stopband=(0.6, 40)).bank
    lowpass, highpass, *_ = designer.plot(bank, parts=["responses"], decibels=True, catalog=mine).axes
    w, levels = lowpass.lines[0].get_data()
    assert levels[w >= 0.6].max() == pytest.approx(-40, abs=0.5) and not highpass.collections
    (shaded,) = lowpass.collections
    assert shaded.get_paths()[0].vertices.min(axis=0).tolist() == [0.6, -40]
    assert len(designer.plot("db4", parts=["responses"], stopband="0.8:30", passband="0.2:1").axes[0].collections) == 2


def test_the_report_draws_length_against_attenuation():
    lines = attenuations(find([shipped()], Query("results")))["Dilation 2, 4 moments, symmetric"]
    points = lines["from 0.6 of Nyquist"]
    assert all(point.proved for point in points) and {point.decibels: point.length for point in points}[40] == 16
    assert [point.length for point in points] == sorted(point.length for point in points)
