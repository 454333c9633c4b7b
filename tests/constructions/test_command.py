import pytest

from designer.constructions.methods import METHODS


def test_a_bank_is_printed_and_stored(cli):
    made = cli("construct", "pseudospline", "--order", 4, "--degree", 1, "--type", 2)
    assert made.status == 0 and "section 3.1, type II" in made.out
    shown = cli("show", "pseudospline order=4 degree=1 type=2", "--json").json
    assert shown["id"] in made.out and shown["properties"]["sum_rules"] == 4


@pytest.mark.parametrize("options_first", [False, True])
def test_json_name_and_catalog(cli, tmp_path, options_first):
    catalog = tmp_path / "mine.sqlite"
    options, method = ["--json", "--catalog", catalog], ["ron-shen", "--order", 3, "--name", "mine"]
    made = cli("construct", *(options + method if options_first else method + options)).json
    assert [(row["id"], row["name"]) for row in cli("list", *options).json] == [(made["id"], "mine")]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dh-5.5", ["dual-pair", "--lowpass", "bspline:3", "--g", "-1, -1", "--c", "1; -1, 0, 1 @ -1"]),
        ("lp-2-A=9/100-B=0", ["virtual-components", "--bank", "ps-4.2-chui-he", "--free=-9/100"]),
        ("ps-4.3-plus", ["symmetric", "--lowpass", "ps-4.3-plus"]),
    ],
)
def test_filters_and_catalog_names(cli, name, words):
    assert cli("construct", *words, "--json").json["id"] == cli("show", name, "--json").json["id"]


def test_a_mask_from_a_file(cli, tmp_path):
    (tmp_path / "mask.csv").write_text("0.25\n0.75\n0.75\n0.25\n")
    made = cli("construct", "symmetric", "--lowpass", tmp_path / "mask.csv", "--json").json
    assert made["id"] == cli("show", "ps-4.2-chui-he", "--json").json["id"]


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["nothing"],
        ["ron-shen"],
        ["ron-shen", "--order", "x"],
        ["symmetric", "--lowpass", "bspline:4"],
        ["tight", "--lowpass", "missing.csv"],
        ["tight", "--lowpass", "db2", "--dilation", 1],
        ["virtual-components", "--bank", "missing"],
    ],
)
def test_bad_input_gets_one_line_and_stores_nothing(cli, tmp_path, words):
    catalog = tmp_path / "mine.sqlite"
    refused = cli("construct", "--catalog", catalog, *words)
    assert (refused.status, refused.out, refused.err.count("\n")) == (2, "", 1)
    assert not catalog.exists() or cli("list", "--catalog", catalog, "--json").json == []


@pytest.mark.parametrize("method", METHODS)
def test_help_lists_every_parameter(cli, capsys, method):
    with pytest.raises(SystemExit):
        cli("construct", method, "--help")
    text = capsys.readouterr().out
    assert all("--" + parameter.name.replace("_", "-") in text for parameter in METHODS[method].parameters)
