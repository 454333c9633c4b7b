"""Designed and shipped pairs, judged by a measure and an identity that share no code with the product."""

import json
import math
import re
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from regenerate_pairs import SHIPPED

import designer
from designer.banks.bank import bank_of
from designer.pairs.design import search
from designer.pairs.design.common_factor import CommonFactors, Outline


def plain_leakages(pair):
    """By the definition, on an even grid up to 256 pi."""
    w = (np.arange(256 * 32) + 0.5) * np.pi / 32

    def response(f, at):
        z = np.exp(-1j * at)
        return np.polyval(f.to_numpy()[::-1], z) * z**f.start

    def framelets(tree):
        refinable = np.prod([response(tree.lowpass, w / 2**j) for j in range(2, 40)], axis=0)
        return [response(f, w / 2) * refinable for f in tree.highpass]

    both = zip(*map(framelets, pair.trees), strict=True)
    return [np.sum(abs(a - 1j * b) ** 2) / np.sum(abs(a + 1j * b) ** 2) for a, b in both]


def assert_true_tree(tree, moments):
    filters = [dict(enumerate(map(Fraction, f.taps), f.start)) for f in tree.synthesis]
    for parity in (0, 1):
        for lag in range(tree.length):
            total = sum(tap * f.get(n + lag, 0) for f in filters for n, tap in f.items() if n % 2 == parity)
            assert abs(total - Fraction(lag == 0, 2)) < 1e-59
    for f in filters[1:]:
        for power in range(moments):
            assert abs(sum(tap * Fraction(n, tree.length) ** power for n, tap in f.items())) < 1e-59


def assert_as_claimed(pair, moments, generators, length):
    assert (pair.length, pair.generators) == (length, generators)
    start_leakage, start_exponent = map(float, re.findall(r"\d[\d.e-]*\d", pair.note))
    for tree in pair.trees:
        assert_true_tree(tree, moments)
        assert tree.properties["sobolev"] >= start_exponent
    assert pair.leakage < start_leakage
    assert pair.properties["leakage"] == pytest.approx(plain_leakages(pair), rel=0.02, abs=0)


@pytest.mark.quick(length=[8])
@pytest.mark.parametrize(
    ("moments", "generators", "length", "most"),
    [(2, 1, 8, 2.7e-5), (3, 1, 10, 6.7e-6), (4, 1, 12, 2.5e-6), (3, 2, 15, 1e-6), (2, 2, 8, 1e-2), (2, 2, 11, 1e-4)],
)
def test_a_design_is_true_and_leaks_little(moments, generators, length, most):
    pair = designer.pair(moments, length=length, generators=generators, store=False)
    assert_as_claimed(pair, moments, generators, length)
    assert pair.leakage <= most


@pytest.mark.quick(name=["pair-3-10", "pair-dd-3-15"])
@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_pair_is_what_its_name_says(name):
    pair = designer.load(name)
    assert_as_claimed(pair, *SHIPPED[name])
    assert designer.load(pair.id) == pair


@pytest.mark.parametrize(("moments", "length", "published"), [(2, 8, 1.0e-3), (3, 10, 5.1e-4), (4, 12, 3.3e-4)])
def test_the_start_is_selesnicks_pair(moments, length, published):
    start = designer.Pair(tuple(map(bank_of, CommonFactors(Outline(moments, 1, length))[0])))
    assert start.leakage == pytest.approx(published, rel=0.05)
    first, second = (tree.lowpass.to_numpy() @ np.arange(length) for tree in start.trees)
    assert second - first == pytest.approx(0.5)


@pytest.mark.exhaustive
def test_a_leakage_gives_the_shortest_length_found():
    assert designer.pair(2, leakage=3e-5, store=False).length == 8
    assert designer.pair(2, length=6, store=False).leakage > 3e-5


def test_too_little_leakage_is_undecided(cli, monkeypatch):
    monkeypatch.setattr(search, "MAX_LENGTH", 4)
    run = cli("pair", "--moments", 1, "--leakage", 1e-9)
    assert run.status == 3 and "no proof" in run.err and not run.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"moments": 0, "length": 8}, "moments must be"),
        ({"moments": 2.5, "length": 8}, "moments must be"),
        ({"moments": 2}, "either a length or a leakage"),
        ({"moments": 2, "length": 8, "leakage": 0.1}, "either a length or a leakage"),
        ({"moments": 3, "length": 7}, "from 8 to 40"),
        ({"moments": 3, "length": 8, "generators": 2}, "from 9 to 40"),
        ({"moments": 2, "length": 8, "generators": 3}, "1 or 2"),
        ({"moments": 2, "leakage": math.nan}, "between 0 and 1"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(designer.InputError, match=cause):
        designer.pair(**options)


@pytest.mark.exhaustive
def test_the_reference_script_agrees(reference, tmp_path):
    pair = designer.load("pair-dd-3-15")
    designer.export(pair, tmp_path / "pair.json")
    run = subprocess.run([sys.executable, reference / "analyticity.py", tmp_path / "pair.json"], capture_output=True)
    for key, figures in json.loads(run.stdout).items():
        assert pair.properties[key] == pytest.approx(figures, rel=0.01, abs=0)
