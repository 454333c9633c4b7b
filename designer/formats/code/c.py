"""C's declarations, as our tree. Of any other statement, all that counts is which arrays it could change."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import accumulate

from lark import Token

from designer.errors import InputError
from designer.formats.code import grammar
from designer.formats.code.tokens import Scanner, place, refusal, retyped
from designer.formats.code.tree import MAX_BRACKETS, MAX_TOKENS, BadSyntax, Node

_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_TYPES = {"(": "LEFT", "{": "LIST", ")": "_RIGHT", "}": "_RIGHT", "[": "INDEX", "]": "_RIGHT", "&": "NOT"}
_TYPES |= {"+": "PLUS", "-": "PLUS", "*": "TIMES", "/": "TIMES"}
_WRITES = ("=", "+=", "-=", "*=", "/=", "++", "--")
_NO_TYPES = ("return", "else", "case", "goto", "do", "using", "typedef")


def parse(text: str) -> Node:
    tokens = list(_preprocessed(text))
    depths = list(accumulate(_NESTING.get(token, 0) for token in tokens))
    for token, depth in zip(tokens, depths, strict=True):
        if depth > MAX_BRACKETS:
            raise InputError(f"{place(token)}: the brackets nest deeper than {MAX_BRACKETS} levels")
        if depth < 0:
            raise refusal(token)
    if depths and depths[-1]:
        raise refusal(tokens[-1], "a bracket is never closed")
    return Node("block", "", tuple(_statements(deque(tokens), outermost=True)))


def _preprocessed(text: str) -> Iterator[Token]:
    """The tokens with macros replaced. Numbers between #if and #endif are marked, since they may not count."""
    lines: list[list[Token]] = [[]]
    for token in Scanner(text, "c"):
        if token.type == "newline":
            lines.append([])
        else:
            lines[-1].append(token)
    lines = [line for line in lines if line]
    macros: dict[str, list[Token]] = {}
    # For each open #if: whether its lines count, or None if that is unknown.
    conditions: list[bool | None] = []
    count = 0
    for line, following in zip(lines, [*lines[1:], []], strict=False):
        if line[0] == "#":
            _directive(line[1:], following, macros, conditions)
        elif False not in conditions:
            for token in _expanded(line, macros, ()):
                if (count := count + 1) > MAX_TOKENS:
                    raise InputError(f"{place(line[0])}: the macros make the code too long")
                if token.type != "macro":
                    yield retyped(token, "conditional") if None in conditions and token.type == "number" else token


def _directive(words: list[Token], following: list[Token], macros: dict[str, list[Token]], conditions: list) -> None:
    word, rest = (words[0], words[1:]) if words else ("", [])
    if word in ("if", "ifdef", "ifndef"):
        guards = word == "ifndef" and following == ["#", "define", *rest]
        conditions.append(True if guards else rest == ["1"] if word == "if" and rest in (["0"], ["1"]) else None)
    elif word in ("else", "elif", "endif"):
        if not conditions:
            raise refusal(words[0])
        last = conditions.pop()
        if word != "endif":
            conditions.append(None if last is None or word == "elif" else not last)
    elif word in ("define", "undef") and rest and False not in conditions:
        name, body = rest[0], rest[1:]
        takes_arguments = body[:1] == ["("] and body[0].start_pos == (name.start_pos or 0) + len(name)
        macros.pop(str(name), None)
        # A name that stays unreplaced is unknown, and so is every tap that uses it.
        if word == "define" and not takes_arguments and None not in conditions:
            macros[str(name)] = body
    elif word not in ("include", "pragma", "error", "warning", "define", "undef", ""):
        raise refusal(words[0])


def _expanded(tokens: list[Token], macros: dict[str, list[Token]], within: tuple[str, ...]) -> Iterator[Token]:
    for token in tokens:
        if token.type != "name" or str(token) not in macros or token in within:
            yield token
        elif len(within) > MAX_BRACKETS:
            raise InputError(f"{place(token)}: the macros nest deeper than {MAX_BRACKETS} levels")
        else:
            yield retyped(token, "macro")  # Counted, so that empty macros cannot multiply without end.
            yield from _expanded(macros[str(token)], macros, (*within, str(token)))


def _statements(tokens: deque[Token], outermost: bool) -> Iterator[Node]:
    words: list[Token] = []
    while tokens:
        token = tokens.popleft()
        if token in ("(", "[") or (token == "{" and "=" in _outside(words)):
            words += [token, *_through_closer(tokens)]
        elif token == "{" and {"struct", "enum", "union"} & set(words) and "(" not in words:
            body = _through_closer(tokens)[:-1]
            named = tokens[0] if "typedef" in words and tokens else words[-1]
            yield _structure(named, body)
        elif token == "{":
            body = _through_closer(tokens)[:-1]
            yield from _block(token, words, body, outermost)
            words = []
        elif token == ";":
            yield from _statement(words, outermost)
            words = []
        else:
            words.append(token)
    if words:
        raise refusal(words[-1], "a ';' is missing")


def _block(brace: Token, head: list[Token], body: list[Token], outermost: bool) -> Iterator[Node]:
    if outermost and head[:1] in (["extern"], ["namespace"]) and "(" not in head:
        yield from _statements(deque(body), True)
    elif outermost and "(" in head[1:]:
        inner = Node("block", place(brace), tuple(_statements(deque(body), False)))
        nothing = Node("tuple", place(brace))
        name = str(head[head.index("(", 1) - 1])  # type: ignore[arg-type]
        yield Node("function", place(brace), (nothing, nothing, inner), name)
        own = {node.parts[0].roots()[0] for node in inner.parts if node.kind == "declare"}
        changes = (node for node in inner.parts if node.kind == "changes" and node.text not in own | set(head))
        yield from changes
    elif outermost:
        raise refusal(brace)
    else:
        yield from _changes(head)
        yield from _statements(deque(body), False)


def _structure(name: Token, body: list[Token]) -> Node:
    """The fields in order, each with its type."""
    fields = []
    for words in filter(None, _split(body, ";")):
        for declarator in _split(words, ","):
            if names := [word for word in _outside(declarator) if word.type == "name"]:
                kind = Node("string", place(name), text=" ".join(words))
                fields.append(Node("keyword", place(name), (kind,), str(names[-1])))
    return Node("structure", place(name), tuple(fields), str(name))


def _statement(words: list[Token], outermost: bool) -> Iterator[Node]:
    opening = words[: words.index("=")] if "=" in words else []  # type: ignore[arg-type]
    if "<" in opening and ">" in opening and ("std::vector" in opening or "std::array" in opening):
        # Of C++'s std::array<double, 4>, the type of the entries is all that counts.
        left, right = opening.index("<"), opening.index(">")  # type: ignore[arg-type]
        words = [*words[:left], words[left + 1], retyped(words[left], "name", "entries"), *words[right + 1 :]]
    first, *others = _split(words, ",")
    head = _outside(_split(first, "=")[0])
    names = [i for i, word in enumerate(head) if word.type == "name"]
    declares = len(names) > 1 and names[0] == 0 and not {*_NO_TYPES, ".", "->", "+=", "-=", "*=", "/="} & set(head)
    if not declares:
        if outermost and words and words[0] not in ("typedef", "using", "enum", "struct") and "(" not in words[:2]:
            raise refusal(words[0], "this is no declaration")
        yield from _changes(words)
        return
    if outermost and (stray := [word for word in head if word.type != "name" and word not in ("*", "&")]):
        raise refusal(stray[0])
    start = next(i for i, word in enumerate(first) if word is head[names[-1]])
    for declarator in (first[start:], *others):
        yield from _declaration(" ".join(first[:start]), declarator, words[0], outermost)


def _declaration(kind: str, words: list[Token], start: Token, outermost: bool) -> Iterator[Node]:
    target, *values = _split(words, "=")
    listed = any("{" in value for value in values)
    if not target or (outermost and (target[0].type != "name" and target[0] != "*")):
        raise refusal(target[0] if target else start)
    if not values:
        return
    if doubt := next((word for word in words if word.type == "conditional"), None):
        value = Node("opaque", place(doubt), (Node("list", place(doubt)),) if listed else (), "an #if")
        yield Node("declare", place(doubt), (Node("name", place(doubt), text=str(target[0])), value), kind)
        return
    try:
        if len(values) > 1 or not values[0] or (not listed and ("*" in kind or target[0] == "*")):
            raise refusal(words[-1])
        parts = (grammar.parse(list(_typed(part)), "expression") for part in (target, values[0]))
        node = Node("declare", place(target[0]), tuple(parts), kind)
        if len(node.parts[0].roots()) != 1:
            raise refusal(target[0])
        yield node
    except BadSyntax:
        if listed or "[" in target:
            raise
        # Pointers, sizeof and the like: the variable stays unknown.
        yield from _changes(words)


def _typed(words: list[Token]) -> Iterator[Token]:
    opened: list[str] = []
    waiting = deque(words)
    while waiting:
        word = waiting.popleft()
        if word == "(" and len(waiting) > 1 and waiting[0] in ("double", "float") and waiting[1] == ")":
            waiting.popleft(), waiting.popleft()
            yield retyped(word, "NOT", "double")
        elif word == ",":
            yield retyped(word, "SEPARATOR" if opened[-1:] == ["{"] else "_COMMA")
        elif word.type in ("number", "name", "string"):
            yield retyped(word, word.type.upper(), re.sub("^std::", "", word))
        elif word in _TYPES and not (word in (")", "]", "}") and opened[-1:] != ["([{"[")]}".index(word)]]):
            opened = [*opened, str(word)] if word in "([{" else opened[:-1] if word in ")]}" else opened
            yield retyped(word, _TYPES[str(word)])
        else:
            raise refusal(word)


def _changes(words: list[Token]) -> Iterator[Node]:
    """Each name, unless it is an array of which one entry is only read."""
    ends, opened = {}, []
    for i, word in enumerate(words):
        if word == "[":
            opened.append(i)
        elif word == "]" and opened:
            ends[opened.pop()] = i + 1
    for i, word in enumerate(words):
        if word.type != "name":
            continue
        end = i + 1
        while end in ends:
            end = ends[end]
        following = next((words[j] for j in range(end, min(len(words), end + MAX_BRACKETS)) if words[j] != ")"), "")
        written = following in _WRITES or (i > 0 and words[i - 1] in ("&", "++", "--"))
        how = "an assignment" if written else "a call or a pointer"
        if written or end == i + 1:
            yield Node("changes", place(word), (Node("string", "", text=how),), str(word))


def _through_closer(tokens: deque[Token]) -> list[Token]:
    taken, depth = [], 1
    while depth:
        taken.append(tokens.popleft())
        depth += _NESTING.get(taken[-1], 0)
    return taken


def _outside(words: list[Token]) -> list[Token]:
    """The words that are in no brackets."""
    depths = accumulate(_NESTING.get(word, 0) for word in words)
    return [word for word, depth in zip(words, depths, strict=True) if not depth and word not in _NESTING]


def _split(words: list[Token], separator: str) -> list[list[Token]]:
    pieces: list[list[Token]] = [[]]
    for word, depth in zip(words, accumulate(_NESTING.get(word, 0) for word in words), strict=True):
        if word == separator and not depth:
            pieces.append([])
        else:
            pieces[-1].append(word)
    return pieces
