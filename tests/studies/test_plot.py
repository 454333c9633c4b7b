from dataclasses import replace

import numpy as np
import pytest

from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.catalog.load import load
from designer.studies.plots import plot


@pytest.mark.parametrize(("suffix", "opening"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
@pytest.mark.exhaustive
def test_each_format_is_written_and_reproducible(cli, tmp_path, suffix, opening):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        assert cli("plot", "haar", "--output", path, "--parts", "taps", "--json").json == {"output": str(path)}
    assert paths[0].read_bytes().startswith(opening)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_the_curves_are_the_banks():
    bank = load("dhrs-table-3")
    curves = {axes.get_title(): axes.lines[-1].get_data() for axes in plot(bank).axes}
    assert len(curves) == 3 * 6 + 2
    assert np.array_equal(curves[r"$\tilde{b}_{2}[n]$"][1], bank.analysis[2].to_numpy())
    assert curves[r"$\Theta[n]$"][0].tolist() == [-2, -1, 0, 1, 2]
    assert np.interp(0, *curves[r"$\varphi(x)$"]) == pytest.approx(2 / 3, rel=1e-3)
    frequencies, response = curves[r"$|a(\omega)|$"]
    assert np.allclose(response, np.cos(np.pi * frequencies / 2) ** 4)


def test_a_function_outside_l2_is_marked():
    titles = [axes.get_title() for axes in plot("bior3.1", parts="functions").axes]
    assert ["may diverge" in title for title in titles] == [False, False, True, True]


@pytest.mark.parametrize("taps", [("1",), ("1e99", "-1e99", "1")])
def test_odd_banks_and_names_are_drawn(tmp_path, taps):
    odd = Bank(Filter(9000, taps), (Filter(0, ("0",)), Filter(-9000, ("1",))))
    figure = plot(replace(odd, name="$\\bad{$ \u6ce2\n"), tmp_path / "odd.png")
    assert figure.get_suptitle().splitlines()[0] == "\\$\\bad{\\$ \u6ce2\\n"


@pytest.mark.parametrize(("name", "words", "cause"), [("a.gif", [], ".png"), ("a.png", ["--parts", "roots"], "taps")])
def test_bad_options_are_named(cli, tmp_path, name, words, cause):
    run = cli("plot", "haar", "--output", tmp_path / name, *words)
    assert (run.status, (tmp_path / name).exists()) == (2, False)
    assert cause in run.err
