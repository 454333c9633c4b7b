"""Both checkers accept a true result with demands, and reject it once a demand or a certificate is altered."""

import pytest
from rechecking import HOLDS, altered, is_rejected, verdict, with_spec
from searching import as_json, solved

BANDS = {"moments": 2, "stopband": (0.6, 40), "passband": (0.3, 0.5)}
ORTHOGONAL = {"moments": 2, "stopband": (0.65, 40), "symmetric": False, "generators": 1}
FREE = {"moments": 2, "stopband": (0.7, 40), "symmetric": False}
INTERPOLATING = {"moments": 3, "interpolating": True}


@pytest.mark.parametrize(
    ("options", "changes"),
    [
        (BANDS, {"stopband": [[0.6, 30]]}),
        (BANDS, {"stopband": [[0.6, 50]]}),
        (BANDS, {"stopband": [[0.65, 40]]}),
        (BANDS, {"stopband": [[0.55, 40]]}),
        (BANDS, {"passband": [[0.3, 2]]}),
        (BANDS, {"passband": [[0.3, 0.1]]}),
        (BANDS, {"passband": []}),
        (BANDS, {"interpolating": True}),
        (BANDS, {"symmetric": False}),
        (ORTHOGONAL, {"generators": 2}),
        (FREE, {"stopband": [[0.7, 20]]}),
        (INTERPOLATING, {"interpolating": False, "stopband": [[0.99, 1]]}),
        ({"moments": 1, "passband": (0.6, 1)}, {"passband": [[0.6, 3.1]]}),
        ({"moments": 1, "passband": (0.4, 1), "stopband": (0.35, 20)}, {"stopband": [[0.41, 20]]}),
        ({"moments": 1, "stopband": (0.45, 30), "symmetric": False, "generators": 1}, {"generators": 2}),
        ({"moments": 1, "stopband": (0.45, 30), "interpolating": True}, {"interpolating": False}),
        ({"moments": 2, "interpolating": True, "generators": 2}, {"moments": 1}),
        ({"moments": 1, "lowpass": "bspline:4", "stopband": (0.5, 12.1)}, {"stopband": [[0.5, 12]]}),
        ({"moments": 1, "lowpass": "bspline:4", "passband": (0.5, 12)}, {"passband": [[0.49, 12]]}),
        ({"moments": 1, "lowpass": "bspline:4", "interpolating": True}, {"lowpass": "bspline:2"}),
    ],
)
def test_an_altered_demand_is_rejected(options, changes):
    result = as_json(solved(**options))
    assert verdict(result) == HOLDS
    assert is_rejected(with_spec(result, **changes))


@pytest.mark.parametrize("options", [BANDS, ORTHOGONAL, FREE])
def test_an_altered_certificate_is_rejected(options):
    result = as_json(solved(**options))
    k, certificate = next((k, c) for k, c in enumerate(result["certificates"]) if c.get("samples"))
    band = next(i for i, entry in enumerate(certificate["samples"]) if entry["of"] == "stopband")
    count = len(certificate["samples"][band]["points"])
    changes = [
        (["length"], certificate["length"] + 2),
        (["energy"], "-1"),
        (["energy"], "1000000000000"),
        (["samples"], []),
        (["samples", band, "number"], 1),
        (["samples", band, "of"], "power"),
        (["samples", band, "points", 0], "99/100"),
        (["samples", band, "weights", 0], "-1"),
        (["samples", band, "weights"], ["1/1000000"] * count),
    ]
    for path, value in changes:
        assert is_rejected(altered(result, ["certificates", k, *path], value)), path


def test_a_bound_with_demands_says_nothing_without_them():
    plain = as_json(solved(moments=2))
    strict = as_json(solved(**BANDS))
    claim = {"bank": None, "id": None, "length": None, "properties": None, "existence": None, "status": "unknown"}
    assert is_rejected(plain | claim | {key: strict[key] for key in ("certificates", "lower_bound")})
