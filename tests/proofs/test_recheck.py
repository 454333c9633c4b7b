"""The referee's checker, scripts/recheck.py: it agrees with true results, and rejects altered ones."""

import ast
import json
import random
import subprocess
import sys
from fractions import Fraction
from functools import cache, reduce
from operator import getitem

import pytest
from flint import fmpq
from rechecking import FAULT, HOLDS, NO_RESULT, NOT_COVERED, ROOT, SCRIPT, altered, recheck, verdict, with_spec
from searching import as_json, solved

from designer import Filter, search
from designer.banks.masks.line import named_mask
from designer.banks.spec import Spec
from designer.programs.refuting import argument_against
from designer.proofs.constraints.determinant import theta_families
from designer.proofs.questions.kinds import question_of

# None of these is sub-QMF.
FIVE = Filter(-2, ("-1/8", "1/4", "3/4", "1/4", "-1/8"))
SKEW = Filter(1, ("3/4", "1/2", "-1/4"))
TRIADIC = Filter(-1, ("-1/3", "2/3", "1/3", "2/3", "-1/3"))

FRESH = {
    "gram": {"moments": 1, "lowpass": FIVE, "principle": "oep", "max_length": 8},
    "gram, two moments": {"moments": 2, "lowpass": FIVE, "principle": "oep", "max_length": 11},
    "gram, no symmetry": {"moments": 1, "lowpass": SKEW, "principle": "oep", "symmetric": False, "max_length": 6},
    "gram, triadic": {"moments": 1, "lowpass": TRIADIC, "principle": "oep", "dilation": 3, "max_length": 9},
    "generators": {"moments": 1, "dilation": 3, "generators": 1},
    "haar": {"moments": 1, "sum_rules": 2, "generators": 1},
    "sum rules": {"moments": 3, "lowpass": "bspline:2"},
    "symmetry": {"moments": 1, "lowpass": SKEW},
    "not sub-QMF": {"moments": 1, "lowpass": FIVE},
    "flatness": {"moments": 2, "lowpass": "bspline:4", "max_length": 9},
    "not QMF": {"moments": 1, "lowpass": "bspline:2", "generators": 1},
    "Petukhov": {"moments": 1, "lowpass": "bspline:5", "generators": 2},
    "spline generator": {"moments": 1, "lowpass": "bspline:2", "generators": 1, "principle": "oep"},
    "weights": {"moments": 6, "max_length": 19},
    "determinant": {"moments": 2, "lowpass": "bspline:3", "principle": "oep", "generators": 2},
    "determinant, one": {"moments": 1, "lowpass": FIVE, "principle": "oep", "generators": 1, "max_length": 9},
    "count": {"moments": 2, "lowpass": "symmetric-pseudospline:2,1"},
    "count, theta": {"moments": 2, "lowpass": "bspline:3", "principle": "oep"},
}


def fresh(name):
    return as_json(solved(**FRESH[name]))


@cache
def shipped():
    """The results in one variable."""
    paths = sorted((ROOT / "catalogs" / "shipped" / "documents").glob("*.json"))
    documents = (json.loads(path.read_text(encoding="utf-8")) for path in paths)
    return [result for result in documents if "spec" in result and result["format"] != 3]


def is_dual(result):
    return bool(result["spec"]["dual_lowpass"] or result["spec"]["synthesis"])


def arguments(result):
    """The kinds of its certificates, and the arguments inside its squares."""
    certificates = result["certificates"]
    return {c["kind"] for c in certificates} | {t["by"] for c in certificates for t in c.get("types", {}).values()}


@cache
def smallest(argument):
    """The shortest shipped tight bank whose bound rests on that argument."""
    found = [r for r in shipped() if r["bank"] and not is_dual(r) and argument in arguments(r)]
    return min(found, key=lambda result: result["length"]) | {"alternatives": []}


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, key))
    else:
        yield path, value


def run(path):
    return subprocess.run([sys.executable, "-I", "-S", SCRIPT, path], capture_output=True, text=True)


def spline_bank(**spec):
    """A result of format 2, written out: the piecewise linear bank of Ron and Shen."""
    lowpass = {"start": -1, "taps": ["1/4", "1/2", "1/4"]}
    highpass = [{"start": -1, "taps": [-0.25, 0.5, -0.25]}, {"start": -1, "taps": ["sqrt(2)/4", 0, "-sqrt(2)/4"]}]
    return {
        "format": 2,
        "status": "found",
        "spec": {"moments": 1, "dilation": 2, "symmetric": True, "principle": "uep", "lowpass": lowpass} | spec,
        "bank": {"format": 1, "dilation": 2, "lowpass": lowpass, "highpass": highpass},
        "length": 3,
        "lower_bound": 3,
        "every_length": False,
        "certificates": [{"kind": "count", "below": 3}],
    }


def test_the_script_is_short_and_imports_only_the_standard_library():
    text = SCRIPT.read_text(encoding="utf-8")
    assert len(text.splitlines()) <= 1000
    nodes = list(ast.walk(ast.parse(text)))
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names - {"importlib"}
    assert not {node.id for node in nodes if isinstance(node, ast.Name)} & {"eval", "exec", "__import__"}


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({}, HOLDS, "confirmed: that no bank is shorter than"),
        ({"lower_bound": 1}, FAULT, "FAULT: that no bank is shorter than 1"),
        ({"format": 3}, NOT_COVERED, "not covered: results of format 3"),
    ],
)
def test_it_runs_alone(tmp_path, changes, status, words):
    (path := tmp_path / "result.json").write_text(json.dumps(smallest("modular") | changes))
    done = run(path)
    assert done.returncode == status
    assert words in done.stdout and "never covered: id, generators_bound" in done.stdout


@pytest.mark.parametrize(
    "content", [None, b"", b"\xff\x00\xfe", b"[" * 10**5, b'{"format": 1, "spec": {}}', b"[]"], ids=range(6)
)
def test_a_file_that_is_no_result_gets_one_line(tmp_path, content):
    path = tmp_path / "result.json"
    if content is not None:
        path.write_bytes(content)
    done = run(path)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (NO_RESULT, "", 1)


@pytest.mark.exhaustive
def test_shipped_results_hold():
    quick = [result for result in shipped() if result["spec"]["moments"] <= 8 and not is_dual(result)]
    quick = [result for result in quick if not result["spec"].get("smoothness")]
    sample = random.Random(0).sample(quick, 40)
    for argument in ("count", "weights", "obstruction", "sign", "definite", "modular", "rational"):
        sample += random.Random(0).sample([result for result in quick if argument in arguments(result)], 2)
    for result in sample:
        assert verdict(result | {"alternatives": result["alternatives"][:2]}) == HOLDS, result["spec"]


def test_a_denominator_is_not_passed_over():
    result = spline_bank()
    assert verdict(result) == HOLDS
    assert verdict(altered(result, ("bank", "highpass", 0, "denominator"), {"start": 0, "taps": [2, 1]})) == FAULT


@pytest.mark.parametrize(("generators", "status"), [(None, "found"), (2, "infeasible")])
def test_several_variables_are_not_covered(generators, status):
    result = as_json(search(moments=1, lowpass="boxspline:1,1,0", generators=generators, store=False))
    assert (result["status"], verdict(result)) == (status, NOT_COVERED)


def test_duals_are_not_covered():
    assert {verdict(result) for result in shipped() if is_dual(result)} == {NOT_COVERED}


@pytest.mark.parametrize("name", FRESH)
def test_fresh_results_hold(name):
    result = fresh(name)
    assert name.split(",")[0] in {c.get("reason", c["kind"]) for c in result["certificates"]}
    assert verdict(result) == HOLDS


@pytest.mark.parametrize("name", [*FRESH, "sign", "definite", "modular", "rational"])
def test_every_field_of_a_certificate_counts(name):
    result = fresh(name) if name in FRESH else smallest(name)
    for path, value in leaves(result["certificates"], ("certificates",)):
        if path[-1] in ("kind", "reason", "by"):
            assert verdict(altered(result, path, "novel")) == NOT_COVERED, path
            continue
        if path[-1] == "degree":  # A higher degree would be true too.
            wrong = [value - 2]
        elif isinstance(value, int):
            wrong = [value + 1, value - 1]
        else:
            wrong = [str(Fraction(value) * Fraction(9, 8) + Fraction(1, 1000))]
        for other in [*wrong, None]:
            assert verdict(altered(result, path, other)) == FAULT, (path, other)


@pytest.mark.parametrize("name", [*FRESH, "modular"])
def test_the_bound_and_the_status_must_follow_from_the_certificates(name):
    result = fresh(name) if name in FRESH else smallest(name)
    changes = [{"status": other} for other in {"found", "infeasible", "unknown"} - {result["status"]}]
    changes += [{"lower_bound": result["lower_bound"] + step} for step in (1, -1)]
    changes += [{"every_length": not result["every_length"]}, {"length": (result["length"] or 0) + 1}]
    certificates = result["certificates"]
    changes += [{"certificates": certificates[:k] + certificates[k + 1 :]} for k in range(len(certificates))]
    for change in changes:
        assert verdict(result | change) == FAULT, change


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("gram", {"moments": 2}),
        ("gram", {"symmetric": False}),
        ("gram", {"dilation": 3}),
        ("gram", {"lowpass": "bspline:4"}),
        ("gram", {"lowpass": None, "principle": "uep"}),
        ("generators", {"generators": 2}),
        ("haar", {"sum_rules": 1}),
        ("haar", {"symmetric": False}),
        ("haar", {"generators": 2}),
        ("sum rules", {"moments": 2}),
        ("symmetry", {"symmetric": False}),
        ("symmetry", {"lowpass": "bspline:2"}),
        ("not sub-QMF", {"principle": "oep"}),
        ("flatness", {"principle": "oep"}),
        ("flatness", {"moments": 1}),
        ("flatness", {"max_length": 10}),
        ("not QMF", {"generators": 2}),
        ("not QMF", {"lowpass": "bspline:1"}),
        ("not QMF", {"principle": "oep"}),
        ("Petukhov", {"lowpass": "bspline:7"}),
        ("Petukhov", {"generators": 3}),
        ("Petukhov", {"symmetric": False}),
        ("Petukhov", {"principle": "oep"}),
        ("spline generator", {"lowpass": "bspline:1"}),
        ("spline generator", {"lowpass": "symmetric-pseudospline:2,1"}),
        ("spline generator", {"generators": 2}),
        ("determinant", {"generators": 3}),
        ("determinant", {"symmetric": False}),
        ("determinant", {"moments": 1}),
        ("determinant, one", {"generators": 2}),
        ("determinant, one", {"principle": "uep"}),
        ("weights", {"symmetric": False}),
        ("weights", {"moments": 5}),
        ("weights", {"lowpass": "bspline:6"}),
        ("weights", {"max_length": 20}),
        ("count", {"moments": 3}),
        ("count", {"sum_rules": 5}),
        ("count", {"generators": 1}),
        ("count", {"dilation": 3}),
        ("count", {"min_length": 8}),
        ("count", {"max_length": 6}),
        ("count", {"lowpass": "bspline:6"}),
        ("count, theta", {"principle": "uep"}),
        ("count, theta", {"moments": 1}),
    ],
)
def test_a_result_does_not_answer_another_question(name, change):
    assert verdict(with_spec(fresh(name), **change)) == FAULT


def test_squares_need_few_generators():
    assert verdict(with_spec(smallest("sign"), generators=3)) == FAULT


def test_a_defect_outside_the_circle_is_no_obstruction():
    # For the B-spline of order 2, g = u / 2.
    certificate = {"kind": "obstruction", "reason": "not sub-QMF", "point": "-1", "defect": "-0.5"}
    assert verdict(fresh("not QMF") | {"certificates": [certificate]}) == FAULT


@pytest.mark.parametrize("by", ["sign", "modular", "rational"])
@pytest.mark.parametrize(("moments", "length"), [(2, 6), (3, 10), (4, 14)])
def test_no_argument_refutes_a_length_that_has_a_bank(by, moments, length):
    """Each type is tried alone, since one that is not refuted would hide the verdict on the others."""
    spec = recheck.Spec(spline_bank(moments=moments, generators=2, lowpass=None)["spec"], 2)
    types = {name: {"by": by, "degree": 6} for name in ("1", "u", "1-u", "u(1-u)")}
    verdicts, refutes = [], recheck.refutes
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recheck, "refutes", lambda *words: verdicts.append(refutes(*words)) or True)
        recheck.check_squares(spec, {"length": length, "types": types})
    assert len(verdicts) == 4 and not all(verdicts)


@pytest.mark.parametrize("by", ["sign", "modular", "rational"])
@pytest.mark.parametrize(("order", "moments", "length", "entries"), [(2, 2, 5, 1), (3, 1, 4, 1), (3, 2, 8, 2)])
def test_no_argument_refutes_a_theta_that_has_a_bank(by, order, moments, length, entries):
    asked = spline_bank(moments=moments, generators=2, lowpass=f"bspline:{order}", principle="oep")["spec"]
    types = {name: {"by": by, "degree": 6} for name in ("1", "u", "1-u", "u(1-u)")}
    verdicts, refutes = [], recheck.refutes
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recheck, "refutes", lambda *words: verdicts.append(refutes(*words)) or True)
        recheck.check_determinant(recheck.Spec(asked, 2), {"length": length, "degrees": [types] * entries})
    assert not all(verdicts[-4:])


@cache
def sum_of_squares(kind):
    """A spec and a certificate of that kind, whose last type 1 is refuted by a sum of squares."""
    if kind == "squares":
        spec, argument = Spec(5, 9, 2), argument_against(question_of(Spec(5, 9, 2)).families.at(23), "1")
        types = {name: {"by": "sign"} for name in ("u", "1-u", "u(1-u)")} | {"1": argument}
        return spec.to_json(), {"length": 23, "types": types}, ("types", "1")
    result = solved(moments=1, lowpass=FIVE, principle="oep", generators=2, max_length=10)
    certificate = next(c for c in as_json(result)["certificates"] if c["kind"] == kind)
    family = theta_families(question_of(result.spec).lowpass, 1, 10)[-1]
    certificate["degrees"][-1]["1"] = argument_against(family, "1", [("theta", fmpq(3, 4)), ("diagonal", fmpq(1, 3))])
    return result.spec.to_json(), certificate, ("degrees", -1, "1")


@pytest.mark.parametrize("kind", ["squares", "determinant"])
def test_every_field_of_a_sum_of_squares_counts(kind):
    asked, certificate, place = sum_of_squares(kind)
    spec, argument = recheck.Spec(asked, 2), reduce(getitem, place, certificate)
    assert argument["by"] == "sos" and certificate["length"] in recheck.KINDS[kind](spec, certificate)
    rows = [("change", 0), ("mixing", 0), ("multipliers", 0), ("squares", 0, 0), ("margin",)]
    texts = [reduce(getitem, path, argument) for path in rows]
    changes = [
        (path, " ".join(str(3 * Fraction(x)) for x in text.split())) for path, text in zip(rows, texts, strict=True)
    ]
    changes += [(("degree",), argument["degree"] + 1), (("margin",), "-" + argument["margin"])]
    changes += [((key,), junk) for key in argument for junk in (None, [None])]
    if kind == "determinant":
        wrong = [("point", "2"), ("point", "1/2"), ("weight", "-1"), ("weight", "1000"), ("of", "diagonal"), ("of", [])]
        changes += [(("inequalities", 0, key), value) for key, value in wrong]
        changes += [(("inequalities", 1, "of"), "theta"), (("inequalities",), [])]
    else:
        changes += [(("inequalities",), [{"of": "theta", "point": "1", "weight": "1"}])]
    for path, value in changes:
        with pytest.raises(recheck.Fault):
            recheck.KINDS[kind](spec, altered(certificate, (*place, *path), value))


def test_a_singular_change_cannot_hide_a_real_solution():
    # x_0^2 - x_1^2 is positive where x_1 = 0, and x_0^2 + x_1^2 is so everywhere.
    argument = {"degree": 1, "margin": "1", "mixing": ["1"], "multipliers": ["1"], "squares": [[]]}
    assert recheck.sum_of_squares(argument | {"change": ["1 0", "0 1"]}, [{(0, 0): 1, (1, 1): 1}], 2, [])
    with pytest.raises(recheck.Fault, match="not invertible"):
        recheck.sum_of_squares(argument | {"change": ["1 0", "0 0"]}, [{(0, 0): 1, (1, 1): -1}], 2, [])
    # The remainder -z_1^2 has a norm equal to the margin, and x_0^2 = 0 does have real solutions.
    assert not recheck.sum_of_squares(argument | {"change": ["1 0", "0 1"]}, [{(0, 0): 1}], 2, [])


@pytest.mark.parametrize(("constant", "refuted"), [(1, True), (-1, False), (-2, False), (0, False)])
def test_rational_elimination_tells_real_from_complex(constant, refuted):
    equations = [{(1, 1): 1, (0, 0): -3}, {(2, 2): 1, (0, 0): constant}]
    assert recheck.no_real_solution(equations, 3, 4) == refuted


def test_every_number_of_a_bank_counts():
    result = fresh("count, theta")
    for path, value in leaves(result["bank"], ("bank",)):
        other = value + 1 if isinstance(value, int) else f"{value} + 1e-42"
        assert verdict(altered(result, path, other)) == FAULT, path


def test_alternatives_are_checked():
    result = spline_bank()
    assert verdict(result | {"alternatives": [result["bank"]]}) == HOLDS
    assert verdict(result | {"alternatives": [result["bank"] | {"highpass": result["bank"]["highpass"][:1]}]}) == FAULT


def test_a_valid_bank_must_also_be_what_was_asked():
    unsymmetric = next(r for r in shipped() if r["bank"] and r["spec"]["moments"] == 2 and not r["spec"]["symmetric"])
    report = recheck.recheck(json.dumps(with_spec(unsymmetric, symmetric=True)))[1]
    assert any("it is not symmetric" in line for line in report)
    assert verdict(spline_bank(lowpass="bspline:2")) == FAULT  # That one starts at z^0.
    assert verdict(altered(spline_bank(), ("bank", "dual_lowpass"), {"start": 0, "taps": [1]})) == FAULT


def test_theta_must_not_be_negative():
    # Theta = 1 - 2y is symmetric and sums to 1.
    result = altered(spline_bank(principle="oep"), ("bank", "theta"), {"start": -1, "taps": ["1/2", "0", "1/2"]})
    assert "non-negative" in recheck.recheck(json.dumps(result))[1][0]


def test_format_2():
    decimals, near = {"start": -1, "taps": ["0.25", "0.5", "0.25"]}, {"start": -1, "taps": ["0.2501", "0.5", "0.25"]}
    assert verdict(spline_bank(lowpass=decimals, radius="0", dual_shift=0, tolerance=1e-3) | {"asked": {}}) == HOLDS
    assert verdict(spline_bank(lowpass=decimals) | {"format": 1}) == NOT_COVERED
    assert verdict(spline_bank(radius="0") | {"format": 1}) == NOT_COVERED
    assert verdict(spline_bank(lowpass=near, radius="1/10000")) == HOLDS
    assert verdict(spline_bank(lowpass=near, radius="9e-5")) == FAULT
    assert verdict(spline_bank(radius="-1")) == FAULT
    assert verdict(with_spec(fresh("not sub-QMF"), radius="2e-5") | {"format": 2}) == NOT_COVERED
    assert verdict(with_spec(fresh("flatness"), radius="2e-5") | {"format": 2}) == HOLDS  # A name has no radius.


def test_results_that_a_search_writes_in_format_2():
    spline = Filter(0, ("0.125", "0.375", "0.375", "0.125"))
    exact = as_json(solved(moments=2, lowpass=spline, principle="oep", generators=2))
    table = Filter(0, ("0.6830", "1.1830", "0.3170", "-0.1830"))
    restored, refused = (as_json(solved(moments=v, lowpass=table, symmetric=False)) for v in (2, 3))
    assert exact["format"] == restored["format"] == refused["format"] == 2
    assert [verdict(result) for result in (exact, restored, refused)] == [HOLDS, HOLDS, NOT_COVERED]
    assert verdict(with_spec(exact, radius="1e-3")) == NOT_COVERED
    assert verdict(altered(restored, ("spec", "lowpass", "taps", 0), "0.4")) == FAULT


def test_what_is_not_covered_does_not_hide_a_fault():
    irrational = {"start": 0, "taps": ["(1+sqrt(3))/8", "(3+sqrt(3))/8", "(3-sqrt(3))/8", "(1-sqrt(3))/8"]}
    novel = spline_bank() | {"certificates": [{"kind": "novel"}]}
    for result in (novel, spline_bank(novel=1), with_spec(fresh("sum rules"), lowpass=irrational)):
        assert verdict(result) == NOT_COVERED
        assert verdict(result | {"status": "unknown"}) == FAULT
    for result in (novel, spline_bank(novel=1)):
        assert verdict(altered(result, ("bank", "highpass", 0, "start"), 0)) == FAULT


@pytest.mark.parametrize(
    "tap",
    [
        "abs(1)",
        "9**9**9",
        "(9**999)**999",
        "1e999999999",
        "1/0",
        "0**-1",
        "sqrt(-1)",
        "sqrt(1, 2)",
        "1//2",
        "1j",
        "",
        "...",
        "1/(sqrt(2) - sqrt(2))",
        "(" * 900 + "1" + ")" * 900,
        "-" * 1990 + "1",
        "1" * 3000,
        None,
        True,
        [],
        float("nan"),
    ],
    ids=lambda tap: str(tap)[:20],
)
def test_junk_is_no_tap(tap):
    assert verdict(altered(spline_bank(), ("bank", "highpass", 0, "taps", 1), tap)) == FAULT


@pytest.mark.parametrize(
    "tap", ["2**-1", "sqrt(1/4)", "sqrt(2) * sqrt(2) / 4", "-(-5e-1)", "sqrt(3 - sqrt(8)) + 1.5 - sqrt(2)"]
)
def test_closed_forms_are_read(tap):
    assert verdict(altered(spline_bank(), ("bank", "highpass", 0, "taps", 1), tap)) == HOLDS


@pytest.mark.parametrize("name", ["gram", "not sub-QMF", "weights", "definite"])
def test_junk_anywhere_gets_a_verdict(name):
    result = fresh(name) if name in FRESH else smallest(name)
    paths = sorted({path[:k] for path, _ in leaves(result) for k in range(1, len(path) + 1)}, key=str)
    choice = random.Random(0).choice
    for _ in range(100):
        junk = altered(result, choice(paths), choice([None, True, -1, 0, 10**30, 0.5, "x", [], [[]], {}, {"x": []}]))
        try:
            assert verdict(junk) in (HOLDS, FAULT, NOT_COVERED)
        except ValueError as error:
            assert str(error).startswith(("it has no format", "its "))


@pytest.mark.parametrize("name", ["false-gram", "name-radius-found", "spline-one-generator-false"])
def test_false_claims_are_rejected(name):
    assert verdict(json.loads((ROOT / "tests" / "claims" / f"{name}.json").read_text())) == FAULT


def test_a_bank_is_held_against_an_obstruction_that_the_result_leaves_out():
    result = json.loads((ROOT / "tests" / "claims" / "spline-one-generator-false.json").read_text())
    del result["generators_bound"]
    for spec in (result, with_spec(result, generators=None)):
        assert "spline generator" in "".join(recheck.recheck(json.dumps(spec))[1])


def test_a_long_filter_is_lent_no_moment():
    taps = [Fraction(str(tap)) for tap in named_mask("pseudospline:64,63")]
    assert recheck.vanishing(taps, 2, 128, recheck.ZERO) == 64
