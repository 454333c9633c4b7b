"""verify, import, polish and export, as commands."""

import json

import pytest

import designer

DB2 = "0.482963 -0.129410\n0.836516 -0.224144\n0.224144 0.836516\n-0.129410 -0.482963\n"
SHIFTED = "0.5,0\n0.5,0.5\n0,-0.5\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d4.txt").write_text(DB2)
    (tmp_path / "shifted.csv").write_text(SHIFTED)
    (tmp_path / "empty.csv").write_text("")


def stored(cli):
    return [row["name"] for row in cli("list", "--catalog", "mine.sqlite", "--json").json]


def test_verify_says_what_it_assumed(cli):
    answer = cli("verify", "d4.txt")
    assert answer.status == 0 and "valid" in answer.out and "sums to sqrt(2)" in answer.out
    assert cli("verify", "d4.txt", "--tolerance", "1e-9").status == 1
    assert cli("verify", "d4.txt", "--normalisation", "1").status == 1


def test_verify_names_the_repair(cli):
    answer = cli("verify", "shifted.csv")
    assert answer.status == 1 and "Repair: shift high-pass 1 one sample earlier" in answer.out


def test_verify_prints_a_list_for_a_list_even_of_one(cli, tmp_path):
    bank = cli("export", "dhrs-2.16").out
    (tmp_path / "list.json").write_text(f"[{bank}]")
    assert cli("verify", "list.json", "--json").json == [cli("verify", "dhrs-2.16", "--json").json]


def test_import_stores_the_valid_banks_only(cli):
    answer = cli("import", "d4.txt", "shifted.csv", "bior2.2", "--catalog", "mine.sqlite", "--json")
    assert answer.status == 1 and [report["valid"] for report in answer.json] == [True, False, True]
    assert sorted(stored(cli)) == ["bior2.2", "d4"]
    assert cli("verify", "d4", "--catalog", "mine.sqlite", "--json").json["id"] == answer.json[0]["id"]
    assert cli("verify", "d4", "--catalog", "mine.sqlite").status == 0


def test_an_unreadable_file_stops_the_whole_import(cli):
    cli("import", "haar", "--name", "first", "--catalog", "mine.sqlite")
    assert cli("import", "d4.txt", "empty.csv", "--catalog", "mine.sqlite").status == 2
    assert stored(cli) == ["first"]


def test_polish_prints_and_writes_the_bank(cli, tmp_path):
    answer = cli("polish", "d4.txt", "--json", "--output", "true.mat")
    assert answer.json["lowpass"]["taps"][0] == "(1 + sqrt(3))/8" and answer.json["moved"] < 1e-6
    assert "no tap moved" in answer.err and cli("verify", "true.mat", "--json").json["residual"] < 1e-50
    assert cli("polish", "shifted.csv", "--output", "false.json").status == 1
    assert not (tmp_path / "false.json").exists()


def test_export_goes_to_a_file_or_to_standard_output(cli, tmp_path):
    assert cli("export", "dhrs-2.16", "--output", "bank.tex", "--json").json["format"] == "latex"
    assert cli("export", "dhrs-2.16", "--format", "latex").out == (tmp_path / "bank.tex").read_text()
    assert cli("export", "dhrs-2.16", "--format", "c", "--json").json["text"].startswith("/*")
    assert json.loads(cli("export", "dhrs-2.16").out)["lowpass"]["taps"] == ["1/4", "1/2", "1/4"]


@pytest.mark.parametrize(
    "line",
    [
        "verify missing.csv",
        "verify empty.csv",
        "verify .",
        "verify db99",
        "verify d4.txt --tolerance nan",
        "verify d4.txt --dilation 1",
        "verify d4.txt --encoding nonsense",
        "verify d4.txt --encoding hex",
        "verify d4.txt --roles lowpass,what",
        "verify d4.txt --starts x",
        "verify d4.txt --starts 1,2,3",
        "import d4.txt haar --name one",
        "polish d4.txt --max-move -1",
        "polish d4.txt --output d4.xyz",
        "export haar --format npz",
        "export haar --output nowhere/bank.json",
    ],
)
def test_bad_input_gets_one_line(line, cli):
    answer = cli(*line.split())
    assert answer.status == 2 and not answer.out and answer.err.splitlines()[-1].startswith("designer: ")


TWO = """function F = banks(N)
if N == 1
    F = {[1 1]/2, [1 -1]/2};
else
    F = {[1 2 1]/4, [1 0 -1]*sqrt(2)/4, [1 -2 1]/4};
end
"""


@pytest.mark.parametrize(
    "line",
    [
        "verify {}",
        "polish {}",
        "import {}",
        "export {}",
        "plot {} --output p.svg --parts taps",
        "compare {} --baselines none --no-denoising",
        "dual {} --moments 1",
        "search --moments 1 --lowpass {}",
        "construct tight --lowpass {}",
    ],
)
@pytest.mark.exhaustive
def test_every_command_reads_alike_and_says_what_it_read(line, cli, tmp_path):
    (tmp_path / "two.m").write_text(TWO)
    answer = cli(*line.format("two.m --pick otherwise").split())
    said = answer.out + answer.err
    assert answer.status == 0 and "low-pass, from z^0: 1/4  1/2  1/4" in said and "Assumed: with no index" in said
    quiet = cli(*line.format("two.m#otherwise").split(), "--json")
    assert quiet.json and ("low-pass, from z^0" in quiet.err or line.startswith(("verify", "import")))


def test_a_command_that_needs_one_bank_lists_them(cli, tmp_path):
    (tmp_path / "two.m").write_text(TWO)
    assert [report["lengths"] for report in cli("verify", "two.m", "--json").json] == [[2, 2], [3, 3, 3]]
    for line in ("export two.m", "dual two.m --moments 1", "search --moments 1 --lowpass two.m"):
        answer = cli(*line.split())
        assert answer.status == 2 and answer.err.endswith("--pick: N=1; otherwise\n")
    cli("import", "two.m", "--catalog", "mine.sqlite")
    assert sorted(stored(cli)) == ["two-N=1", "two-otherwise"]


def test_the_python_functions_take_the_reading_options(tmp_path):
    (tmp_path / "two.m").write_text(TWO)
    (tmp_path / "wide.csv").write_text("7,1,5\n9,2,5\n4,1,3\n")
    said = []
    assert designer.search(moments=1, lowpass="two.m", pick=1, store=False, progress=said.append).length == 2
    assert "  low-pass, from z^0: 1/2  1/2" in said
    assert designer.search(moments=1, lowpass="wide.csv", roles=("ignore", "lowpass", "ignore")).length == 3
    assert designer.dual("two.m", moments=1, pick="otherwise", store=False).length == 3
    with pytest.raises(TypeError, match="momments"):
        designer.search(moments=1, momments=2)


def test_a_bank_of_a_json_list_is_picked_by_name_or_number(cli, tmp_path):
    (tmp_path / "list.json").write_text(f"[{cli('export', 'haar').out}, {cli('export', 'dhrs-2.16').out}]")
    for pick in (2, "dhrs-2.16"):
        assert cli("verify", "list.json", "--pick", pick, "--json").json["lengths"] == [3, 3, 3]
    assert cli("verify", "list.json", "--pick", 3).status == 2
