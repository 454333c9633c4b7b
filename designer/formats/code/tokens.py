"""Text to tokens. What the languages write differently is settled here, so that one grammar serves them all."""

import re
from collections.abc import Iterator

from lark import Token

from designer.errors import InputError, quoted
from designer.formats.code.tree import MAX_BRACKETS, BadSyntax, place_of

_NUMBER = r"(?:[0-9]+(?:\.(?![*/\\^'])[0-9]*)?|\.[0-9]+)"
_NAME = r"[^\W\d]\w*"
_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_OPERATOR = r"\.?\*\*|\.?[-+*/^]=(?!=)|[<>=!~]=|&&|\|\||\.[-+*/\\^'=]|[^\s\w]"
_MATLAB = {
    "skip": r"(?<![^\n])[ \t]*[%#]\{[ \t]*\n(?s:.*?)(?:\n[ \t]*[%#]\}[ \t]*(?![^\n])|\Z)|[%#].*|\.\.\..*\n?|[^\S\n]",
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
        "skip": r"#=(?s:.*?)(?:=#|\Z)|#.*|::\w+(?:\{[\w{}, <:]*\})?|(?:const|local)\b"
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
        "operator": r"<<-|<-|->|%[^%\s]{0,9}%|\[\[|\*\*|[<>=!]=|&&|\|\||[^\s\w]",
    },
    "c": {
        "skip": r"/\*(?s:.*?)(?:\*/|\Z)|//(?:.*\\\n)*.*|\\\n|[^\S\n]",
        "number": r"0[xX]\w+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[fFlLuU]*",
        "name": rf"{_NAME}(?:::{_NAME})*",
        "string": rf"{_STRING}|'(?:[^'\\\n]|\\.)*+'",
        "operator": r"\+\+|--|->|[-+*/<>=!]=|&&|\|\||[^\s\w]",
    },
}
_QUOTED = re.compile(r"'(?:[^'\n]|'')*+'")
_COMMANDS = {
    "matlab": re.compile(rf"{_NAME}(?:[ \t]|\.\.\..*\n)++(?=[A-Za-z]|-[A-Za-z])[^\n;,%#=(\[]*+(?![=(\[])"),
    "julia": re.compile(r"(?:using|import|export)\b(?:.*,\s*\n)*.*"),
    "plain": re.compile(r"(?:clear|close|format|syms|load)[ \t]+[A-Za-z][^\n;,%#=]*+(?!=)"),
}

_BLOCKS = {"if": "IF", "elseif": "ELSEIF", "else": "ELSE", "function": "FUNCTION", "return": "RETURN", "end": "_CLOSE"}
_BLOCKS |= {"for": "LOOP", "while": "LOOP", "try": "LOOP", "catch": "_END"}
_KEYWORDS = {
    "matlab": _BLOCKS
    | {"switch": "SWITCH", "case": "CASE", "otherwise": "ELSE", "parfor": "LOOP"}
    | {f"end{word}": "_CLOSE" for word in ("if", "for", "while", "switch", "function", "_try_catch")},
    "julia": _BLOCKS | {"begin": "BEGIN", "module": "BEGIN", "in": "ASSIGN"},
    "r": {"if": "R_IF", "else": "ELSE", "for": "R_LOOP", "while": "R_LOOP", "in": "ASSIGN"}
    | {"function": "LAMBDA", "return": "RETURN"},
}
_TYPES = {
    operator: kind
    for kind, operators in {
        "PLUS": "+ - .+ .-",
        "TIMES": "* / \\ .* ./ .\\",
        "POWER": "^ .^ ** .**",
        "COMPARE": "== != ~= < > <= >=",
        "AND": "&& &",
        "OR": "|| |",
        "NOT": "! ~ \u221a",
        "ASSIGN": "= := <- <<- += -= *= /= ^= .= .+= .-= .*= ./=",
        "PAIR": "=>",
        "RATIO": "//",
        "COLON": ":",
        "_DOT": ". $",
        "TRANSPOSE": "' .'",
    }.items()
    for operator in operators.split()
}
_OPENERS = {"(": ")", "[": "]", "{": "}", "[[": "]"}
_VALUE_ENDS = ("NUMBER", "NAME", "STRING", "_RIGHT", "TRANSPOSE")
_UNFINISHED = ("PLUS", "TIMES", "RIGHT_POWER", "COMPARE", "AND", "OR", "ASSIGN", "PAIR", "RATIO", "TIGHT", "_COMMA")


def refusal(token: Token, cause: str = "") -> BadSyntax:
    shown = "end of the line" if token == "\n" else quoted(str(token))
    return BadSyntax(f"{place(token)}: {cause or f'unexpected {shown}'}")


def place(token: Token) -> str:
    return place_of(token.line or 1, token.column or 1)


def retyped(token: Token, kind: str, text: str | None = None) -> Token:
    return Token.new_borrow_pos(kind, str(token) if text is None else text, token)


class Scanner:
    """Numbers, names, strings, operators and line ends, each with its place. Comments and spaces are passed over."""

    def __init__(self, text: str, language: str) -> None:
        groups = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS[language].items())
        self.pattern = re.compile(rf"{groups}|(?P<newline>\n)|(?P<stray>.)")
        self.text, self.position, self.line, self.line_start = text, 0, 1, 0
        self.spaced = False
        """Whether a space came before the last token."""

    def __iter__(self) -> Iterator[Token]:
        while match := self.pattern.match(self.text, self.position):
            token = self.take(match.lastgroup or "", match.end())
            if token.type == "skip":
                self.spaced = True
                continue
            yield token
            self.spaced = False

    def take(self, kind: str, end: int) -> Token:
        text = self.text[self.position : end]
        token = Token(kind, text, self.position, self.line, self.position - self.line_start + 1)
        if "\n" in text:
            self.line += text.count("\n")
            self.line_start = self.position + text.rindex("\n") + 1
        self.position = end
        return token

    def retake(self, token: Token, pattern: re.Pattern[str], kind: str) -> Token | None:
        """The longer token that begins where this one does, if the pattern matches there."""
        if not (match := pattern.match(self.text, token.start_pos or 0)):
            return None
        self.position = match.start()
        return self.take(kind, match.end())

    def ahead(self, pattern: str) -> bool:
        return bool(re.compile(pattern).match(self.text, self.position))


def tokens_of(text: str, language: str) -> list[Token]:
    """The grammar's tokens for MATLAB, Julia, R or plain notation."""
    tokens = _Lexer(text, language).run()
    return _with_functions_closed(tokens) if language == "matlab" else tokens


class _Lexer:
    def __init__(self, text: str, language: str) -> None:
        self.scanner, self.language = Scanner(text, language), language
        self.tokens: list[Token] = []
        self.open: list[Token] = []
        self.heads: set[int | None] = set()
        """Where the brackets of R's `if (...)` and `function(...)` open."""
        self.after_head = False

    @property
    def last(self) -> str:
        return self.tokens[-1].type if self.tokens else "_END"

    @property
    def inside(self) -> str:
        return self.open[-1].type if self.open else "BLOCK"

    def run(self) -> list[Token]:
        for token in self.scanner:
            if token.type == "newline":
                self.line_end(token)
                continue
            if self.last == "_END" and not self.open and self.command(token):
                continue
            if self.last in _VALUE_ENDS:
                self.between(token)
            self.after_head = False
            self.tokens.append(self.typed(token))
        if self.open:
            raise refusal(self.open[-1], f"this {quoted(str(self.open[-1]))} is never closed")
        return self.tokens

    def line_end(self, token: Token) -> None:
        continued = self.language != "matlab" and (self.last in _UNFINISHED or self.after_head)
        if self.language == "r" and (self.last == "ELSE" or self.scanner.ahead(r"\s{0,999}else\b")):
            continued = True
        if self.inside == "LIST" and not continued:
            self.tokens.append(retyped(token, "SEPARATOR"))
        elif self.inside == "BLOCK" and not continued:
            self.tokens.append(retyped(token, "_END"))

    def command(self, token: Token) -> bool:
        """Takes a statement such as `clear all` whole."""
        if self.language not in _COMMANDS or str(token) in _KEYWORDS.get(self.language, ()):
            return False
        if command := self.scanner.retake(token, _COMMANDS[self.language], "COMMAND"):
            self.tokens.append(command)
        return command is not None

    def between(self, token: Token) -> None:
        """Adds what goes unwritten after a value: the comma of [1 -1], or the product of 2z."""
        opens = token.type in ("number", "name", "string") or token in ("(", "[", "{", "\u221a", "@")
        spaced = self.scanner.spaced
        if self.inside == "LIST" and spaced:
            signs = token in ("+", "-", "~", "!") and not self.scanner.ahead(r"\s")
            if opens or signs or token == "'":
                self.tokens.append(retyped(token, "SEPARATOR", " "))
            elif self.language == "plain" and token in ("+", "-") and self.may_have_drifted():
                raise refusal(token, "this sign may belong to the next tap; take out the space after it")
        elif opens and token.type not in ("number", "string"):
            if self.language == "julia" and self.last == "NUMBER" and not spaced and token not in ("[", "{"):
                if len(self.tokens) > 1 and self.tokens[-2].type == "RIGHT_POWER":
                    raise refusal(token, "put this exponent in parentheses")
                self.tokens.append(retyped(token, "TIGHT", "*"))
            elif self.language == "plain" and self.multiplies(token):
                self.tokens.append(retyped(token, "TIMES", "*"))

    def may_have_drifted(self) -> bool:
        """Text from a PDF has 0.5 - 0.25 for two taps, but 1/8 - sqrt(2)/8 is one."""
        has_root = "sqrt" in self.tokens[-6:] or "\u221a" in self.tokens[-4:]
        return self.last == "NUMBER" and not has_root and self.scanner.ahead(r"\s+[0-9./eE-]+(?=[\s,;\]}])")

    def multiplies(self, token: Token) -> bool:
        previous = self.tokens[-1]
        if not (previous.type == "NUMBER" or previous in (")", "z") or (previous == "}" and token in ("(", "z"))):
            return False
        if "/" in self.tokens[-3:] and token not in ("[", "{"):
            # Papers write 1/4 z, 1/2(1 + z) and 1/4 (1, 2, 1), but 1/2z and 1/2 sqrt(2) read two ways.
            polynomial = token == "(" and self.scanner.ahead(r"[^\n)]{0,200}[z,]")
            if previous.type == "NUMBER" and not (polynomial or (token == "z" and self.scanner.spaced)):
                raise refusal(token, "this may multiply or divide; write * or parentheses")
        return True

    def typed(self, token: Token) -> Token:
        if token.type == "name":
            keyword = _KEYWORDS.get(self.language, {}).get(str(token))
            is_word = keyword and self.last != "_DOT" and (self.language == "r" or not self.open)
            is_index = token == "end" and any(bracket.type in ("LEFT", "INDEX") for bracket in self.open)
            if keyword and self.language == "matlab" and self.open and self.last != "_DOT" and not is_index:
                raise refusal(token)
            return retyped(token, keyword if keyword and is_word else "NAME")
        if token.type in ("number", "string"):
            return retyped(token, token.type.upper())
        if token in _OPENERS:
            return self.opener(token)
        if token in (")", "]", "}"):
            return self.closer(token)
        if token in (",", ";"):
            return self.comma(token)
        return self.operator(token)

    def opener(self, token: Token) -> Token:
        if len(self.open) >= MAX_BRACKETS:
            raise InputError(f"{place(token)}: the brackets nest deeper than {MAX_BRACKETS} levels")
        if token == "(" or (token == "{" and self.last.endswith("POWER") and self.language == "plain"):
            kind = "LEFT"
        elif token == "{" and self.language == "r":
            kind = "BLOCK"
        else:
            kind = "INDEX" if self.last in _VALUE_ENDS or self.language == "r" else "LIST"
        if self.language == "r" and self.last in ("R_IF", "R_LOOP", "LAMBDA"):
            self.heads.add(token.start_pos)
        self.open.append(retyped(token, kind))
        return self.open[-1]

    def closer(self, token: Token) -> Token:
        if not self.open or _OPENERS[str(self.open[-1])] != token:
            raise refusal(token)
        opener = self.open.pop()
        if opener == "[[" and not self.scanner.retake(token, re.compile(r"\]\]"), "operator"):
            raise refusal(token)
        if self.language == "r" and opener.type == "INDEX" and self.last == "_COMMA":
            self.tokens.append(retyped(token, "ALL"))
        elif self.language in ("julia", "plain") and token == ")" and self.last == "_COMMA":
            self.tokens.pop()
        self.after_head = opener.start_pos in self.heads
        return retyped(token, "_RIGHT")

    def comma(self, token: Token) -> Token:
        if self.inside == "LIST":
            return retyped(token, "SEPARATOR")
        if self.inside == "BLOCK" and (token == ";" or self.language in ("matlab", "plain")):
            return retyped(token, "_END")
        if token == ";" and self.language != "julia":
            raise refusal(token)
        if self.language == "r" and self.last == "INDEX":
            self.tokens.append(retyped(token, "ALL"))
        return retyped(token, "_COMMA")

    def operator(self, token: Token) -> Token:
        kind = _TYPES.get(str(token))
        if token == "'" and self.last not in _VALUE_ENDS:
            if not (string := self.scanner.retake(token, _QUOTED, "STRING")):
                raise refusal(token, "this quotation is never closed")
            return string
        if token == ":" and self.last in ("LEFT", "INDEX", "_COMMA") and self.scanner.ahead(r"\s{0,99}[,)\]}]"):
            kind = "ALL"
        elif token == ":" and self.language == "r":
            kind = "TIGHT"
        elif token == ":" and self.language == "plain" and not self.open and self.is_label():
            return retyped(token, "ASSIGN", "=")
        elif token == "~" and self.scanner.ahead(r"\s{0,99}[,)\]]"):
            kind = "NAME"
        elif token == "@" and self.language == "matlab":
            kind = "LAMBDA" if self.scanner.ahead(r"[ \t]*\(") else "NOT"
        elif token.startswith("%"):
            kind = "RATIO"
        elif kind == "POWER" and self.language != "matlab":
            kind = "RIGHT_POWER"
        is_foreign = (token == "$" and self.language != "r") or (token == ".=" and self.language != "julia")
        if kind is None or is_foreign:
            raise refusal(token)
        return retyped(token, kind)

    def is_label(self) -> bool:
        return self.last == "NAME" and (len(self.tokens) == 1 or self.tokens[-2].type == "_END")


def _with_functions_closed(tokens: list[Token]) -> list[Token]:
    """MATLAB lets the functions of a file go without their `end`."""
    kinds = [token.type for token in tokens]
    if "FUNCTION" not in kinds or kinds.count("_CLOSE") != sum(map(kinds.count, ("IF", "SWITCH", "LOOP"))):
        return tokens
    first = kinds.index("FUNCTION")
    closed = tokens[: first + 1]
    for token in tokens[first + 1 :]:
        if token.type == "FUNCTION":
            closed += [retyped(token, "_CLOSE"), retyped(token, "_END")]
        closed.append(token)
    return [*closed, retyped(tokens[-1], "_CLOSE")]
