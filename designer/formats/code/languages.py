"""Which language a text is in. It matters: [1 -1] is two taps in MATLAB and one in Python, and 1/2 is 0 in C."""

import re

NAMES = {"matlab": "MATLAB", "python": "Python", "r": "R", "julia": "Julia", "c": "C", "plain": "plain notation"}
"""Plain notation is what papers, notes and NumPy print: lists in any brackets, and polynomials in z."""

_SUFFIXES = {".m": "matlab", ".py": "python", ".r": "r", ".jl": "julia"}
_SUFFIXES |= dict.fromkeys((".c", ".h", ".cc", ".cpp", ".hpp"), "c")
_MARKS = {
    "c": r"^#[ ]*(include *[<\"]|define \w)|^ *(\w+ +){0,5}(double|float|int) +\w+ *(\[\w*\] *)+=",
    "r": r"^ *[\w.$]+ *<-|^[^#%=\n]{0,80}= *(c|list|rbind|cbind)\(|^ *c\(",
    "python": r"^ *(import \w|from [\w.]+ import |def \w+\()"
    r"|^[^#%\n]{0,200}(\b(np|numpy|math)\.[a-z]|\barray\(|\{\s?['\"])",
    "julia": r"^ *(using [A-Z]|const \w+ *=)|^[^#%\n]{0,80}\bDict[({]",
    "matlab": r"^ *(function[ \[].{0,200}[=(]|end;? *$|end(if|for|function)\b)",
}
_NOTATION = re.compile(
    r"(?m)^[^#%!/\"\n=]{0,80}[=:][^\n#%]{0,200}?([\[{]|\([^()\n]{0,200},|(?<![A-Za-z])z\b)"
    r"|^[ \t]*([\[{]|\([\s\[(]|\([^()\n]{0,200},)[\s\[{(]{0,99}([-+\u2212\u221a.0-9]|sqrt)"
)


def languages_of(text: str, suffix: str) -> list[str]:
    """The languages to try in turn; none for a text that can only be a table."""
    if is_named(text, suffix):
        return [_SUFFIXES[suffix.lower()]]
    text = re.sub(r"[ \t]+", " ", text)
    marked = [language for language, mark in _MARKS.items() if re.search(mark, text, re.MULTILINE)]
    return [*marked, "plain"] if marked or _NOTATION.search(text) else []


def is_named(text: str, suffix: str) -> bool:
    """Whether the file's name tells its language. A bare table is one under any name."""
    return suffix.lower() in _SUFFIXES and bool(re.search(r"(?m)^[^#%\n]*?([=\[{]|<-|c\()", text))
