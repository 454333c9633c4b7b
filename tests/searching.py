"""Searches for tests. Each is checked, and is run once in a process."""

import json
from functools import cache

from independent import has_moments, identity_error
from lattice_banks import lattice_error

import designer


@cache
def solved(bank=None, **options):
    result = designer.dual(bank, store=False, **options) if bank else designer.search(store=False, **options)
    assert designer.check(as_json(result)) == []
    for found in result.banks:
        assert found.properties["residual"] < 1e-45
        assert (lattice_error if found.matrix else identity_error)(found) < 1e-8
        assert all(has_moments(f, options["moments"]) for f in (found.dual_highpass if bank else found.highpass))
    return result


def as_json(result):
    return json.loads(json.dumps(result.to_json()))


def highpass_lengths(result):
    return sorted(f.length for f in result.bank.highpass)
