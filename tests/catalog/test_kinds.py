"""Banks in one variable and in several share a catalog, and no answer mixes them."""

import pytest
from kinds import butterworth, directional_haar, quincunx_haar, stretched_haar, tensor

from designer.banks.spec import Spec
from designer.catalog.entries import result_entry
from designer.catalog.load import load
from designer.catalog.store import Catalog, tables_of
from designer.proofs.result import Result
from designer.sweeps.coordinator import known_results


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    catalog = Catalog(tmp_path_factory.mktemp("kinds") / "mixed.sqlite")
    for bank in (load("dhrs-2.16"), quincunx_haar(), directional_haar(), stretched_haar(), tensor("dhrs-2.16")):
        catalog.add_bank(bank)
    catalog.add_bank(butterworth())
    return catalog


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", "dh re qu di te st"),
        ("--rational --dilation 2", "re"),
        ("--where label~rational", "re"),
        ("--where name~haar", "qu di st"),
        ("--dilation 2", "dh"),
        ("--where dilation=2", "dh"),
        ("--symmetric", "dh"),
        ("--sort length --limit 1", "dh"),
        ("--pareto length", "dh"),
        ("--dimension 2", "qu di te st"),
        ("--where dimension>1 --generators 6", "qu di"),
        ("--dimension 2 --dilation 2", "di te"),
        ("--dilation 2 --group square", "di te"),
        ("--dilation quincunx", "qu"),
        ("--dilation 2,0;0,3", "st"),
        ("--lowpass boxspline:2,2,0", "te"),
        ("--lowpass bspline:2", "dh"),
        ("--lowpass bspline:2 --every-kind", "dh te"),
        ("--pareto generators --every-kind", "dh re qu di st"),
        ("--where label~quincunx", "qu"),
    ],
)
def test_a_query_keeps_to_one_variable_unless_it_names_more(cli, mixed, words, expected):
    rows = cli("list", "--json", "--catalog", mixed.path, *words.split()).json
    assert [row["name"][:2] for row in rows] == expected.split()


def test_the_rows_and_what_is_left_out(cli, mixed):
    frame = mixed.to_pandas().set_index("name")
    assert tuple(frame.loc["quincunx haar", ["dilation", "dimension", "matrix"]]) == (2, 2, "1,1;1,-1")
    assert frame.sobolev.isna().tolist() == [False] * 5 + [True]
    run = cli("list", "--generators", 2, "--catalog", mixed.path)
    assert "Left out: 2 " in run.err and "matrix" not in run.out
    assert "Left out: 1 " in cli("list", "--moments", 3, "--catalog", mixed.path).out
    assert "1,1;1,-1" in cli("list", "--catalog", mixed.path).out
    assert cli("catalog", "verify", "--catalog", mixed.path).status == 0


@pytest.mark.parametrize("words", ["--dilation 1,1;1,1", "--dilation hex", "--dilation quincunx --dimension 3"])
def test_a_bad_dilation_gets_one_line(cli, words):
    run = cli("list", *words.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    """They are made up: only the reasoning from them is under test."""
    catalog = Catalog(tmp_path_factory.mktemp("kinds") / "proofs.sqlite")
    catalog.add_result(Result(Spec(6), "unknown", lower_bound=20))
    catalog.add_result(Result(Spec(3, dilation="quincunx", group="square"), "unknown", lower_bound=6))
    catalog.add_result(Result(Spec(2, dimension=2), "unknown", lower_bound=5))
    entry = result_entry(Result(Spec(1, lowpass="boxspline:1,1,1,0", symmetric=False), "unknown"))
    tables_of(catalog).add(entry | {"result": entry["result"] | {"generators_bound": 5}})
    return catalog


@pytest.mark.parametrize(
    ("words", "opening"),
    [
        ("--dilation 2 --moments 6 --max-length 9", "Proved empty:"),
        ("--dilation 2 --moments 6 --max-length 9 --rational", "Never searched"),
        ("--dilation 2 --moments 6 --max-length 9 --every-kind", "Proved empty in part"),
        ("--dilation quincunx --moments 6 --max-length 9", "Never searched"),
        ("--group hexagonal --moments 6 --max-length 9", "Never searched"),
        ("--dilation 2 --moments 3 --max-length 5", "Never searched"),
        ("--dilation quincunx --group square --moments 3 --max-length 5", "Proved empty:"),
        ("--dilation quincunx --moments 3 --max-length 5", "Proved empty in part"),
        ("--dilation quincunx --group hexagonal --moments 3 --max-length 5", "Never searched"),
        ("--dilation 1,-1;1,1 --group square --moments 3 --max-length 5", "Never searched"),
        ("--dilation 2 --group hexagonal --moments 2 --max-length 4", "Proved empty:"),
        ("--dilation 4 --moments 2 --max-length 4", "Never searched"),
        ("--dilation 2 --dimension 3 --moments 2 --max-length 4", "Never searched"),
        ("--dilation 2 --lowpass boxspline:1,1,1 --generators 4", "Proved empty:"),
        ("--dilation 2 --lowpass boxspline:1,1,1 --generators 5", "Searched without success"),
    ],
)
def test_a_proof_covers_its_own_matrix_and_group_only(cli, proofs, words, opening):
    lines = cli("list", "--symmetric", "--principle", "uep", *words.split(), "--catalog", proofs.path).out.splitlines()
    assert lines[1].startswith(opening)


def test_a_sweep_is_handed_the_bounds_of_its_own_matrix_and_group_only(proofs):
    def bounds(**options):
        return [known["lower_bound"] for known in known_results(tables_of(proofs), Spec(6, **options))]

    assert (bounds(), bounds(dilation=4), bounds(dimension=2, group="square")) == ([20], [], [5])
    assert (bounds(dilation="quincunx"), bounds(dilation="quincunx", group="square")) == ([], [6])
