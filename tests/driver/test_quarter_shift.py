"""Two symmetric generators by the quarter-shift construction."""

import pytest
from searching import as_json, solved

import designer
from designer.banks.spec import Spec
from designer.display.text import verdict_text
from designer.programs.free.two_generators import TwoGenerators
from designer.proofs.questions.kinds import question_of


def constructed(moments):
    question = question_of(Spec(moments=moments, generators=2))
    return question, TwoGenerators(question).constructed


@pytest.mark.parametrize(("moments", "count"), [(2, 1), (3, 2), (4, 2), (5, 4), (6, 4)])
def test_its_banks_are_among_those_of_the_general_continuation(moments, count):
    question, design = constructed(moments)
    found = {bank.lowpass for bank in (design.bank, *design.alternatives)}
    every = {bank.lowpass for bank in solved(moments=moments, generators=2, all=True).banks}
    assert len(found) == count and {f.taps for f in found} <= {f.taps for f in every}
    assert (len(every) == count) == (moments % 2 == 0)
    assert list(question.faults(design.bank)) == []


@pytest.mark.exhaustive
def test_the_bank_comes_first_and_the_open_lengths_are_not_searched():
    result = solved(moments=14, generators=2)
    assert (result.length, result.searched, result.existence) == (54, (), "enclosure")
    assert result.bank.properties["sobolev"] == 7.3268 and result.lower_bound > 47
    assert f"Not searched: {result.lower_bound} to 53." in verdict_text(result)
    forged = as_json(result)
    forged["witness"]["point"].reverse()
    forged["witness"]["point"][0] = "1/3"
    assert designer.check(forged) == ["existence is stated as enclosure, which is not borne out"]


@pytest.mark.exhaustive
def test_the_oracle_accepts_a_bank_of_the_complex_form(oracle):
    question, design = constructed(13)
    bank = next(
        bank for bank in (design.bank, *design.alternatives) if bank.properties["vanishing_moments"] == [13, 13]
    )
    assert oracle.measure(bank.to_json())["residual"] < 1e-45 and list(question.faults(bank)) == []


def test_under_a_time_limit_the_best_path_so_far_gives_the_bank(monkeypatch):
    seconds_left = iter([10, 8, 6, 4])
    monkeypatch.setattr("designer.programs.free.two_generators.checkpoint", lambda: next(seconds_left))
    _, design = constructed(10)
    assert design.bank.length == 38 and design.notes[0].endswith("tried 3.")
