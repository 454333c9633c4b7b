import copy
import re

import pytest
from searching import as_json, solved

import designer
from designer import InputError

CDF = designer.Filter(-2, ("-1/8", "1/4", "3/4", "1/4", "-1/8"))
CASES = {
    "weights": {"moments": 7},
    "squares": {"moments": 5, "generators": 2},
    "eliminant": {"moments": 3, "sum_rules": 7, "generators": 2},
    "refuted": {"moments": 6, "max_length": 19},
    "count": {"moments": 4, "lowpass": "bspline:4", "principle": "oep"},
    "determinant": {"moments": 3, "lowpass": "bspline:3", "principle": "oep", "generators": 2},
    "gram": {"moments": 1, "lowpass": CDF, "principle": "oep"},
    "obstruction": {"moments": 1, "lowpass": "bspline:4", "generators": 2},
    "placements": {"bank": "dhrs-2.16", "moments": 2},
}


@pytest.fixture(params=CASES)
def result(request):
    return as_json(solved(**CASES[request.param]))


def leaves(value, path=()):
    """The paths to a JSON value's numbers and texts; of a long list, to its ends."""
    if isinstance(value, dict | list):
        keys = value if isinstance(value, dict) else sorted({0, len(value) - 1} if value else ())
        for key in keys:
            yield from leaves(value[key], (*path, key))
    else:
        yield path


def altered(data, path, change):
    data = holder = copy.deepcopy(data)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = change(holder[path[-1]])
    return data


def nudged(value):
    if not isinstance(value, str):
        return value + 1
    return re.sub(r"\d", lambda digit: str(int(digit[0]) % 9 + 1), value, count=1) if re.search(r"\d", value) else "?"


def test_every_altered_field_of_a_certificate_is_caught(result):
    paths = list(leaves(result["certificates"], ("certificates",)))
    assert paths
    for path in paths:
        assert designer.check(altered(result, path, nudged)), path


def test_every_certificate_is_needed(result):
    for i in range(len(result["certificates"])):
        assert designer.check(result | {"certificates": result["certificates"][:i] + result["certificates"][i + 1 :]})


def test_an_altered_bank_is_caught(result):
    for path in leaves(result["bank"], ("bank",)) if result["bank"] else ():
        if path[-1] != "format":
            assert designer.check(altered(result, path, nudged)), path
    assert designer.check(result | {"bank": None if result["bank"] else designer.load("dhrs-2.16").to_json()})


@pytest.mark.parametrize("key", ["spec", "lower_bound", "certificates", "status"])
def test_a_missing_part_is_caught(result, key):
    assert designer.check({name: value for name, value in result.items() if name != key})


@pytest.mark.parametrize("change", [1, -1])
def test_an_altered_bound_is_caught(result, change):
    assert designer.check(result | {"lower_bound": result["lower_bound"] + change})


@pytest.mark.parametrize(
    "change",
    [
        {"moments": 4},
        {"moments": 6},
        {"generators": 3},
        {"generators": 1},
        {"symmetric": False},
        {"dilation": 3},
        {"sum_rules": 9},
    ],
    ids=str,
)
def test_an_altered_spec_is_caught(change):
    result = as_json(solved(**CASES["squares"]))
    assert designer.check(result | {"spec": result["spec"] | change})


def test_other_claims_are_checked():
    result = as_json(solved(**CASES["squares"]))
    assert designer.check(result | {"existence": "exact"})
    assert designer.check(altered(result, ("witness", "point", 0), nudged))
    assert designer.check(altered(result, ("properties", "sobolev"), nudged))
    assert designer.check(result | {"every_length": True})
    assert designer.check(result | {"alternatives": [solved(moments=6, generators=2).bank.to_json()]})
    dual = as_json(solved("dhrs-2.16", moments=2, min_length=7))
    assert designer.check(altered(dual, ("family", "basis", 0, "dual_lowpass", "taps", 0), nudged))


@pytest.mark.parametrize("junk", [None, "x", -1, 10**9, 1.5, [], {}, [[]], ["1/0"], True], ids=repr)
@pytest.mark.parametrize("case", sorted(CASES.keys() - {"eliminant"}))
@pytest.mark.quick(junk=[None, 10**9, ["1/0"]])
@pytest.mark.by_hand
def test_junk_in_a_certificate_is_a_fault_and_no_crash(case, junk):
    result = as_json(solved(**CASES[case]))
    for i, certificate in enumerate(result["certificates"]):
        for key in certificate:
            if certificate[key] != junk:
                assert designer.check(altered(result, ("certificates", i, key), lambda _: junk))


@pytest.mark.parametrize("data", [[], {"dilation": 2}, {"status": "found", "format": 5}])
def test_what_is_no_result_is_bad_input(data):
    with pytest.raises(InputError):
        designer.check(data)


def test_a_dual_must_keep_what_its_principle_fixes():
    result = as_json(solved("ps-4.2-chui-he", moments=3, filter_bank=True))
    assert designer.check(result | {"spec": result["spec"] | {"principle": "oep"}})
