"""Text to tokens. What a language leaves unwritten, such as the comma of [1 -1], is written out here."""

import re
from collections.abc import Iterable, Iterator

from designer.errors import InputError, quoted
from designer.formats.code.tree import MAX_BRACKETS, BadSyntax, place_of

_NUMBER = r"(?:[0-9]+(?:\.(?![*/\\^'])[0-9]*)?|\.[0-9]+)"
_NAME = r"[^\W\d]\w*"
_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_OPERATOR = r"\.?\*\*|\.?[-+*/^]=(?!=)|[<>=!~]=|&&|\|\||\.[-+*/\\^'=]|[^\s\w]"
_MATLAB = {
    "skip": r"[%#].*|\.\.\..*\n?|[^\S\n]",
    "number": rf"{_NUMBER}(?:[eEdD][+-]?[0-9]+)?(?:[ij]\b)?",
    "name": _NAME,
    "string": _STRING,
    "operator": rf"\+\+|--|{_OPERATOR}",
}
_PATTERNS = {
    "matlab": _MATLAB,
    "plain": _MATLAB
    | {"skip": r"(?:[%#]|(?<!\S)//).*|\.\.\.[ \t]*(?:%.*)?\n|\\\n|[^\S\n]", "name": rf"{_NAME}~?"}
    | {"operator": rf":=|{_OPERATOR}"},
    "julia": {
        "skip": r"#.*|::\w+(?:\{[\w{}, <:]*\})?|(?:const|local|@inline|@inbounds|@show|@time)\b"
        r"|(?:Float64|Float32|BigFloat)(?=\[)|(?<=Dict)\{[\w{}, <:]*\}|[^\S\n]",
        "number": rf"{_NUMBER}(?:[ef][+-]?[0-9]+)?(?:im\b)?",
        "name": rf"{_NAME}(?:!(?!=))?(?:\.(?=\())?",
        "string": rf'"""(?s:.*?)"""|{_STRING}|(?<=[(,= ]):{_NAME}(?= *(?:=>|\n))',
        "operator": rf"=>|//|\+\+|--|{_OPERATOR}",
    },
    "r": {
        "skip": r"#.*|[^\S\n]",
        "number": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[Li]?",
        "name": r"(?:[^\W\d]|\.)[\w.]*(?:::[\w.]+)?",
        "string": r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'""",
        "operator": r"<<-|<-|->>?|%[^%\s]{0,9}%|\*\*|[<>=!]=|&&|\|\||[^\s\w]",
    },
    "c": {
        "skip": r"/\*(?s:.*?)(?:\*/|\Z)|//(?:.*\\\n)*.*|\\\n|[^\S\n]",
        "number": r"0[xX]\w+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[fFlLuU]*",
        "name": rf"{_NAME}(?:::{_NAME})*",
        "string": rf"{_STRING}|'(?:[^'\\\n]|\\.)*+'",
        "operator": r"\+\+|--|->|[-+*/<>=!]=|&&|\|\||[^\s\w]",
    },
}
_BLOCK_COMMENTS = {
    "matlab": re.compile(r"(?m)^[ \t]*[%#](?:(\{)|\})[ \t]*$"),
    "julia": re.compile(r"(#=)|=#"),
}
"""The marks that open a comment, which have the first group, and those that close it. These comments nest."""
_QUOTED = re.compile(r"'(?:[^'\n]|'')*+'")
_COMMANDS = {
    "matlab": re.compile(rf"{_NAME}(?:[ \t]|\.\.\..*\n)++(?=[A-Za-z]|-[A-Za-z])[^\n;,%#=(\[]*+(?![=(\[])"),
    "julia": re.compile(r"(?:using|import|export)\b(?:.*,\s*\n)*.*"),
    "plain": re.compile(r"(?:clear|close|format|syms|load)[ \t]+[A-Za-z][^\n;,%#=]*+(?!=)"),
}

OPENERS = {
    "matlab": ("if", "switch", "function", "for", "parfor", "while", "do", "try", "unwind_protect", "spmd"),
    "julia": ("if", "function", "for", "while", "try", "begin", "module", "let", "do", "quote", "macro", "struct"),
}
"""Every word that opens a block is here, so that no `end` closes the wrong one."""
_CLOSER = re.compile("end(if|for|while|switch|function|_try_catch|_unwind_protect)?|until")
_JOINTS = ("elseif", "else", "case", "otherwise", "catch", "finally", "unwind_protect_cleanup", "return")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_UNFINISHED = re.compile(r"\.?(\*\*|[-+*/\\^])|%.*%|//|&&?|\|\|?|.?[=<>]|<?<-")


class Token(str):
    """Its kind is number, name, string, keyword, command, operator or newline. A bracket's tells what it opens."""

    kind: str
    place: str
    spaced: bool
    """Whether a space comes before it."""

    def __new__(cls, text: str, kind: str, place: str, spaced: bool = False) -> "Token":
        token = super().__new__(cls, text)
        token.kind, token.place, token.spaced = kind, place, spaced
        return token

    @property
    def ends_value(self) -> bool:
        return self.kind in ("number", "name", "string") or self in (")", "]", "}", "'", ".'")

    def refusal(self, cause: str = "") -> BadSyntax:
        shown = "end of the line" if self.kind == "newline" else quoted(str(self))
        return BadSyntax(f"{self.place}: {cause or f'unexpected {shown}'}")


class Scanner:
    """Iterating gives the plain tokens. `tokens` gives them as the parser needs them."""

    def __init__(self, text: str, language: str) -> None:
        groups = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS[language].items())
        self.pattern = re.compile(rf"{groups}|(?P<newline>\n)")
        self.text, self.language = text, language
        self.start = self.position = self.line_start = 0
        self.line = 1
        self.taken = [Token("\n", "newline", "")]
        self.open: list[Token] = []

    def __iter__(self) -> Iterator[Token]:
        spaced = False
        while match := self.pattern.match(self.text, self.position):
            self.start = self.position
            comment_end = self.comment_end()
            self.position = comment_end or match.end()
            kind = "skip" if comment_end else str(match.lastgroup)
            if kind != "skip":
                yield Token(match[0], kind, place_of(self.line, self.start - self.line_start + 1), spaced)
            spaced = kind == "skip"
            self.line += self.text.count("\n", self.start, self.position)
            self.line_start = self.text.rfind("\n", self.start, self.position) + 1 or self.line_start

    def comment_end(self) -> int | None:
        """Where the block comment ends that opens here, if one does."""
        marks = _BLOCK_COMMENTS.get(self.language)
        opener = marks and marks.match(self.text, self.position)
        if not (opener and opener[1]):
            return None
        depth = 0
        for mark in opener.re.finditer(self.text, self.position):
            depth += 1 if mark[1] else -1
            if not depth:
                return mark.end()
        return len(self.text)

    def longer(self, token: Token, pattern: re.Pattern[str], kind: str) -> Token:
        """The token that begins where this one does, if the pattern matches there; else this one."""
        match = pattern.match(self.text, self.start)
        if not match:
            return token
        self.position = match.end()
        return Token(match[0], kind, token.place)

    def ahead(self, pattern: str) -> bool:
        return bool(re.compile(pattern).match(self.text, self.position))

    def tokens(self, plain: Iterable[Token] | None = None) -> list[Token]:
        for token in plain or self:
            last = self.taken[-1]
            if token.kind == "newline":
                goes_on = self.language != "matlab" and last.kind == "operator" and _UNFINISHED.fullmatch(last)
                if goes_on or (self.open and self.open[-1].kind == "index"):
                    continue
            elif last.ends_value and self.language != "c":
                self.add_unwritten(token)
            self.taken.append(self.classified(token))
        if self.open:
            raise self.open[-1].refusal(f"this {quoted(str(self.open[-1]))} is never closed")
        return self.taken

    def classified(self, token: Token) -> Token:
        last = self.taken[-1]
        if token.kind == "name" and last not in (".", "$") and not self.open:
            if self.language == "matlab" and _CLOSER.fullmatch(token):
                return Token("end", "keyword", token.place)
            if self.language in OPENERS and token in (*OPENERS[self.language], *_JOINTS, "end"):
                token.kind = "keyword"
            elif last in ("\n", ";", ",") and self.language in _COMMANDS:
                return self.longer(token, _COMMANDS[self.language], "command")
        elif token == "'" and not last.ends_value:
            return self.longer(token, _QUOTED, "string")
        elif token in _BRACKETS:
            if len(self.open) >= MAX_BRACKETS:
                raise InputError(f"{token.place}: the brackets nest deeper than {MAX_BRACKETS} levels")
            is_exponent = self.language == "plain" and token == "{" and last.endswith(("^", "**"))
            is_index = token == "(" or is_exponent or last.ends_value or self.language == "r"
            is_index = is_index and (self.language, token) != ("c", "{")
            token.kind = "block" if (self.language, token) == ("r", "{") else "index" if is_index else "list"
            self.open.append(token)
        elif token in _BRACKETS.values() and (not self.open or _BRACKETS[self.open.pop()] != token):
            raise token.refusal()
        return token

    def add_unwritten(self, token: Token) -> None:
        """Adds what goes unwritten after a value: the comma of [1 -1], or the product of 2z."""
        opens = token.kind in ("number", "name", "string") or token in ("(", "[", "{", "\u221a", "@")
        last = self.taken[-1]
        if self.open and self.open[-1].kind == "list" and token.spaced:
            is_sign = token in ("+", "-", "~", "!") and not self.ahead(r"\s")
            if opens or is_sign or token == "'":
                self.taken.append(Token(" ", "operator", token.place))
            elif self.language == "plain" and token in ("+", "-") and self.may_have_drifted():
                raise token.refusal("this sign may belong to the next tap; take out the space after it")
        elif opens and token.kind not in ("number", "string"):
            if self.language == "julia" and last.kind == "number" and not token.spaced and token not in ("[", "{"):
                if self.taken[-2].endswith("^"):
                    raise token.refusal("put this exponent in parentheses")
                self.taken.append(Token("*", "tight", token.place))
            elif self.language == "plain" and self.multiplies(token):
                self.taken.append(Token("*", "operator", token.place))

    def may_have_drifted(self) -> bool:
        """Text from a PDF has 0.5 - 0.25 for two taps, but 1/8 - sqrt(2)/8 is one."""
        has_root = "sqrt" in self.taken[-6:] or "\u221a" in self.taken[-4:]
        return self.taken[-1].kind == "number" and not has_root and self.ahead(r"\s+[0-9./eE-]+(?=[\s,;\]}])")

    def multiplies(self, token: Token) -> bool:
        last = self.taken[-1]
        if not (last.kind == "number" or last in (")", "z") or (last == "}" and token in ("(", "z"))):
            return False
        if "/" in self.taken[-3:] and token not in ("[", "{"):
            # Papers write 1/4 z, 1/2(1 + z) and 1/4 (1, 2, 1), but 1/2z and 1/2 sqrt(2) read two ways.
            polynomial = token == "(" and self.ahead(r"[^\n)]{0,200}[z,]")
            if last.kind == "number" and not (polynomial or (token == "z" and token.spaced)):
                raise token.refusal("this may multiply or divide; write * or parentheses")
        return True
