import pytest

from designer.algebra.laurent import Z
from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.constructions.design import Construction
from designer.constructions.methods import construct
from designer.errors import InputError

HAT = construct("ron-shen", order=2)
STEEP = Filter(0, (-1, 3, 3, -1))
CUBIC = {"lowpass": "bspline:4"}


@pytest.mark.parametrize(
    ("method", "parameters", "cause"),
    [
        ("nothing", {}, "unknown method"),
        ("ron-shen", {}, "needs order"),
        ("ron-shen", {"order": 2, "colour": 1}, "no parameter 'colour'"),
        ("ron-shen", {"order": 0}, "order must be a whole number from 1 to 64"),
        ("ron-shen", {"order": True}, "order must be"),
        ("ron-shen", {"order": 2.5}, "order must be"),
        ("pseudospline", {"order": 3, "degree": 3}, "degree must be below the order"),
        ("pseudospline-biframe", {"order": 3, "degree": 1, "type": 3}, "type must be"),
        ("oep", CUBIC | {"moments": 5}, "too few sum rules"),
        ("oep", {"lowpass": STEEP}, "negative somewhere"),
        ("spline-biframe", {"order": 3, "moments": 4}, "too few sum rules"),
        ("biframe", CUBIC | {"dual_lowpass": Filter(0, (1, 1, 1))}, "dual_lowpass, which has 0"),
        ("tight", {"lowpass": STEEP}, "not sub-QMF"),
        ("tight", {"lowpass": Filter(0, (1,))}, "not sub-QMF"),
        ("tight", {"lowpass": Filter(0, (1, -1))}, "sum to 0"),
        ("tight", {"lowpass": "spline"}, "write bspline:M"),
        ("tight", {"lowpass": 3}, "is not a filter"),
        ("tight", {"lowpass": HAT, "dilation": 3}, "dilation 2, not 3"),
        ("tight", {"lowpass": "bspline:99", "dilation": 9}, "the limit is 257"),
        ("symmetric", CUBIC, "criterion fails"),
        ("symmetric", {"lowpass": STEEP}, "not sub-QMF"),
        ("symmetric", {"lowpass": "pseudospline:3,1"}, "not symmetric"),
        ("chui-he", {"lowpass": STEEP}, "not sub-QMF"),
        ("symmetric-family", {"length": 6, "gamma": 0.2}, "takes beta, or gamma and branch"),
        ("symmetric-family", {"length": 3, "beta": 0.2}, "no other parameter"),
        ("symmetric-family", {"length": 4, "beta": "3/4"}, "beta must be"),
        ("symmetric-family", {"length": 6, "gamma": -1, "branch": 1}, "gamma must be"),
        ("symmetric-family", {"length": 4, "beta": float("nan")}, "beta: cannot read"),
        ("dual-pair", CUBIC | {"moments": 5}, "(3.8)"),
        ("dual-pair", CUBIC | {"g": "1, 4, 6, 4, 1"}, "(3.9)"),
        ("dual-pair", CUBIC | {"g": "0"}, "no non-zero tap"),
        ("dual-pair", CUBIC | {"g": "1, 2 @ x"}, "where they start"),
        ("dual-pair", CUBIC | {"g": "1, open(2)"}, "g: cannot read"),
        ("dual-pair", CUBIC | {"c": "1"}, "c must have 2 filters"),
        ("dual-pair", CUBIC | {"c": "1; 1, 0, 1"}, "dependent"),
        ("dual-pair", CUBIC | {"c": "1; 0, 1", "extra_moments": 1}, "one or the other"),
        ("dual-pair", CUBIC | {"dilation": 16, "extra_moments": 16}, "the limit is 200"),
        ("symmetric-dual-pair", {"lowpass": "pseudospline:3,1"}, "not symmetric"),
        ("symmetric-dual-pair", CUBIC | {"dual_lowpass": Filter(1, (1, 1, 1, 1)), "dilation": 4}, "centres"),
        ("single-wavelet", CUBIC | {"g": "1, 2"}, "vanishing moments"),
        ("virtual-components", {"bank": "dhrs-2.16"}, "not a bank"),
        ("virtual-components", {"bank": HAT, "moments": 3}, "too few sum rules"),
        ("virtual-components", {"bank": HAT, "free": "1; 1"}, "one filter for each virtual component"),
        ("virtual-components", {"bank": Bank(HAT.lowpass, HAT.highpass[:1])}, "identity is off"),
        ("virtual-components", {"bank": construct("dual-pair", lowpass="bspline:3", g="1, 1")}, "loses rank"),
    ],
)
def test_a_refusal_is_one_line_with_its_cause(method, parameters, cause):
    with pytest.raises(InputError) as caught:
        construct(method, **parameters)
    assert cause in str(caught.value) and "\n" not in str(caught.value)


def test_a_design_that_breaks_the_identity_is_never_returned():
    with pytest.raises(InputError, match="identity would be off"):
        Construction([((1 + Z) / 2, (1 + Z) / 2), ((1 - Z) / 2, (1 - Z) / 3)], "").bank()
