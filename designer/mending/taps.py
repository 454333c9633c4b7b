"""Changes to a tap that keep the digits that it was given with."""

from designer.algebra import expressions
from designer.algebra.closed_forms import closed_form
from designer.mending.validity import is_exact


def scaled(tap: str, factor: str) -> str:
    """A tap times or over a number. A rounded decimal stays in sight, since the tolerance follows its digits.

    >>> scaled("1/2", "/sqrt(2)"), scaled("-0.1294", "/sqrt(2)"), scaled("-0.1294/sqrt(2)", "*sqrt(2)")
    ('sqrt(2)/4', '-0.1294/sqrt(2)', '-0.1294')
    """
    inverse = {"*": "/", "/": "*"}[factor[0]] + factor[1:]
    if _is_sum(tap):
        product = f"({tap}){factor}"
    else:
        product = tap.removesuffix(inverse) if tap.endswith(inverse) and "**" not in tap else tap + factor
    return (is_exact(product) and closed_form(expressions.value(product))) or product


def negated(tap: str) -> str:
    if _is_sum(tap):
        return f"-({tap})"
    return tap[1:] if tap.startswith("-") else "-" + tap.removeprefix("+") if expressions.value(tap) else tap


def _is_sum(tap: str) -> bool:
    tree = expressions.parse(tap)
    return tree[0] in ("+", "-") and tree[1] != ("number", 0)
