"""One tap as people type, typeset or paste it."""

import re
import unicodedata
from functools import lru_cache

from designer.algebra import expressions, parsing
from designer.errors import InputError, quoted

_DECIMAL = re.compile(r"-?[0-9]{1,99}(\.[0-9]{1,99})?([eE][+-]?[0-9]{1,2})?")
COMPLEX = re.compile(r"^[-+(0-9.,eE/ ]{0,200}[0-9.] ?\*?(i|j|I|im)\)?$")
_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
    | dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*")
    | dict.fromkeys("\u2044\u2215\u00f7", "/")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff$", "")
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^['=]", ""),  # How a spreadsheet marks text and formulas.
        (r"^([+-]?[0-9]*),([0-9]+(?:[eE][+-]?[0-9]+)?)$", r"\1.\2"),
        (r"^([+-]?[0-9.]+)[dD]([+-]?[0-9]+)$", r"\1e\2"),
        (r"^([+-]?[0-9.]+) ?(?:\*|x|\\times|\\cdot) ?10(?:\^|\*\*)[({]?([+-]?[0-9]+)[)}]?$", r"\1e\2"),
        (r"\\left|\\right|\\,", ""),
        (r"\\sqrt ?\{([^{}]*)\}", r"sqrt(\1)"),
        (r"\\[dt]?frac ?\{([^{}]*)\} ?\{([^{}]*)\}", r"(\1)/(\2)"),
        (r"(?<![a-z])\(([0-9]+)\)/\(([0-9]+)\)", r"\1/\2"),
        (r"\u221a ?([0-9.]+)", r"sqrt(\1)"),
        (r"(?i)\u221a ?|(?:np\.|numpy\.|math\.)?sqrt", "sqrt"),
        (r"(?<![/0-9.])([0-9.]+) ?sqrt", r"\1*sqrt"),  # Not 1/2 sqrt(2), which reads two ways.
        (r"\^", "**"),
        (r"^([+-]) +", r"\1"),
    )
]
# Each would evaluate, to a number that its writer did not mean.
_TRAPS = [
    (re.compile(pattern), cause)
    for pattern, cause in (
        (COMPLEX.pattern, "it is complex, and taps must be real"),
        (r"^\([0-9.,/eE ]+\)$", "brackets may mean a negative number; write it with a minus sign, or without them"),
        (r"^[0-9]+([/-])[0-9]+\1[0-9]+$", "it looks like a date; a spreadsheet may have made it of a fraction"),
        (r"^[^()]*[0-9] +[+-][0-9.s]|\) +[+-][0-9.s][^)]*$", "it looks like two numbers"),
        (r"^[+-]?[0-9.]+ *[+-] *[0-9.]+$", "it looks like two numbers"),
    )
]


def plain(text: str) -> str:
    """The text with ASCII for its typographic digits, signs and spaces."""
    if not text.isascii():
        # Compatibility folding would run these into the digits before them.
        text = re.sub("[\u207a\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+", r"^(\g<0>)", text)
        text = re.sub("(?<=[0-9])(?=[\u00bc-\u00be\u2150-\u215e])", "?", text)
        text = unicodedata.normalize("NFKC", text)
    return text.translate(_SIGNS)


@lru_cache(maxsize=4096)
def tap_text(cell: str) -> str:
    """The tap in the syntax of format 1; raises InputError if the cell is not surely one number.

    >>> tap_text("\u22120,25"), tap_text("3\u221a5/32"), tap_text("1.5D-03")
    ('-0.25', '3*sqrt(5)/32', '1.5e-03')
    """
    if _DECIMAL.fullmatch(cell):
        return cell
    text = plain(cell).strip()
    if len(text) <= parsing.MAX_CHARACTERS:
        for pattern, replacement in _REWRITES:
            text = pattern.sub(replacement, text)
        for pattern, cause in _TRAPS:
            if pattern.search(text):
                raise InputError(f"cannot read the number {quoted(cell)}: {cause}")
    expressions.parse(text)
    return text


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    if _DECIMAL.fullmatch(cell):
        return True
    try:
        return any(map(str.isnumeric, cell)) and bool(tap_text(cell))
    except InputError:
        return False


def whole_number(cell: object) -> int | None:
    """The integer that a cell or a JSON value spells, as 12, 12.0 or "12"."""
    if isinstance(cell, bool) or not isinstance(cell, int | str) or not is_number(str(cell)):
        return None
    value = expressions.value(tap_text(str(cell)))
    return int(value.p) if value.q == 1 else None
