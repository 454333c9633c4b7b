import json
from dataclasses import replace

import pytest
import pywt

from designer.banks.filter import Filter
from designer.catalog.load import load, load_all, spec_of
from designer.catalog.store import Catalog, shipped_folder
from designer.errors import InputError


def test_every_kind_of_reference(path, tmp_path):
    bank = load("dhrs-2.18", path)
    (file := tmp_path / "bank.json").write_text(json.dumps(bank.to_json()))
    for reference in (bank, bank.id, bank.id[:8], file, str(file)):
        assert load(reference, path) == bank
    assert load("db10").length == 20 and load(pywt.Wavelet("db2")).length == 4
    assert len(load_all(shipped_folder() / "papers.json")) == 31
    with pytest.raises(InputError, match="31 banks"):
        load(shipped_folder() / "papers.json")


def test_a_file_goes_before_a_name_and_an_own_name_before_a_shipped(path, tmp_path, monkeypatch):
    Catalog(path).add_bank(replace(load("dhrs-2.17"), name="dhrs-2.16"))
    assert load("dhrs-2.16", path) == load("dhrs-2.17")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dhrs-2.16").write_text(json.dumps(load("dhrs-2.18").to_json()))
    (tmp_path / "dhrs-2.18").mkdir()
    assert load("dhrs-2.16", path) == load("dhrs-2.18")


def test_a_name_of_two_banks_is_refused_with_their_ids(path):
    ids = [Catalog(path).add_bank(replace(load(name), name="mine")) for name in ("dhrs-2.16", "dhrs-2.17")]
    with pytest.raises(InputError, match=", ".join(sorted(ids))):
        load("mine", path)


@pytest.mark.parametrize("reference", ["", "nothing.json", "' OR 1=1 --", "%", "a\0b", "\udcff", "x" * 5000, "."])
def test_an_unknown_reference_gets_one_line(cli, reference):
    run = cli("show", reference)
    assert run.status == 2 and run.err.count("\n") == 1 and len(run.err) < 400


def test_a_near_miss_gets_a_hint():
    with pytest.raises(InputError, match=r"did you mean 'ps-4\.2-chui-he'"):
        load("ps-4.2-chuihe")


def test_spec_of_resolves_masks_and_banks(tmp_path):
    hat = Filter(0, ("1/4", "1/2", "1/4"))
    (file := tmp_path / "hat.txt").write_text("1 2 1")
    as_given = [("1", "2", "1"), hat.taps]
    assert spec_of({"moments": 1, "lowpass": "bspline:2"}).lowpass == "bspline:2"
    for given in ([1, 2, 1], hat, hat.to_json(), "dhrs-2.16", load("dhrs-2.16"), file, str(file)):
        assert spec_of({"moments": 1, "lowpass": given, "generators": None}).lowpass.taps in as_given
    assert spec_of({"moments": 1, "lowpass": "hat.txt"}, folder=tmp_path).lowpass.taps == ("1", "2", "1")
    spec = spec_of({"moments": 2, "synthesis": "dh-5.4"})
    assert (spec.dilation, spec.principle, spec.synthesis) == (3, "oep", load("dh-5.4"))
    assert spec_of({"moments": 2, "synthesis": "dhrs-2.16"}).principle == "uep"


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"moments": None}, "moments"),
        ({"lowpass": "bspine:4"}, "bspline:M"),
        ({"lowpass": 4}, "lowpass"),
        ({"lowpass": "dh-5.4"}, "dilation 3"),
        ({"lowpass": "dhrs-2.16", "dilation": "two"}, "dilation"),
        ({"synthesis": "dh-5.4", "dilation": 2}, "dilation"),
        ({"colour": 1}, "colour"),
    ],
)
def test_spec_of_names_the_bad_option(options, word):
    with pytest.raises(InputError, match=word):
        spec_of({"moments": 1} | options)
