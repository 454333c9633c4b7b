"""Pairs are read, kept and shown, and no command takes one tree in silence."""

import json
import sqlite3

import numpy as np
import pytest
import pywt

import designer
from designer import InputError, Pair
from designer.pairs.editing import better_offsets, with_offsets
from designer.pairs.text import NOT_PROVED


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_table(path, pair, places, lead=0):
    """As toolboxes hold a pair: two matrices with the sum sqrt(2), and no offsets. `lead` delays a high-pass one."""
    lines = []
    for number, tree in enumerate(pair.trees, 1):
        lowpass, highpass = (f.to_numpy() * 2**0.5 for f in tree.synthesis)
        late = lead * (number == 2)
        columns = np.array([np.pad(lowpass, (0, lead)), np.pad(highpass, (late, lead - late))])
        rows = "\n".join(" ".join(f"{tap:.{places}f}" for tap in row) for row in columns.T)
        lines.append(f"af{{{number}}} = [\n{rows}\n];")
    path.write_text("\n".join(lines))
    return path


def test_a_designed_pair_is_printed_written_and_kept(cli, tmp_path):
    run = cli("pair", "--moments", 1, "--length", 5, "--name", "mine", "--output", "mine.json", "--json")
    assert run.status == 0 and "get 4 taps" in run.err
    assert (run.json["kind"], run.json["format"], run.json["caveat"]) == ("dual-tree", 1, NOT_PROVED)
    pair = Pair.from_json(run.json)
    assert designer.load("mine.json") == designer.load("mine") == designer.load(pair.id[:6]) == pair
    assert NOT_PROVED in cli("show", "mine").out
    rows = cli("list", "--pairs", "--max-length", 8, "--json").json
    assert [(row["name"], row["shipped"]) for row in rows] == [("mine", False), ("pair-2-8", True)]
    assert cli("list", "--json", "--catalog", tmp_path / "default.sqlite").json == []


def test_pairs_are_sorted_before_the_limit(cli):
    least_leakage = cli("list", "--pairs", "--max-length", 16, "--sort", "leakage", "--limit", 2, "--json").json
    assert [row["name"] for row in least_leakage] == ["pair-4-16", "pair-dd-3-15"]
    longest = cli("list", "--pairs", "--sort", "length:desc,swing", "--limit", 3, "--json").json
    assert [row["name"] for row in longest] == ["pair-8-32", "pair-dd-4-20", "pair-6-20"]
    refused = cli("list", "--pairs", "--sort", "sum_rules")
    assert refused.status == 2 and "the columns of pairs are" in refused.err


def test_a_pair_survives_dump_and_merge_and_tampering_is_found(cli):
    assert "Imported 1 pair." in cli("import", "pair-2-8", "--name", "kept", "--catalog", "a.sqlite").out
    assert cli("catalog", "dump", "--catalog", "a.sqlite", "--output", "text").status == 0
    assert cli("catalog", "merge", "text", "--catalog", "b.sqlite", "--json").json["added"] == 1
    assert cli("catalog", "verify", "--catalog", "b.sqlite", "--json").json == {
        "banks": 0,
        "results": 0,
        "pairs": 1,
        "faults": [],
    }
    pair = designer.load("kept", "b.sqlite")
    assert pair == designer.load("pair-2-8")
    with sqlite3.connect("b.sqlite") as connection:
        connection.execute("UPDATE documents SET json = replace(json, ?, '0.1')", [pair.trees[1].lowpass.taps[0]])
    connection.close()
    run = cli("catalog", "verify", "--catalog", "b.sqlite")
    assert run.status == 1 and "tree 2 does not satisfy" in run.out


def test_a_rounded_table_is_verified_and_polished(cli, tmp_path):
    true = designer.load("pair-3-10")
    table = write_table(tmp_path / "table.m", true, places=8)
    report = cli("verify", table, "--pair", "--json").json
    assert report["valid"] and report["leakage"] == true.properties["leakage"] and report["moments"] == 3
    assert cli("polish", table, "--pair", "--output", "true.json").status == 0
    polished = designer.load("true.json")
    assert polished.properties["residual"] < 1e-50 and polished.leakage == true.leakage
    assert designer.polish(table, pair=True).pair == polished
    assert len(cli("verify", table, "--json").json) == 2


def test_offsets_are_found_for_a_table_and_only_suggested_for_a_pair(tmp_path):
    true = designer.load("pair-3-10")
    table = write_table(tmp_path / "table.m", true, places=12, lead=4)
    report = designer.verify(table, pair=True)
    assert report["leakage"] == true.properties["leakage"]
    assert "high-pass filter 1 is moved by -4" in report["assumed"][-1]
    data = true.to_json()
    data["trees"][1]["highpass"][0]["start"] += 2
    report = designer.verify(data)
    assert report["valid"] and report["leakage"][0] > 0.1 and "moved by -2" in report["hint"]


def test_a_misprint_makes_the_pair_invalid(cli, tmp_path):
    data = designer.load("pair-2-8").to_json()
    data["trees"][1]["lowpass"]["taps"][3] = "0.3"
    (tmp_path / "bad.json").write_text(json.dumps(data))
    run = cli("verify", "bad.json", "--json")
    assert run.status == 1 and [tree["valid"] for tree in run.json["trees"]] == [True, False]
    assert cli("import", "bad.json").status == 1
    run = cli("polish", "bad.json")
    assert run.status == 1 and "tree 2" in run.out


@pytest.mark.parametrize("suffix", ["json", "csv", "npz", "mat"])
@pytest.mark.parametrize("normalisation", ["1", "sqrt"])
def test_an_export_holds_both_trees(cli, suffix, normalisation):
    true = designer.load("pair-dd-2-10")
    assert cli("export", "pair-dd-2-10", "--output", f"p.{suffix}", "--normalisation", normalisation).status == 0
    back = designer.load(f"p.{suffix}", pair=True)
    for tree, true_tree in zip(back.trees, true.trees, strict=True):
        for f, true_filter in zip(tree.synthesis, true_tree.synthesis, strict=True):
            assert f.start == true_filter.start and f.to_numpy() == pytest.approx(true_filter.to_numpy(), abs=1e-15)


@pytest.mark.exhaustive
def test_source_code_names_each_tree(cli):
    assert "framelet_tree_2_of_pair_2_8" in cli("export", "pair-2-8", "--format", "c").out
    assert cli("export", "pair-2-8", "--format", "latex").out.count(r"\begin{table}") == 2
    assert "--tree" in cli("export", "pair-2-8", "--format", "python").err
    cli("export", "pair-2-8", "--tree", 2, "--output", "two.py")
    assert designer.load("two.py").id == designer.load("pair-2-8").trees[1].id
    assert cli("export", "haar", "--tree", 1).status == 2


@pytest.mark.parametrize("reference", ["pair-2-8", "pair.json"])
@pytest.mark.parametrize("words", [["dual", "--moments", 1], ["search", "--moments", 1, "--lowpass"]])
def test_other_commands_refuse_a_pair(cli, reference, words):
    designer.export("pair-2-8", "pair.json")
    run = cli(*words, reference)
    assert run.status == 2 and "dual tree" in run.err
    assert "dual tree" in cli("check", "pair.json").err


@pytest.mark.parametrize("function", [designer.cascade, designer.to_pywt, lambda pair: designer.dual(pair, moments=1)])
def test_other_functions_refuse_a_pair(function):
    with pytest.raises(InputError, match="dual tree"):
        function(designer.load("pair-2-8"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format 2"),
        ({"trees": []}, "two banks"),
        ({"trees": [1, 2]}, "tree 1"),
        ({"name": 5}, "name must be text"),
    ],
)
def test_a_bad_file_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        designer.load(designer.load("pair-2-8").to_json() | change)


def test_banks_that_cannot_be_paired_are_refused():
    with pytest.raises(InputError, match="equally many generators"):
        Pair((designer.load("haar"), designer.load("dhrs-2.16")))
    with pytest.raises(InputError, match="holds 1 bank"):
        designer.load("haar", pair=True)


@pytest.mark.exhaustive
def test_a_pair_is_compared_beside_a_bank(tmp_path):
    comparison = designer.compare("pair-2-8", "db4", baselines=[], signals="doppler", trials=2)
    pair, bank = comparison.to_json()["banks"]
    assert (pair["leakage"], bank["leakage"]) == (2.4e-5, None)
    assert (pair["redundancy"], pair["moments"]) == (2, 2)
    assert pair["denoising"]["doppler"]["snr"] > bank["denoising"]["doppler"]["snr"]
    assert NOT_PROVED in " ".join(str(comparison).split())
    comparison.save(tmp_path / "table.csv")
    assert len(comparison.figure().axes[1].lines) == 3


@pytest.mark.exhaustive
def test_the_figure_has_six_oriented_atoms(cli):
    figure = designer.plot("pair-2-8", parts="atoms")
    titles = [axes.get_title() for axes in figure.axes if axes.get_title()]
    assert len(titles) == 6 and {"45°", "135°"} < set(titles)
    assert "must be some of" in cli("plot", "haar", "--parts", "atoms", "--output", "haar.png").err


def test_a_users_text_stays_text():
    pair = Pair(designer.load("pair-2-8").trees, name="<img src=x>\x1b[2J")
    assert "<img" not in pair._repr_html_() and "\x1b" not in pair._repr_html_() + repr(pair)


def trees_in_columns(path, columns, headings=""):
    np.savetxt(path, np.transpose(columns), "%.10f", ",", header=headings, comments="")
    return path


def columns_of(pair):
    return [f.to_numpy() * 2**0.5 for tree in pair.trees for f in tree.synthesis]


@pytest.mark.parametrize(
    ("order", "headings", "options"),
    [
        ([0, 1, 2, 3], "", {}),
        ([0, 2, 1, 3], "", {}),
        ([0, 1, 2, 3], "h0,h1,g0,g1", {}),
        ([0, 1, 2, 3], "", {"roles": "lowpass,highpass,lowpass,highpass", "starts": (0, 0, 0, 0)}),
    ],
)
def test_a_plain_table_is_parted_into_two_trees(order, headings, options, tmp_path):
    true = designer.load("pair-3-10")
    table = trees_in_columns(tmp_path / "table.csv", [columns_of(true)[i] for i in order], headings)
    report = designer.verify(table, pair=True, **options)
    assert report["valid"] and report["leakage"] == true.properties["leakage"]
    assert any(line.startswith("tree 1 is read from") for line in report["assumed"])


def test_trees_that_are_each_others_reversal_are_not_taken_for_two_sides(tmp_path):
    low, high = pywt.Wavelet("sym5").filter_bank[2:]
    table = trees_in_columns(tmp_path / "table.csv", [range(10), low, high, low[::-1], high[::-1]], "n,h0,h1,g0,g1")
    pair = designer.load(table, pair=True)
    assert all(tree.analysis == tree.synthesis for tree in pair.trees)
    assert np.allclose(pair.trees[1].lowpass.to_numpy() * 2**0.5, low[::-1])


def test_a_misprinted_table_is_a_pair_that_is_not_valid(tmp_path):
    columns = columns_of(designer.load("pair-2-8"))
    columns[3][2] += 0.01
    pair = designer.load(trees_in_columns(tmp_path / "table.csv", columns), pair=True)
    assert pair.label.startswith("dual tree that is not valid")


def test_a_poor_analysis_side_is_warned_of():
    pair = better_placed(Pair((designer.load("bior3.3"), designer.load("bior4.4"))))
    assert pair.leakage < 0.1 < pair.properties["dual_leakage"][0]
    with pytest.warns(Warning, match="far from a Hilbert pair"):
        designer.decompose(np.ones(32), pair)


def better_placed(pair):
    return with_offsets(pair, better_offsets(pair))


@pytest.mark.parametrize("name", ["taken", "pair-3-10", "dhrs-2.16", "db4"])
def test_a_name_that_is_in_use_is_said_to_be(cli, name):
    assert cli("import", "pair-4-12", "--name", "taken").err == ""
    assert cli("import", "pair-4-12", "--name", "taken").err == ""
    assert f"the id {designer.load('pair-2-8').id} always" in cli("import", "pair-2-8", "--name", name).err
    assert "also stands for another" in cli("import", "sym4", "--name", name).err


def test_a_plain_table_without_the_option_points_to_it(cli, tmp_path):
    run = cli("verify", trees_in_columns(tmp_path / "table.csv", columns_of(designer.load("pair-3-10"))))
    assert run.status == 1 and "valid as two trees (--pair)" in run.out


def test_an_export_to_c_reads_back(cli):
    assert cli("export", "pair-2-8", "--output", "pair.h").status == 0
    assert designer.load("pair.h", pair=True).leakage == designer.load("pair-2-8").leakage
    designer.export("db2", "db2.h")
    assert np.allclose(designer.to_pywt(designer.load("db2.h")).rec_lo, pywt.Wavelet("db2").rec_lo)


def test_a_pair_from_a_table_is_compared_beside_a_bank(tmp_path):
    table = trees_in_columns(tmp_path / "table.csv", columns_of(designer.load("pair-2-8")))
    rows = designer.compare(table, "haar", pair=True, baselines=[], signals=[]).to_json()["banks"]
    assert [row["leakage"] for row in rows] == [2.4e-5, None]


def test_a_banks_file_beside_a_pair_is_read_once_and_its_assumptions_are_told(tmp_path, monkeypatch):
    path = tmp_path / "haar.csv"
    path.write_text("lowpass,highpass\n0.70710678,0.70710678\n0.70710678,-0.70710678\n")
    contents = [path.read_bytes()]
    monkeypatch.setattr("designer.formats.read.read_bytes", lambda source: contents.pop())
    lines = []
    comparison = designer.compare(path, "pair-2-8", pair=True, baselines=[], signals=[], progress=lines.append)
    assert [row["leakage"] for row in comparison.to_json()["banks"]] == [None, 2.4e-5]
    assert sum("--normalisation" in line for line in lines) == 1


def test_a_pair_is_a_baseline_of_a_ranking():
    picture = pywt.data.camera()[:32, :32]
    ranking = designer.rank([picture], where="name=dhrs-2.16", baselines=["pair-2-8"], trials=2, workers=1)
    [row] = [row for row in ranking if row["baseline"]]
    assert row["redundancy"] == designer.decompose(picture, "pair-2-8").size / picture.size == 4
    assert "pair-2-8" in str(ranking)


@pytest.mark.parametrize("name", ["bior2.2", "ron-shen order=3"])
def test_a_valid_bank_of_four_filters_is_no_misprinted_pair(name):
    designer.export(name, "bank.csv")
    with pytest.raises(InputError, match="holds 1 bank"):
        designer.load("bank.csv", pair=True)
