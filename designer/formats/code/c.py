"""C's declarations, as our tree. Of any other statement, all that counts is which arrays it could change."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import accumulate, groupby, takewhile
from typing import Any

from designer.errors import InputError
from designer.formats.code.grammar import Parser
from designer.formats.code.tokens import Scanner, Token
from designer.formats.code.tree import MAX_BRACKETS, MAX_TOKENS, BadSyntax, Node, some_taps

_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_AFTER_A_READ = ("", *"+-*/%),;]}<>?:", "==", "!=", "<=", ">=", "&&", "||")
_NO_TYPES = ("return", "else", "case", "goto", "do", "using", "typedef", "if", "for", "while", "switch")
_NAME = re.compile(r"[^\W\d][\w:]*")


def parse(text: str) -> Node:
    """The declarations and the functions, and after them all that any statement could change."""
    macro_bodies: list[Token] = []
    tokens = Scanner("", "c").tokens(_preprocessed(text, macro_bodies))[1:]
    nodes = [*_statements(deque(tokens), outermost=True), *_changes(macro_bodies)]
    return Node("block", "", tuple(sorted(nodes, key=lambda node: node.kind == "changes")))


def _preprocessed(text: str, macro_bodies: list[Token]) -> Iterator[Token]:
    """The tokens with macros replaced. Those that may not count, or may stand for others, have the type `doubtful`."""
    lines = [
        list(line) for ends, line in groupby(Scanner(text, "c"), lambda token: token.kind == "newline") if not ends
    ]
    # A macro that has parameters, or is defined under an unsettled #if, has None for its body.
    macros: dict[str, list[Token] | None] = {}
    # For each open #if: whether its lines count, or None if that is unknown.
    conditions: list[bool | None] = []
    count = 0
    for line, following in zip(lines, [*lines[1:], []], strict=False):
        word, rest = (line[1], line[2:]) if line[0] == "#" and line[1:] else ("", [])
        if word in ("if", "ifdef", "ifndef"):
            conditions.append(_condition(word, rest, following, macros))
        elif word in ("else", "elif", "endif"):
            if not conditions:
                raise line[1].refusal()
            last = conditions.pop()
            if word != "endif":
                conditions.append(None if last is None or word == "elif" else not last)
        elif False in conditions:
            continue
        elif word == "error" and conditions:
            conditions[-1] = False
        elif word == "undef" and rest and None not in conditions:
            macros.pop(str(rest[0]), None)
        elif word in ("define", "undef") and rest:
            has_parameters = rest[1:2] == ["("] and not rest[1].spaced
            is_plain = not has_parameters and None not in conditions
            macros[str(rest[0])] = rest[1:] if is_plain else None
            macro_bodies += [] if is_plain else [*rest[1:], Token(";", "operator", "")]
        elif word == "include":
            yield Token(word, "doubtful", line[0].place)
        elif line[0] != "#":
            for token in _expanded(line, macros, ()):
                count += 1
                if count > MAX_TOKENS:
                    raise InputError(f"{line[0].place}: the macros make the code too long")
                if token.kind != "macro":
                    is_doubtful = None in conditions or macros.get(str(token), []) is None
                    yield Token(token, "doubtful", token.place) if is_doubtful else token


def _condition(word: str, rest: list[Token], following: list[Token], macros: dict[str, Any]) -> bool | None:
    if word == "if":
        return {"0": False, "1": True}.get(" ".join(rest))
    if macros.get(" ".join(rest)) is not None or " ".join(rest).startswith("M_"):
        return word == "ifdef"
    is_guard = word == "ifndef" and following[:3] == ["#", "define", *rest] and not following[3:]
    return is_guard or None


def _expanded(tokens: list[Token], macros: dict[str, Any], within: tuple[str, ...]) -> Iterator[Token]:
    for token in tokens:
        if macros.get(str(token)) is None or token in within:
            yield token
        elif len(within) > MAX_BRACKETS:
            raise InputError(f"{token.place}: the macros nest deeper than {MAX_BRACKETS} levels")
        else:
            yield Token(token, "macro", token.place)  # Counted, so that empty macros cannot multiply without end.
            yield from _expanded(macros[str(token)], macros, (*within, str(token)))


def _statements(tokens: deque[Token], outermost: bool) -> Iterator[Node]:
    words: list[Token] = []
    while tokens:
        token = tokens.popleft()
        if token in ("(", "[") or (token == "{" and "=" in _outside(words)):
            words += [token, *_through_closer(tokens)]
        elif token == "{" and {"struct", "enum", "union"} & set(words) and "(" not in words:
            body = _through_closer(tokens)[:-1]
            yield _structure(tokens[0] if "typedef" in words and tokens else words[-1], body)
        elif token == "{":
            yield from _block(token, words, _through_closer(tokens)[:-1], outermost)
            words = []
        elif token == ";":
            yield from _statement(words, outermost)
            words = []
        elif words or token != "include":
            words.append(token)
    if words and "=" in words:
        raise words[-1].refusal("a ';' is missing")


def _block(brace: Token, head: list[Token], body: list[Token], outermost: bool) -> Iterator[Node]:
    """A function or an inner block, and what it may change outside itself."""
    if outermost and head[:1] in (["extern"], ["namespace"]) and "(" not in head:
        yield from _statements(deque(body), outermost)
        return
    statements = tuple(_statements(deque(body), outermost=False))
    block = Node("block", brace.place, statements)
    own = {node.parts[0].roots()[0] for node in statements if node.kind == "declare"}
    if outermost:
        own.update(head)
        names = list(filter(_NAME.fullmatch, _outside(head)))
        parameters = Node("tuple", "", tuple(Node("name", word.place, text=word) for word in head if word not in names))
        block = Node("function", brace.place, (parameters, Node("tuple", ""), block), "".join(names[-1:]))
    else:
        yield from _changes(head)
    yield block
    yield from (node for node in statements if node.kind == "changes" and node.text not in own)


def _structure(name: Token, body: list[Token]) -> Node:
    """The fields in order, each with its type."""
    fields = []
    for words in _split(body, ";"):
        kind = Node("string", name.place, text=" ".join(words))
        for declarator in _split(words, ","):
            names = list(filter(_NAME.fullmatch, _outside(declarator)))
            fields += [Node("keyword", name.place, (kind,), str(field)) for field in names[-1:]]
    return Node("structure", name.place, tuple(fields), str(name))


def _statement(words: list[Token], outermost: bool) -> Iterator[Node]:
    opening = _split(words, "=")[0]
    if "<" in opening and ">" in opening and ("std::vector" in opening or "std::array" in opening):
        # Of C++'s std::array<double, 4>, the type of the entries is all that counts.
        left, right = opening.index("<"), opening.index(">")  # type: ignore[arg-type]
        words = [*words[:left], words[left + 1], Token("entries", "name", ""), *words[right + 1 :]]
    declarators = _split(words, ",")
    head = _split(declarators[0], "=")[0]
    kind = head[: _name_position(head)]
    is_declaration = all(_NAME.fullmatch(word) or word in ("*", "&") for word in _outside(head))
    if not is_declaration or not kind or kind[0] in (*_NO_TYPES, "*", "(") or ("(" in kind and not outermost):
        yield from _changes(words)
        return
    for declarator in declarators:
        target, *values = _split(declarator, "=")
        if target and values:
            yield from _declaration(" ".join(kind), target[_name_position(target) :], declarator[len(target) + 1 :])


def _name_position(head: list[Token]) -> int:
    """Where the declared name stands: last before the sizes, or first in a macro such as NAME(db2, float)[4]."""
    before = list(takewhile(lambda word: word != "[", head))
    if before[-1:] == [")"] and len(before) < len(head):
        return max(i for i, word in enumerate(before) if word == "(") + 1
    return max(len(before) - 1, 0)


def _declaration(kind: str, target: list[Token], value: list[Token]) -> Iterator[Node]:
    """What stands after the sizes is an attribute, and is passed over. A value that does not parse is unknown."""
    name = Node("name", target[0].place, text=str(target[0]))
    for start in [i for i, word in enumerate(target) if word == "["]:
        size = _through_closer(deque(target[start + 1 :]))[:-1]
        name = Node("index", name.place, (name, _expression(size, name.place)))
    is_listed = "{" in value
    source = _expression(value if target[0].kind != "doubtful" else [target[0], *value], name.place)
    if "*" in kind and not is_listed:
        source = Node("opaque", name.place, text="a pointer")
    yield Node("declare", name.place, (name, source), kind)
    if not is_listed or source.kind == "opaque":
        # A reference of C++'s is the variable itself.
        yield from _changes([Token("&", "operator", ""), *value] if "&" in kind else value)


def _expression(words: list[Token], place: str) -> Node:
    try:
        for word in words:
            if word.kind == "doubtful":
                raise word.refusal("an #if or a macro decides this")
        parser = Parser([*words, Token("", "newline", place)], "c")
        return parser.whole(parser.expression)
    except BadSyntax as error:
        return Node("opaque", place, (some_taps(place),) if "{" in words else (), f"its value ({error})")


def _changes(words: list[Token]) -> Iterator[Node]:
    """A node for each name. A name is only read if an operator that reads follows its indices."""
    ends, opened = {}, []
    for i, word in enumerate(words):
        if word == "[":
            opened.append(i)
        elif word == "]" and opened:
            ends[opened.pop()] = i + 1
    # A macro or a C++ reference may assign to what looks like a value.
    has_macro = any(word.kind == "doubtful" and word.isupper() for word in words)
    has_swap = any(word.endswith("swap") for word in words)
    for i, word in enumerate(words):
        if not _NAME.fullmatch(word) or "sizeof" in words[max(i - 2, 0) : i]:
            continue
        end, indices = i + 1, []
        while end in ends:
            end = ends[end]
            indices.append(Node("opaque", ""))
        is_exposed = i > 0 and words[i - 1] in ("&", "++", "--")
        is_read = _begins_with_a_read(words[end : end + MAX_BRACKETS]) and not (has_macro or has_swap or is_exposed)
        how = Node("string", "", text="a call or a pointer" if is_read else "an assignment")
        yield Node("changes", word.place, (how, *indices), str(word))


def _begins_with_a_read(words: list[Token]) -> bool:
    """Whether the operator after any closing brackets only reads what stands before it."""
    after = [str(word) for word in words if word != ")"]
    first, second, third = [*after, "", "", ""][:3]
    is_assignment = second == "=" or (second in ("<", ">") and third == "=")
    return first in _AFTER_A_READ and not is_assignment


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
